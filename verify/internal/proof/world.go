// Package proof decides whether formulas hold of the network's Markov chain.
//
// A [World] is a family of networks, with the names that a formula may use
// there. The same code builds it from fractions, to find counterexamples, and
// from symbols, to prove. Besides the sheet's symbols and g, the chain supplies
//
//	chain_step(x1, …)         g one slot later
//	chain_next(q1, …, x1, …)  the generating function one slot after state q
//	chain_det(x)              det(I - A(x)), where A(x) = Down/x + Local + Up·x
//	chain_throughput          at saturation
//	chain_drift               the mean step of a long source queue
//	chain_delay, chain_empty, chain_queue_1, …
package proof

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

// Law says what distribution of the queues g stands for.
type Law int

const (
	// Arbitrary is any distribution at all. Symbols e0… are the probabilities of
	// the phases with an empty source, and h0·x… their generating functions
	// with a busy one. With three hops, e of "only the last relay holds a packet" is C·e0.
	Arbitrary Law = iota
	// Balanced solves the three-hop balance equations, leaving C free as the paper does.
	Balanced
	// Stationary is the chain's own distribution, which is rational up to two hops.
	Stationary
)

// World is a family of analysed networks. Every symbol is free unless Bind fixes it.
type World struct {
	Hops int
	Law  Law
	// Bind lists equations such as "p10_1 = p10", one a line, applied in order.
	Bind string
}

// Symmetric gives every node the same link probabilities.
const Symmetric = "p10_1 = p10\np10_2 = p10\np10_3 = p10\np20_1 = p20\np20_2 = p20\n"

var symbolNames = []string{
	"p10", "p20", "p10_1", "p10_2", "p10_3", "p20_1", "p20_2", "p11", "lambda", "C", "x", "x2", "x3", "t", "s",
	"e0", "e1", "e2", "e3", "h0", "h1", "h2", "h3",
}

// CheckNames refuses a sheet that defines a name which the proofs supply, since
// it could then be compared with itself.
func CheckNames(sheet *expr.Sheet) error {
	for _, d := range sheet.Definitions() {
		if slices.Contains(symbolNames, d.Name) || strings.HasPrefix(d.Name, "chain_") {
			return &expr.Error{Position: d.At, Message: fmt.Sprintf("the proofs use the name %s; choose another", d.Name)}
		}
	}
	return nil
}

// Instance is a world in one field, with a value for each symbol. It is for one goroutine.
type Instance[T any] struct {
	Symbols pgf.Symbols[T]
	Field   arith.Field[T]

	world  World
	model  *line.Model[T]
	blocks markov.Blocks[T]
	// means holds chain_delay, chain_empty and the like, once computed.
	means  map[string]T
	steady *line.Steady[T]
	given  expr.Given[T]
	// symbolic is set when the values are symbols, not one point.
	symbolic bool
}

func instantiate[T any](ctx context.Context, w World, f arith.Field[T], value func(symbol string) T) (*Instance[T], error) {
	in := &Instance[T]{Symbols: pgf.Symbols[T]{}, Field: f, world: w, means: map[string]T{}}
	in.given = func(name string, arguments []T) (T, error) { return in.supply(ctx, name, arguments) }
	for _, name := range symbolNames {
		in.Symbols[name] = value(name)
	}
	bindings, err := expr.ParseDefinitions(w.Bind)
	for i := 0; i < len(bindings) && err == nil; i++ {
		in.Symbols[bindings[i].Name], err = in.Evaluator(pgf.Sheet()).Value(bindings[i].Body)
	}
	if err != nil {
		return nil, err
	}
	if in.model, err = line.NewWithLinks(ctx, f, network.Paper(w.Hops), in.Links()); err != nil {
		return nil, err
	}
	in.blocks, err = in.model.Blocks(in.Symbols["lambda"])
	return in, err
}

// Links returns the network's link probabilities.
func (in *Instance[T]) Links() network.Links[T] {
	s, hops := in.Symbols, in.world.Hops
	return network.Links[T]{
		P10: []T{s["p10_1"], s["p10_2"], s["p10_3"]}[:hops],
		P20: []T{s["p20_1"], s["p20_2"]}[:hops-1],
		P11: []T{s["p11"]}[:max(0, hops-2)],
	}
}

// Evaluator returns an evaluator of a sheet's formulas in this world.
func (in *Instance[T]) Evaluator(sheet *expr.Sheet) *expr.Evaluator[T] {
	return expr.NewEvaluator(sheet, in.Field, in.given)
}

