package quick

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
)

// flow says how a statement ended.
type flow uint8

const (
	onward flow = iota
	breaking
	continuing
	// returning also ends a comprehension whose items are no longer needed.
	returning
)

type statement func() flow

func (s *scope) block(statements []syntax.Statement) statement {
	all := arith.Map(statements, s.statement)
	if len(all) == 1 {
		return all[0]
	}
	return func() flow {
		for _, run := range all {
			if f := run(); f != onward {
				return f
			}
		}
		return onward
	}
}

func (s *scope) statement(written syntax.Statement) statement {
	switch w := written.(type) {
	case *syntax.Evaluate:
		x := s.kept(w.Value)
		return func() flow {
			x.value()
			return onward
		}
	case *syntax.Assign:
		return s.assignAll(w)
	case *syntax.Update:
		return s.update(w)
	case *syntax.If:
		return s.branch(w)
	case *syntax.For:
		return s.loop(w, s.stream(w.Items))
	case *syntax.Def:
		return s.define(w)
	case *syntax.Return:
		x := s.kept(w.Value)
		return func() flow {
			*s.result = x.value()
			return returning
		}
	case *syntax.Yield:
		return s.yield(s.kept(w.Value))
	case *syntax.Break:
		return func() flow { return breaking }
	case *syntax.Continue:
		return func() flow { return continuing }
	}
	panic(errDeclined)
}

func (s *scope) branch(w *syntax.If) statement {
	holds, then, otherwise := s.condition(w.Condition), s.block(w.Then), s.block(w.Else)
	hasElse := len(w.Else) > 0
	return func() flow {
		switch {
		case holds():
			return then()
		case hasElse:
			return otherwise()
		}
		return onward
	}
}

// inTurn runs statements that always go onward.
func inTurn(all ...statement) statement {
	return func() flow {
		for _, run := range all {
			run()
		}
		return onward
	}
}

func store(variable *word, x expression) statement {
	return func() flow {
		*variable = x.value()
		return onward
	}
}

// saved returns a statement that works out an expression, and an expression that then stands for its value.
func saved(x expression) (statement, expression) {
	variable := new(word)
	return store(variable, x), expression{variable: variable}
}

func (s *scope) assignAll(w *syntax.Assign) statement {
	if len(w.Targets) == 1 {
		return s.assign(w.Targets[0], s.kept(w.Value))
	}
	first, x := saved(s.kept(w.Value))
	all := []statement{first}
	for _, target := range w.Targets {
		all = append(all, s.assign(target, x))
	}
	return inTurn(all...)
}

// assign works out the value before the parts of the target, as Python does.
func (s *scope) assign(target syntax.Expression, x expression) statement {
	switch t := target.(type) {
	case *syntax.Name:
		return store(s.names[t.Text].variable, x)
	case *syntax.Index:
		return s.storeItem(s.expression(t.Of), s.expression(t.Index), x)
	case *syntax.Slice:
		_, hasNoStep := t.Step.(*syntax.None)
		require(hasNoStep)
		return s.storeSlice(s.expression(t.Of), s.kept(t.Start), s.kept(t.Stop), x)
	case *syntax.Sequence:
		items := make([]word, len(t.Items))
		all := []statement{func() flow {
			given := s.itemsOf(x.value())
			require(len(given) == len(items))
			copy(items, given)
			return onward
		}}
		for k, item := range t.Items {
			all = append(all, s.assign(item, expression{variable: &items[k]}))
		}
		return inTurn(all...)
	}
	panic(errDeclined)
}

func (s *scope) storeItem(of, index, x expression) statement {
	return func() flow {
		item, w, place := x.value(), of.value(), index.value()
		s.changeable(w)
		*s.item(w, place.whole()) = item
		return onward
	}
}

func (s *scope) storeSlice(of, start, stop, x expression) statement {
	return func() flow {
		items, w := x.value(), of.value()
		first, end := s.bounds(w, start.value(), stop.value())
		mark := len(s.scratch)
		s.push(s.itemsOf(items)...)
		s.replace(w, first, end, mark)
		return onward
	}
}

// update works out the parts of its target once, since one may be a draw.
func (s *scope) update(w *syntax.Update) statement {
	switch t := w.Target.(type) {
	case *syntax.Name:
		return s.assign(t, s.updated(w.Operator, s.expression(t), s.expression(w.Value)))
	case *syntax.Index:
		saveOf, of := saved(s.expression(t.Of))
		saveIndex, index := saved(s.expression(t.Index))
		old := computed(func() word { return *s.item(*of.variable, index.variable.whole()) })
		return inTurn(saveOf, saveIndex, s.storeItem(of, index, s.updated(w.Operator, old, s.expression(w.Value))))
	}
	panic(errDeclined)
}

// updated is arithmetic, except that += extends a list in place.
func (s *scope) updated(operator string, left, right expression) expression {
	if !slices.Contains([]string{"+", "*"}, operator) {
		return s.arithmetic(operator, left, right)
	}
	isSum := operator == "+"
	return computed(func() word {
		a, b := left.value(), right.value()
		switch {
		case !isSum:
			return multiplyNumbers(a, b)
		case !a.isList():
			return addNumbers(a, b)
		case s.list(a).kind != machine.List:
			return s.add(a, b)
		}
		mark, length := len(s.scratch), s.list(a).length
		s.push(s.itemsOf(b)...)
		s.replace(a, length, length, mark)
		return a
	})
}
