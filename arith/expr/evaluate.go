package expr

import (
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
)

// maxCancellations is how often l'Hôpital's rule may apply within one limit or derivative.
const maxCancellations = 3

// Given supplies the value of a name that the sheet does not define.
type Given[T any] func(name string, arguments []T) (T, error)

// Evaluator computes a sheet's formulas in one field, with fixed symbols. It
// remembers what it has computed, and is for one goroutine.
type Evaluator[T any] struct {
	sheet    *Sheet
	series   arith.SeriesField[T]
	given    Given[T]
	known    map[string]arith.Series[T]
	divisors []*Node
	// replaced takes precedence over the sheet.
	replaced map[string]Replacement[T]
}

// Replacement stands in for a definition. Within a derivative or limit, its arguments are not constants.
type Replacement[T any] func(arguments []arith.Series[T]) (arith.Series[T], error)

// scope holds the arguments of the definition being evaluated.
type scope[T any] struct {
	names  []string
	values []arith.Series[T]
}

// NewEvaluator returns an evaluator of sheet in f. Only an [arith.Real] field
// can evaluate exp, or a power that is not a literal integer.
func NewEvaluator[T any](sheet *Sheet, f arith.Field[T], given Given[T]) *Evaluator[T] {
	return &Evaluator[T]{
		sheet:    sheet,
		series:   arith.SeriesField[T]{Base: f},
		given:    given,
		known:    map[string]arith.Series[T]{},
		replaced: map[string]Replacement[T]{},
	}
}

// Replace makes every later use of a definition call r instead.
func (e *Evaluator[T]) Replace(name string, r Replacement[T]) {
	e.replaced[name] = r
	clear(e.known)
}

// Value returns the value of a formula.
func (e *Evaluator[T]) Value(n *Node) (T, error) {
	s, err := e.evaluate(n, scope[T]{})
	value, _ := e.series.Term(s, 0)
	return value, err
}

// Call returns the value of a definition, or of a given name.
func (e *Evaluator[T]) Call(name string, arguments ...T) (T, error) {
	s, err := e.apply(name, arith.Map(arguments, arith.Constant))
	value, _ := e.series.Term(s, 0)
	return value, err
}

// Taylor returns the first coefficients of a definition's expansion in its
// first parameter, about the given arguments.
func (e *Evaluator[T]) Taylor(name string, terms int, arguments ...T) ([]T, error) {
	if len(arguments) == 0 {
		return nil, fmt.Errorf("expanding %s needs a point; give its arguments", name)
	}
	series := arith.Map(arguments, arith.Constant)
	for spare := range maxCancellations + 1 {
		series[0] = e.series.Near(arguments[0], terms+spare)
		s, err := e.apply(name, series)
		if err != nil {
			return nil, err
		}
		if _, enough := e.series.Term(s, terms-1); enough {
			coefficients := make([]T, terms)
			for k := range coefficients {
				coefficients[k], _ = e.series.Term(s, k)
			}
			return coefficients, nil
		}
	}
	return nil, fmt.Errorf("%w: %s is still 0/0 after %d uses of l'Hôpital's rule",
		arith.ErrDivisionByZero, name, maxCancellations)
}

