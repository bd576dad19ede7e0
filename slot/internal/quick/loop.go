package quick

// Loops. range, reversed, enumerate and zip make no objects where they stand at the head of one.

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
)

// stream is an iterator. After next has reported true, the item is in the variable, or is the tuple of the parts.
type stream struct {
	start    func()
	next     func() bool
	variable *word
	parts    []stream
}

func (s *scope) itemOf(from stream) expression {
	if from.parts == nil {
		return expression{variable: from.variable}
	}
	return s.sequence(true, arith.Map(from.parts, s.itemOf))
}

// builtInCall returns the name of the built-in function that an expression calls, or "".
func (s *scope) builtInCall(e syntax.Expression) (name string, call *syntax.Call) {
	if call, isCall := e.(*syntax.Call); isCall {
		if named, isName := call.Function.(*syntax.Name); isName && s.lookUp(named.Text) == (binding{}) {
			return named.Text, call
		}
	}
	return "", nil
}

func (s *scope) stream(e syntax.Expression) stream {
	switch name, call := s.builtInCall(e); name {
	case "range":
		return s.countUp(call)
	case "reversed":
		return s.cursor(s.expression(only(call)), true)
	case "enumerate":
		return s.enumerate(call)
	case "zip":
		require(len(call.Arguments) > 0 && call.Keywords == nil)
		return zip(arith.Map(call.Arguments, s.stream)...)
	}
	return s.cursor(s.expression(e), false)
}

func (s *scope) countUp(call *syntax.Call) stream {
	require(call.Keywords == nil && len(call.Arguments) >= 1 && len(call.Arguments) <= 3)
	bounds := s.expressions(call.Arguments)
	if len(bounds) == 1 {
		bounds = []expression{constant(zero), bounds[0]}
	}
	bounds = append(bounds, constant(one))
	var item, next, stop, step word
	return stream{variable: &item, start: func() {
		next, stop, step = bounds[0].value(), bounds[1].value(), bounds[2].value()
		require(areIntegers(next, stop|step) && step != zero)
	}, next: func() bool {
		item = next
		next += step
		return item != stop && (item < stop) == (step > 0)
	}}
}

// cursor goes by index, so like Python's iterators it sees changes to its list.
func (s *scope) cursor(of expression, isReversed bool) stream {
	var item, over word
	var next, step int
	return stream{variable: &item, start: func() {
		over, next, step = of.value(), 0, 1
		if length := s.list(over).length; isReversed {
			next, step = length-1, -1
		}
	}, next: func() bool {
		l := &s.lists[over>>tagBits]
		if uint(next) >= uint(l.length) {
			return false
		}
		item = s.heap[l.start+next]
		next += step
		return true
	}}
}

func (s *scope) enumerate(call *syntax.Call) stream {
	arguments := slices.Clone(call.Arguments)
	for _, keyword := range call.Keywords {
		require(keyword.Name.Text == "start" && len(arguments) == 1)
		arguments = append(arguments, keyword.Value)
	}
	require(len(arguments) == 1 || len(arguments) == 2)
	items, first := s.stream(arguments[0]), constant(zero)
	if len(arguments) == 2 {
		first = s.expression(arguments[1])
	}
	var number word
	return stream{parts: []stream{{variable: &number}, items}, start: func() {
		items.start()
		number = integer(first.value().whole() - 1)
	}, next: func() bool {
		number = integer(number.whole() + 1)
		return items.next()
	}}
}

func zip(parts ...stream) stream {
	return stream{parts: parts, start: func() {
		for _, part := range parts {
			part.start()
		}
	}, next: func() bool {
		for k := range parts {
			if !parts[k].next() {
				return false
			}
		}
		return true
	}}
}

// take assigns a stream's item. A tuple that is unpacked at once is never made.
func (s *scope) take(target syntax.Expression, from stream) statement {
	targets, isSequence := target.(*syntax.Sequence)
	if !isSequence || from.parts == nil || len(targets.Items) != len(from.parts) {
		return s.assign(target, s.itemOf(from))
	}
	var all []statement
	for k, part := range from.parts {
		all = append(all, s.take(targets.Items[k], part))
	}
	return inTurn(all...)
}

func (s *scope) loop(w *syntax.For, items stream) statement {
	return s.repeat(items, s.take(w.Target, items), s.block(w.Body), s.block(w.Else))
}

func (s *scope) repeat(items stream, take, body, otherwise statement) statement {
	return func() flow {
		for items.start(); items.next(); {
			s.step()
			take()
			switch body() {
			case breaking:
				return onward
			case returning:
				return returning
			case onward, continuing:
			}
		}
		return otherwise()
	}
}

// each runs a statement for each item of an iterable, until that statement returns.
// A generator expression is taken only here, where it is used up at once.
func (s *scope) each(e syntax.Expression, use func(item expression) statement) statement {
	if generator, is := e.(*syntax.Comprehension); is && !generator.IsList {
		return s.generate(generator, use)
	}
	items := s.stream(e)
	return s.repeat(items, s.block(nil), use(s.itemOf(items)), s.block(nil))
}

func (s *scope) generate(e *syntax.Comprehension, use func(item expression) statement) statement {
	inner, variables := s.newScope(s, syntax.Assigned([]syntax.Statement{e.Loop}))
	inner.yield = use
	run := inner.loop(e.Loop, s.stream(e.Loop.Items))
	return func() flow {
		unsetAll(variables)
		return run()
	}
}

// listOf makes a new list of an iterable's items.
func (s *scope) listOf(e syntax.Expression) expression {
	push := func(item expression) statement {
		return func() flow {
			s.push(item.value())
			return onward
		}
	}
	var pushAll statement
	if comprehension, is := e.(*syntax.Comprehension); is {
		pushAll = s.generate(comprehension, push)
	} else {
		pushAll = s.each(e, push)
	}
	return computed(func() word {
		mark := len(s.scratch)
		pushAll()
		return s.collect(machine.List, mark)
	})
}
