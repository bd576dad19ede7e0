package quick

// Names and calls. No function calls itself, so each variable has one fixed place.

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
)

// binding is what a name means: a variable, a function, or with neither a built-in function.
// A function inside another has a variable too, which is set once its def has run.
type binding struct {
	variable *word
	function *function
}

// scope compiles the body of one function or comprehension.
type scope struct {
	*Runner
	outer *scope
	names map[string]binding
	// result takes what a function returns, and yield compiles what a comprehension does with an item.
	result *word
	yield  func(item expression) statement
}

type function struct {
	def   *syntax.Def
	outer *scope
	// defaults go with the last parameters, and locals begin with all of them.
	defaults, locals []word
	body             statement
	result           word
	isBegun          bool
}

func (r *Runner) compileFunction(f *function) {
	if f.isBegun {
		require(f.body != nil)
		return
	}
	f.isBegun = true
	var names []string
	for _, parameter := range f.def.Parameters {
		names = append(names, parameter.Name.Text)
	}
	names = append(names, syntax.Assigned(f.def.Body)...)
	var s *scope
	s, f.locals = r.newScope(f.outer, names)
	s.result = &f.result
	for _, statement := range f.def.Body {
		if def, isDef := statement.(*syntax.Def); isDef {
			name := def.Name.Text
			require(!slices.Contains(names[slices.Index(names, name)+1:], name))
			s.names[name] = binding{s.names[name].variable, &function{def: def, outer: s, defaults: defaultsOf(def)}}
		}
	}
	f.body = s.block(f.def.Body)
}

func defaultsOf(def *syntax.Def) (defaults []word) {
	for _, parameter := range def.Parameters {
		if parameter.Value != nil {
			defaults = append(defaults, unset)
		}
	}
	return defaults
}

// newScope gives a variable to each distinct name, in their order.
func (r *Runner) newScope(outer *scope, names []string) (_ *scope, variables []word) {
	s, all := &scope{Runner: r, outer: outer, names: map[string]binding{}}, make([]word, len(names))
	for _, name := range names {
		if _, isKnown := s.names[name]; !isKnown {
			s.names[name] = binding{variable: &all[len(s.names)]}
		}
	}
	return s, all[:len(s.names)]
}

func unsetAll(variables []word) {
	for i := range variables {
		variables[i] = unset
	}
}

// run takes a function whose parameters are set.
func (f *function) run() word {
	unsetAll(f.locals[len(f.def.Parameters):])
	if f.body() != returning {
		return none
	}
	return f.result
}

func (s *scope) lookUp(name string) binding {
	for owner := s; owner != nil; owner = owner.outer {
		if b, isOwn := owner.names[name]; isOwn {
			return b
		}
	}
	b, isKnown := s.globals[name]
	if isKnown {
		return b
	}
	switch g := s.program.Global(name); g.Kind {
	case machine.BuiltIn:
	case machine.Function:
		b.function = &function{def: g.Def, defaults: arith.Map(g.Items, s.wordOf)}
	default:
		b.variable = new(s.wordOf(g))
	}
	s.globals[name] = b
	return b
}

func (s *scope) wordOf(g machine.Global) word {
	switch g.Kind {
	case machine.None:
		return none
	case machine.Integer:
		return integer(g.Integer)
	case machine.Real:
		return inexact(g.Real)
	case machine.List, machine.Tuple, machine.Range:
		mark := len(s.scratch)
		for _, item := range g.Items {
			s.push(s.wordOf(item))
		}
		return s.collect(g.Kind, mark)
	}
	panic(errDeclined)
}

// define works out the defaults, as Python does when it comes to a def.
func (s *scope) define(def *syntax.Def) statement {
	b := s.names[def.Name.Text]
	require(b.function != nil && b.function.def == def)
	var defaults []expression
	for _, parameter := range def.Parameters[len(def.Parameters)-len(b.function.defaults):] {
		defaults = append(defaults, s.expression(parameter.Value))
	}
	return func() flow {
		for i, x := range defaults {
			b.function.defaults[i] = x.value()
		}
		*b.variable = none
		return onward
	}
}

// callFunction takes arguments in the order in which they are worked out. The last go with the keywords.
func (s *scope) callFunction(b binding, arguments []expression, keywords []syntax.Keyword) expression {
	f := b.function
	require(f != nil)
	s.compileFunction(f)
	parameters, unnamed := f.def.Parameters, len(arguments)-len(keywords)
	require(unnamed <= len(parameters))
	// An argument may call the same function, so the values wait here until all are known.
	values, sources := make([]word, len(arguments)), make([]*word, len(parameters))
	for k := range f.defaults {
		sources[len(parameters)-len(f.defaults)+k] = &f.defaults[k]
	}
	for k := range arguments {
		place := k
		if k >= unnamed {
			name := keywords[k-unnamed].Name.Text
			place = slices.IndexFunc(parameters, func(p syntax.Keyword) bool { return p.Name.Text == name })
			require(place >= unnamed)
		}
		sources[place] = &values[k]
	}
	require(!slices.Contains(sources, nil))
	return computed(func() word {
		s.step()
		require(b.variable == nil || *b.variable != unset)
		for k, x := range arguments {
			values[k] = x.value()
		}
		for place, source := range sources {
			f.locals[place] = *source
		}
		return f.run()
	})
}