// Divisors returns the text of each formula that has been divided by, numbers aside.
func (e *Evaluator[T]) Divisors() []string {
	var texts []string
	for _, n := range e.divisors {
		if text := n.String(); n.kind != number && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

func (e *Evaluator[T]) evaluate(n *Node, in scope[T]) (arith.Series[T], error) {
	switch n.kind {
	case number:
		return e.series.FromRat(n.value), nil
	case name:
		return e.named(n, in)
	case limit:
		return e.expanded(n.operands[0], in)
	}
	operands, err := e.operands(n, in)
	if err != nil {
		return arith.Series[T]{}, err
	}
	switch n.kind {
	case sum:
		return e.series.Add(operands[0], operands[1]), nil
	case difference:
		return e.series.Sub(operands[0], operands[1]), nil
	case product:
		return e.series.Mul(operands[0], operands[1]), nil
	case quotient:
		return e.divide(operands[0], operands[1], n.operands[1])
	case negation:
		return arith.Neg(e.series, operands[0]), nil
	case complement:
		return arith.Complement(e.series, operands[0]), nil
	case determinant:
		var rows arith.Matrix[arith.Series[T]] = slices.Collect(slices.Chunk(operands, n.side()))
		return rows.Det(e.series), nil
	case power:
		if exponent, whole := n.operands[1].wholeNumber(); whole {
			return e.wholePower(operands[0], exponent.Int64(), n.operands[0])
		}
	}
	return e.transcendental(n, operands)
}

func (e *Evaluator[T]) operands(n *Node, in scope[T]) ([]arith.Series[T], error) {
	values := make([]arith.Series[T], len(n.operands))
	for i, operand := range n.operands {
		value, err := e.evaluate(operand, in)
		if err != nil {
			return nil, err
		}
		values[i] = value
	}
	return values, nil
}

func (e *Evaluator[T]) divide(a, b arith.Series[T], divisor *Node) (arith.Series[T], error) {
	if !slices.Contains(e.divisors, divisor) {
		e.divisors = append(e.divisors, divisor)
	}
	quotient, err := e.series.Divide(a, b)
	if err != nil {
		err = fmt.Errorf("%w in the divisor %.60s", err, divisor)
	}
	return quotient, err
}

// wholePower raises base, the value of baseNode, to a literal integer.
func (e *Evaluator[T]) wholePower(base arith.Series[T], exponent int64, baseNode *Node) (arith.Series[T], error) {
	if exponent >= 0 {
		return arith.PowInt(e.series, base, uint64(exponent)), nil
	}
	return e.divide(e.series.FromInt(1), arith.PowInt(e.series, base, uint64(-exponent)), baseNode)
}

// transcendental evaluates an exponential, or a power that is not a literal integer.
func (e *Evaluator[T]) transcendental(n *Node, operands []arith.Series[T]) (arith.Series[T], error) {
	real, isReal := e.series.Base.(arith.Real[T])
	values, err := e.constants(operands)
	switch {
	case !isReal || err != nil:
		return arith.Series[T]{}, errorAt(n.at, "%.60s is outside exact algebra; use + - * / and whole powers", n)
	case n.kind == exponential:
		return arith.Constant(real.Exp(values[0])), nil
	case real.Sign(values[0]) != arith.Positive:
		return arith.Series[T]{}, fmt.Errorf("%w: the base of %.60s is not positive", ErrUndefined, n)
	}
	return arith.Constant(real.Pow(values[0], values[1])), nil
}

// ErrUndefined reports a power of a number that is not positive.
var ErrUndefined = errors.New("no real value")

func (e *Evaluator[T]) constants(series []arith.Series[T]) ([]T, error) {
	values := make([]T, len(series))
	for i, s := range series {
		if !s.IsConstant() {
			return nil, errors.New("a derivative or limit reaches into another, or into a given function; " +
				"write the inner one out")
		}
		values[i], _ = e.series.Term(s, 0)
	}
	return values, nil
}

// named evaluates a parameter, a symbol or a call, and remembers what it can.
func (e *Evaluator[T]) named(n *Node, in scope[T]) (arith.Series[T], error) {
	if i := slices.Index(in.names, n.name); i >= 0 {
		return in.values[i], nil
	}
	if slices.ContainsFunc(n.operands, func(operand *Node) bool { return operand.kind != number }) {
		return e.called(n, in)
	}
	// With only numbers as arguments, the text alone decides the value.
	key := n.String()
	if value, found := e.known[key]; found {
		return value, nil
	}
	value, err := e.called(n, in)
	if err == nil {
		e.known[key] = value
	}
	return value, err
}

// called evaluates a symbol or a call afresh.
func (e *Evaluator[T]) called(n *Node, in scope[T]) (arith.Series[T], error) {
	if n.primes > 0 {
		return e.expanded(n, in)
	}
	arguments, err := e.operands(n, in)
	if err != nil {
		return arith.Series[T]{}, err
	}
	return e.apply(n.name, arguments)
}

// expanded evaluates a call through its series: a derivative, or with no primes a limit.
func (e *Evaluator[T]) expanded(call *Node, in scope[T]) (arith.Series[T], error) {
	operands, err := e.operands(call, in)
	if err != nil {
		return arith.Series[T]{}, err
	}
	arguments, err := e.constants(operands)
	if err != nil {
		return arith.Series[T]{}, errorAt(call.at, "%v", err)
	}
	coefficients, err := e.Taylor(call.name, call.primes+1, arguments...)
	if errors.Is(err, arith.ErrDivisionByZero) {
		// The value may exist all the same, as when the poles of two terms cancel.
		err = fmt.Errorf("%w: %w", errorAt(call.at, "%.60s cannot be expanded term by term", call), err)
	}
	if err != nil {
		return arith.Series[T]{}, err
	}
	// The kth derivative is k! times the kth coefficient.
	factorial := int64(1)
	for k := 2; k <= call.primes; k++ {
		factorial *= int64(k)
	}
	return e.series.Mul(e.series.FromInt(factorial), arith.Constant(coefficients[call.primes])), nil
}

func (e *Evaluator[T]) apply(name string, arguments []arith.Series[T]) (arith.Series[T], error) {
	if d, defined := e.sheet.Lookup(name); defined {
		if len(arguments) != len(d.Parameters) {
			return arith.Series[T]{}, errorAt(d.At, "%s is used with %d arguments, but defined with %d",
				name, len(arguments), len(d.Parameters))
		}
		if replacement := e.replaced[name]; replacement != nil {
			return replacement(arguments)
		}
		return e.evaluate(d.Body, scope[T]{d.Parameters, arguments})
	}
	values, err := e.constants(arguments)
	if err != nil {
		return arith.Series[T]{}, fmt.Errorf("%s: %w", name, err)
	}
	value, err := e.given(name, values)
	return arith.Constant(value), err
}