func (in *Instance[T]) supply(ctx context.Context, name string, arguments []T) (value T, err error) {
	f, hops := in.Field, in.world.Hops
	if value, isSymbol := in.Symbols[name]; isSymbol {
		return value, nil
	}
	switch {
	case name == "g" && len(arguments) == hops:
		return in.generatingFunction(ctx, arguments)
	case name == "chain_step":
		value = f.FromInt(0)
		for phase := range in.model.Phases() {
			idle, busy := in.arbitrary(phase)
			value = f.Add(value, f.Add(f.Mul(idle, in.next(0, phase, arguments)), f.Mul(busy, in.next(1, phase, arguments))))
		}
		return value, nil
	case name == "chain_next":
		lengths := arith.Map(arguments[:hops], func(q T) int { return int(f.Sign(q)) })
		return in.next(lengths[0], in.phase(lengths[1:]...), arguments[hops:]), nil
	case name == "chain_det":
		equations, _ := balanceEquations(f, in.blocks, arguments[0], nil)
		return equations.Det(f), nil
	case !strings.HasPrefix(name, "chain_"):
		return value, fmt.Errorf("%w for %s with %d hops", pgf.ErrNoValue, name, hops)
	}
	if _, known := in.means[name]; !known {
		err = in.computeMean(ctx, name)
	}
	return in.means[name], err
}

func (in *Instance[T]) phase(relays ...int) int {
	return slices.IndexFunc(in.model.Phases(), func(p line.Phase) bool { return slices.Equal(p.Relays, relays) })
}

// relayTerms returns the product of x[n]^(queue n) over the relays, for each phase.
func (in *Instance[T]) relayTerms(x []T) []T {
	return arith.Map(in.model.Phases(), func(p line.Phase) T {
		term := in.Field.FromInt(1)
		for k, length := range p.Relays {
			term = in.Field.Mul(term, arith.PowInt(in.Field, x[k+1], uint64(length)))
		}
		return term
	})
}

// next reads the generating function after one slot off a row of the chain.
func (in *Instance[T]) next(level, phase int, x []T) T {
	f, b := in.Field, in.blocks
	rows := [][]arith.Matrix[T]{{b.BoundaryLocal, b.BoundaryUp}, {b.Down, b.Local, b.Up}}[level]
	sum, terms := f.FromInt(0), in.relayTerms(x)
	for _, block := range slices.Backward(rows) {
		sum = f.Add(f.Mul(sum, x[0]), arith.Dot(f, block[phase], terms))
	}
	return sum
}

// arbitrary returns the symbols e and h of a phase.
func (in *Instance[T]) arbitrary(phase int) (idle, busy T) {
	idle, busy = in.Symbols[fmt.Sprint("e", phase)], in.Symbols[fmt.Sprint("h", phase)]
	if phase == in.phase(0, 1) {
		idle = in.Field.Mul(in.Symbols["C"], in.Symbols["e0"])
	}
	return idle, busy
}

func (in *Instance[T]) generatingFunction(ctx context.Context, x []T) (T, error) {
	f := in.Field
	switch in.world.Law {
	case Stationary:
		if err := in.solve(ctx); err != nil {
			return x[0], err
		}
		return in.steady.GeneratingFunction(ctx, x)
	case Balanced:
		return in.balancedFunction(x)
	case Arbitrary:
	}
	// One symbol h stands for a whole series, which it can do at one point only.
	if in.symbolic && !arith.IsZero(f, x[0]) && arith.Compare(f, x[0], in.Symbols["x"]) != arith.Zero {
		return x[0], errors.New("g can be proved only with x1 or 0 as its first argument")
	}
	sum := f.FromInt(0)
	for phase, term := range in.relayTerms(x) {
		idle, busy := in.arbitrary(phase)
		sum = f.Add(sum, f.Mul(term, f.Add(idle, f.Mul(busy, x[0]))))
	}
	return sum, nil
}

func (in *Instance[T]) solve(ctx context.Context) (err error) {
	if in.steady == nil {
		in.steady, err = in.model.Steady(ctx, in.Symbols["lambda"])
	}
	return err
}

func (in *Instance[T]) computeMean(ctx context.Context, name string) error {
	switch {
	case name == "chain_throughput":
		saturation, err := in.model.Saturation(ctx)
		in.means[name] = saturation.Throughput
		return err
	case name == "chain_drift":
		qbd, err := markov.NewQBD(in.Field, in.blocks)
		if err != nil {
			return err
		}
		drifts, err := qbd.Drifts(ctx)
		if err == nil {
			in.means[name] = drifts[0]
		}
		return err
	case in.world.Law == Balanced:
		return in.balancedMeans()
	}
	err := in.solve(ctx)
	if err == nil {
		in.means["chain_empty"] = in.steady.Empty
		in.means["chain_delay"], err = in.steady.Delay()
	}
	return err
}
