package quick

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
)

// expression is a variable or a constant, which needs no call, or else a closure.
type expression struct {
	variable *word
	run      func() word
}

func computed(run func() word) expression { return expression{run: run} }
func constant(w word) expression          { return expression{variable: &w} }

func (x expression) value() word {
	if x.run != nil {
		return x.run()
	}
	return *x.variable
}

func (s *scope) expressions(all []syntax.Expression) []expression {
	return arith.Map(all, s.expression)
}

func (s *scope) expression(e syntax.Expression) expression {
	switch e := e.(type) {
	case *syntax.Number:
		if e.Value.IsInt() {
			require(e.Value.Num().IsInt64())
			return constant(integer(e.Value.Num().Int64()))
		}
		return constant(inexact(arith.Float64{}.FromRat(e.Value)))
	case *syntax.Boolean:
		return constant(boolean(e.Value))
	case *syntax.None:
		return constant(none)
	case *syntax.Name:
		b := s.lookUp(e.Text)
		require(b.variable != nil && b.function == nil)
		return expression{variable: b.variable}
	case *syntax.Unary:
		if e.Operator == "not" {
			return s.truth(e)
		}
		x := s.arithmetic(e.Operator, constant(zero), s.expression(e.Operand))
		if _, isNumber := e.Operand.(*syntax.Number); isNumber {
			return constant(x.value())
		}
		return x
	case *syntax.Binary:
		return s.binary(e)
	case *syntax.Comparison:
		return s.truth(e)
	case *syntax.Conditional:
		return s.conditional(e)
	case *syntax.Call:
		return s.call(e)
	case *syntax.Index:
		of, index := s.expression(e.Of), s.expression(e.Index)
		return computed(func() word { return *s.item(of.value(), index.value().whole()) })
	case *syntax.Slice:
		of, start, stop, step := s.expression(e.Of), s.kept(e.Start), s.kept(e.Stop), s.kept(e.Step)
		return computed(func() word { return s.slice(of.value(), start.value(), stop.value(), step.value()) })
	case *syntax.Sequence:
		return s.sequence(e.IsTuple, arith.Map(e.Items, s.kept))
	case *syntax.Comprehension:
		require(e.IsList)
		return s.listOf(e)
	}
	panic(errDeclined)
}

// kept is an expression whose value is passed on as it is. Anything that looks at a value gives up if it is unset.
func (s *scope) kept(e syntax.Expression) expression {
	x := s.expression(e)
	if _, isName := e.(*syntax.Name); !isName {
		return x
	}
	return computed(func() word {
		require(*x.variable != unset)
		return *x.variable
	})
}

func (s *scope) sequence(isTuple bool, items []expression) expression {
	kind := machine.List
	if isTuple {
		kind = machine.Tuple
	}
	return computed(func() word {
		w := s.newList(kind, len(items))
		start := s.list(w).start
		for i, x := range items {
			item := x.value()
			s.heap[start+i] = item
		}
		return w
	})
}

func (s *scope) conditional(e *syntax.Conditional) expression {
	holds, then, otherwise := s.condition(e.If), s.kept(e.Then), s.kept(e.Else)
	return computed(func() word {
		if holds() {
			return then.value()
		}
		return otherwise.value()
	})
}

func (s *scope) binary(e *syntax.Binary) expression {
	if e.Operator != "and" && e.Operator != "or" {
		return s.arithmetic(e.Operator, s.expression(e.Left), s.expression(e.Right))
	}
	left, right, decides := s.expression(e.Left), s.kept(e.Right), e.Operator == "or"
	return computed(func() word {
		if w := left.value(); s.isTrue(w) == decides {
			return w
		}
		return right.value()
	})
}

func (s *scope) arithmetic(operator string, left, right expression) expression {
	switch operator {
	case "+":
		return computed(func() word {
			a, b := left.value(), right.value()
			if areIntegers(a, b) {
				return integer(int64(a+b) >> tagBits)
			}
			return s.add(a, b)
		})
	case "-":
		return computed(func() word { return subtract(left.value(), right.value()) })
	case "*":
		return computed(func() word { return s.multiply(left.value(), right.value()) })
	}
	apply := map[string]func(a, b word) word{"/": divide, "//": floorDivide, "%": remainder, "**": raise}[operator]
	return computed(func() word { return apply(left.value(), right.value()) })
}

func (s *scope) truth(e syntax.Expression) expression {
	holds := s.condition(e)
	return computed(func() word { return boolean(holds()) })
}

// condition compiles an expression of which only the truth is needed.
func (s *scope) condition(e syntax.Expression) func() bool {
	switch e := e.(type) {
	case *syntax.Comparison:
		return s.chain(s.expression(e.Links[0].Left), e.Links)
	case *syntax.Unary:
		if e.Operator == "not" {
			holds := s.condition(e.Operand)
			return func() bool { return !holds() }
		}
	case *syntax.Binary:
		switch e.Operator {
		case "and":
			left, right := s.condition(e.Left), s.condition(e.Right)
			return func() bool { return left() && right() }
		case "or":
			left, right := s.condition(e.Left), s.condition(e.Right)
			return func() bool { return left() || right() }
		}
	}
	x := s.expression(e)
	return func() bool {
		w := x.value()
		return w != zero && (w&tagMask == tagInteger || s.isTrue(w))
	}
}

// chain works out each operand once, and stops at the first link that fails.
func (s *scope) chain(left expression, links []syntax.Binary) func() bool {
	right := s.expression(links[0].Right)
	if len(links) == 1 {
		return s.link(links[0].Operator, left, right)
	}
	middle := new(word)
	first := s.link(links[0].Operator, left, computed(func() word {
		*middle = right.value()
		return *middle
	}))
	rest := s.chain(expression{variable: middle}, links[1:])
	return func() bool { return first() && rest() }
}

func (s *scope) link(operator string, left, right expression) func() bool {
	switch operator {
	case "in", "not in":
		isIn := operator == "in"
		return func() bool {
			wanted, items := left.value(), right.value()
			require(wanted != unset)
			return slices.ContainsFunc(s.itemsOf(items), func(w word) bool { return s.areEqual(w, wanted) }) == isIn
		}
	case "==", "!=":
		isEqual := operator == "=="
		return func() bool {
			a, b := left.value(), right.value()
			if areIntegers(a, b) {
				return (a == b) == isEqual
			}
			require(a != unset && b != unset)
			return s.areEqual(a, b) == isEqual
		}
	}
	// Each order is "below" or "above", or the opposite of one.
	sign, holds := map[string]int{"<": -1, ">=": -1, ">": 1, "<=": 1}[operator], len(operator) == 1
	return func() bool {
		a, b := left.value(), right.value()
		if areIntegers(a, b) {
			return ((a-b)*word(sign) > 0) == holds
		}
		return (s.compare(a, b, 0) == sign) == holds
	}
}
