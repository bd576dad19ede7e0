package machine

// Statements and names. compile_expression.go has the rest.

import (
	"maps"
	"slices"

	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

const maxVariables = 10_000

// unit is what the functions of one source share.
type unit struct {
	builtIn   map[string]value
	isLibrary bool
	terms     *term.Table
	// recorded are the names given to record(), each at its first mention.
	recorded []*syntax.Name
}

// compiler compiles one function. The top level is the one with no outer function.
type compiler struct {
	*unit
	*function
	outer   *compiler
	numbers map[string]int
	loops   []*loop
}

type loop struct {
	start  int
	breaks []int
}

// compileFunction gives a function its code. Parameters must be distinct.
func (u *unit) compileFunction(f *function, outer *compiler, parameters []string, body []syntax.Statement) {
	f.parameters = len(parameters)
	f.isBuiltIn = u.isLibrary
	c := &compiler{unit: u, function: f, outer: outer, numbers: map[string]int{}}
	for _, name := range slices.Concat(parameters, syntax.Assigned(body)) {
		c.declare(name)
	}
	c.statements(body)
	c.constant(f.at, none{})
	c.emit(f.at, opReturn, 0)
	if outer != nil {
		f.findLiveVariables()
	}
}

func (c *compiler) newVariable(name string) int {
	if len(c.variables) == maxVariables {
		syntax.Fail(c.at, "%s has over %d variables; keep some of them in a list", c.name, maxVariables)
	}
	c.variables = append(c.variables, name)
	return len(c.variables) - 1
}

func (c *compiler) declare(name string) {
	if _, isKnown := c.numbers[name]; !isKnown {
		c.numbers[name] = c.newVariable(name)
	}
}

// owner returns the function that a name belongs to, or nil, and how far out it is.
func (c *compiler) owner(name string) (owner *compiler, outward int) {
	for owner = c; owner != nil; owner = owner.outer {
		if _, isOwn := owner.numbers[name]; isOwn {
			break
		}
		outward++
	}
	return owner, outward
}

func (c *compiler) load(name *syntax.Name) {
	if owner, outward := c.owner(name.Text); owner != nil {
		number := owner.numbers[name.Text]
		if outward > 0 {
			owner.captured.SetBit(&owner.captured, number, 1)
		}
		c.add(instruction{opcode: opLoad, number: number, outward: outward, at: name.Position})
		return
	}
	builtIn := c.builtIn[name.Text]
	if builtIn == nil || isPrivate(name.Text) && !c.isLibrary {
		c.failUnknown(name)
	}
	c.constant(name.Position, builtIn)
}

func isPrivate(name string) bool { return name[0] == '_' }

func (c *compiler) failUnknown(name *syntax.Name) {
	known := slices.Collect(maps.Keys(c.builtIn))
	for scope := c; scope != nil; scope = scope.outer {
		known = slices.AppendSeq(known, maps.Keys(scope.numbers))
	}
	remedy := missingFunctions[name.Text]
	if remedy == "" {
		remedy = syntax.Suggest(name.Text, known, "assign it, or make it an argument of slot")
	}
	syntax.Fail(name.Position, "unknown name %s; %s", syntax.Quote(name.Text), remedy)
}

// add returns the instruction's place.
func (c *compiler) add(in instruction) int {
	c.code = append(c.code, in)
	return len(c.code) - 1
}

func (c *compiler) emit(at syntax.Position, op opcode, number int) int {
	return c.add(instruction{opcode: op, number: number, at: at})
}

func (c *compiler) constant(at syntax.Position, v value) {
	c.add(instruction{opcode: opConstant, constant: v, at: at})
}

// land makes jumps lead to the next instruction.
func (c *compiler) land(jumps ...int) {
	for _, jump := range jumps {
		c.code[jump].number = len(c.code)
	}
}

func (c *compiler) statements(statements []syntax.Statement) {
	for _, statement := range statements {
		c.statement(statement)
	}
}

func (c *compiler) statement(statement syntax.Statement) {
	switch s := statement.(type) {
	case *syntax.Evaluate:
		c.evaluate(s)
	case *syntax.Assign:
		c.assign(s)
	case *syntax.Update:
		c.update(s)
	case *syntax.If:
		c.branch(opJumpUnless, s.Condition, func() { c.statements(s.Then) }, func() { c.statements(s.Else) })
	case *syntax.For:
		c.loop(s)
	case *syntax.Def:
		c.define(s)
	case *syntax.Return:
		if c.outer == nil {
			syntax.Fail(s.Position, "this return is outside any function; indent it under its def")
		}
		c.expression(s.Value)
		c.emit(s.Position, opReturn, 0)
	case *syntax.Yield:
		c.isGenerator = true
		c.expression(s.Value)
		c.emit(s.Position, opYield, 0)
	case *syntax.Break:
		innermost := c.innermostLoop(s.Position)
		c.emit(s.Position, opPop, 0)
		innermost.breaks = append(innermost.breaks, c.emit(s.Position, opJump, 0))
	case *syntax.Continue:
		c.emit(s.Position, opJump, c.innermostLoop(s.Position).start)
	}
}

func (c *compiler) evaluate(s *syntax.Evaluate) {
	switch s.Value.(type) {
	case *syntax.Comparison, *syntax.Name:
		// Python would let it pass, but it is always a slip.
		syntax.Fail(s.Value.At(), "this line has no effect; assign with =, or add return, or state it with claim()")
	}
	c.expression(s.Value)
	c.emit(s.Position, opPop, 0)
}

func (c *compiler) innermostLoop(at syntax.Position) *loop {
	if len(c.loops) == 0 {
		syntax.Fail(at, "this is outside any loop; to leave a function, write return")
	}
	return c.loops[len(c.loops)-1]
}

func (c *compiler) assign(s *syntax.Assign) {
	store := opStore
	if c.outer == nil {
		store = opDeclare
	}
	c.expression(s.Value)
	for i, target := range s.Targets {
		if i < len(s.Targets)-1 {
			c.emit(s.Position, opDuplicate, 0)
		}
		c.store(target, store)
	}
}

// store moves the top value to a target. op is how a name is stored.
func (c *compiler) store(target syntax.Expression, op opcode) {
	switch t := target.(type) {
	case *syntax.Name:
		c.emit(t.Position, op, c.numbers[t.Text])
	case *syntax.Index:
		c.expressions(t.Of, t.Index)
		c.emit(t.Position, opStoreIndex, 0)
	case *syntax.Slice:
		c.emit(t.Position, opDrain, 0)
		c.expressions(t.Of, t.Start, t.Stop, t.Step)
		c.emit(t.Position, opStoreSlice, 0)
	case *syntax.Sequence:
		c.emit(t.Position, opDrain, 0)
		c.emit(t.Position, opUnpack, len(t.Items))
		for _, item := range t.Items {
			c.store(item, op)
		}
	}
}

// update evaluates the parts of its target once, since one may be a draw.
func (c *compiler) update(s *syntax.Update) {
	target := s.Target
	switch t := target.(type) {
	case *syntax.Index:
		target = &syntax.Index{Position: t.Position, Of: c.keep(t.Of), Index: c.keep(t.Index)}
	case *syntax.Slice:
		target = &syntax.Slice{
			Position: t.Position, Of: c.keep(t.Of), Start: c.keep(t.Start), Stop: c.keep(t.Stop), Step: c.keep(t.Step),
		}
	}
	c.expressions(target, s.Value)
	c.operate(s.Position, opUpdate, s.Operator)
	c.store(target, opStore)
}

func (c *compiler) branch(test opcode, condition syntax.Expression, then, otherwise func()) {
	c.expression(condition)
	toOtherwise := c.emit(condition.At(), test, 0)
	then()
	toEnd := c.emit(condition.At(), opJump, 0)
	c.land(toOtherwise)
	otherwise()
	c.land(toEnd)
}

// loop keeps its iterator on the stack.
func (c *compiler) loop(s *syntax.For) {
	c.expression(s.Items)
	c.emit(s.Items.At(), opIterate, 0)
	l := &loop{start: c.emit(s.Position, opNext, 0)}
	c.loops = append(c.loops, l)
	c.store(s.Target, opStore)
	c.statements(s.Body)
	c.emit(s.Position, opJump, l.start)
	c.loops = c.loops[:len(c.loops)-1]
	c.land(l.start)
	c.statements(s.Else)
	c.land(l.breaks...)
}

func (c *compiler) define(s *syntax.Def) {
	var names []string
	defaults := 0
	for _, parameter := range s.Parameters {
		names = append(names, parameter.Name.Text)
		if parameter.Value != nil {
			c.expression(parameter.Value)
			defaults++
		}
	}
	f := &function{name: s.Name.Text, at: s.Position, def: s}
	c.compileFunction(f, c, names, s.Body)
	c.add(instruction{opcode: opClosure, function: f, number: defaults, at: s.Position})
	c.store(s.Name, opStore)
}
