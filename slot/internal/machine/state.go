package machine

// The state between slots: the arguments of slot, and what it returns.

import (
	"encoding/binary"
	"slices"
	"strings"

	"relayproof/slot/internal/syntax"
)

// State is the counter's value, which is 0 if there is none, and all of the other variables.
type State struct {
	Level int64
	Phase Phase
}

// Phase is the variables other than the counter, packed. Equal values give equal phases.
type Phase string

// Variable is an argument of slot.
type Variable struct {
	Name string
	At   syntax.Position

	isList, showsBooleans bool
}

const (
	// maxEntries counts the numbers and lists in a state.
	maxEntries = 10_000
	maxValue   = 1e18
)

func joinNames(names []string) string { return strings.Join(names, ", ") }

// CounterName returns the name of the unbounded variable.
func (p *Program) CounterName() string { return p.Variables[p.Counter].Name }

// WithCounter takes a program that has no counter, and makes a variable one, if that can be.
func (p *Program) WithCounter(variable int) (declared *Program, canBe bool) {
	first := p.unpack(nil, p.First.Phase)
	level, isInteger := first[variable].(integer)
	if !isInteger || level < 0 {
		return nil, false
	}
	declared = new(*p)
	declared.Counter = variable
	declared.First = State{int64(level), declared.pack(first)}
	return declared, true
}

func (r *Runner) findSlot(globals *frame, statements []syntax.Statement) {
	p := r.program
	if number := slices.Index(globals.function.variables, "slot"); number >= 0 {
		p.slot, _ = globals.values[number].(*closure)
	}
	if p.slot == nil || p.slot.function.isBuiltIn {
		syntax.Fail(globals.function.at, "the model has no function slot; add one, such as def slot(n=unbounded()):")
	}
	p.At = p.slot.function.at
	r.at = &p.At
	names := p.slot.function.variables[:p.slot.function.parameters]
	if len(p.slot.defaults) < len(names) {
		r.fail("%s has no first value; write %s=0, or %[2]s=unbounded() for a queue with no limit",
			syntax.Quote(names[0]), names[0])
	}
	p.Counter = -1
	first := slices.Clone(p.slot.defaults)
	for i, name := range names {
		v := Variable{Name: name, At: p.At}
		if written := writtenParameters(statements, p.At); written != nil {
			v.At = written[i].Name.Position
			v.showsBooleans = isBoolean(written[i].Value)
		}
		switch first[i].(type) {
		case *list:
			v.isList = true
		case counterMark:
			if p.Counter >= 0 {
				syntax.Fail(
					v.At,
					"%s is a second unbounded() counter; give it a cap, or write %s=0 and simulate the model",
					syntax.Quote(name),
					name,
				)
			}
			p.Counter = i
			first[i] = integer(0)
		}
		p.Variables = append(p.Variables, v)
	}
	r.checkVariables(first)
	p.First.Phase = p.pack(first)
}

// writtenParameters returns those of the def at a position, if it is not inside a block.
func writtenParameters(statements []syntax.Statement, at syntax.Position) []syntax.Keyword {
	for _, statement := range statements {
		if def, isDef := statement.(*syntax.Def); isDef && def.Position == at {
			return def.Parameters
		}
	}
	return nil
}

// isBoolean recognises False, [False, True] and [False] * N.
func isBoolean(expression syntax.Expression) bool {
	switch e := expression.(type) {
	case *syntax.Boolean:
		return true
	case *syntax.Sequence:
		return len(e.Items) > 0 && isBoolean(e.Items[0])
	case *syntax.Binary:
		return isBoolean(e.Left)
	}
	return false
}

// nextVariables checks what slot returned, and gives a value for each variable.
func (r *Runner) nextVariables() []value {
	variables := r.program.Variables
	returned, isList := r.result.(*list)
	var next []value
	switch {
	case r.result == none{}:
	case !isList || len(variables) == 1 && variables[0].isList && !wrapsOneList(returned):
		next = []value{r.result}
	default:
		next = returned.items
	}
	if len(next) != len(variables) {
		names := make([]string, len(variables))
		for i, v := range variables {
			names[i] = v.Name
		}
		r.fail("slot returns %d values here, and its state has %d; end every path with: return %s",
			len(next), len(variables), joinNames(names))
	}
	r.checkVariables(next)
	return next
}

// wrapsOneList recognises "return relays," for a state that is one list.
func wrapsOneList(l *list) bool {
	if !l.isTuple || len(l.items) != 1 {
		return false
	}
	_, isList := l.items[0].(*list)
	return isList
}

func (r *Runner) checkVariables(values []value) {
	entries := 0
	for i, v := range r.program.Variables {
		_, isList := values[i].(*list)
		switch {
		case isList && !v.isList:
			r.fail("%s is a number, and is given %s; return the variables in their order", v.Name, values[i].describe())
		case !isList && v.isList:
			r.fail("%s is a list, and is given %s; return the variables in their order", v.Name, values[i].describe())
		case i == r.program.Counter && isGrowth(values[i]):
			continue
		}
		r.checkEntries(v.Name, values[i], &entries)
		if i == r.program.Counter && values[i].(integer) < 0 {
			r.fail("the counter %s becomes %s; take from it only what it holds, as in %[1]s > 0 and coin(s)",
				v.Name, values[i].describe())
		}
	}
	r.spend(entries)
}

func (r *Runner) checkEntries(name string, v value, entries *int) {
	*entries++
	if *entries > maxEntries {
		r.failLimit("%s takes the state over %d entries; keep its length bounded", name, maxEntries)
	}
	switch v := v.(type) {
	case *list:
		for _, item := range v.items {
			r.checkEntries(name, item, entries)
		}
		return
	case *growth:
		r.fail("%s grows with the counter %s, and only one variable may be unbounded; cap it with min(…, K)",
			name, r.program.CounterName())
	case integer:
		if v >= -maxValue && v <= maxValue {
			return
		}
	}
	if isNumber(v) && !isSymbolic(v) && r.constantOf(v).IsInt() {
		r.failLimit("%s has grown to %s; cap it with min(%[1]s, K), within ±1e18", name, v.describe())
	}
	r.fail("%s is given %s; a state holds only integers, booleans and lists of them", name, v.describe())
}

// A packed entry is a signed number with its kind in the two lowest bits.
const (
	packedInteger = iota
	packedList
	packedTuple
	packedKinds = 4
)

// pack takes variables that have been checked.
func (p *Program) pack(values []value) Phase {
	packed := make([]byte, 0, 32)
	for i, v := range values {
		if i != p.Counter {
			packed = packEntry(packed, v)
		}
	}
	return Phase(packed)
}

func packEntry(packed []byte, v value) []byte {
	l, isList := v.(*list)
	if !isList {
		return binary.AppendVarint(packed, packedKinds*int64(v.(integer))+packedInteger)
	}
	kind := int64(packedList)
	if l.isTuple {
		kind = packedTuple
	}
	packed = binary.AppendVarint(packed, packedKinds*l.length()+kind)
	for _, item := range l.items {
		packed = packEntry(packed, item)
	}
	return packed
}

// unpack returns fresh variables, no two of which share a list.
func (p *Program) unpack(counter value, phase Phase) []value {
	values, rest := make([]value, len(p.Variables)), []byte(phase)
	for i := range values {
		if i == p.Counter {
			values[i] = counter
		} else {
			values[i], rest = unpackEntry(rest)
		}
	}
	return values
}

// unpackWord reads an integer, or the length of a list.
func unpackWord(packed []byte) (kind, number int64, size int) {
	word, size := binary.Varint(packed)
	kind = word & (packedKinds - 1)
	return kind, (word - kind) / packedKinds, size
}

func unpackEntry(packed []byte) (entry value, rest []byte) {
	kind, number, size := unpackWord(packed)
	rest = packed[size:]
	if kind == packedInteger {
		return integer(number), rest
	}
	l := &list{items: make([]value, number), isTuple: kind == packedTuple}
	for i := range l.items {
		l.items[i], rest = unpackEntry(rest)
	}
	return l, rest
}

// Describe writes a state as in "n = 3, on = False". Its level may be [Large].
func (p *Program) Describe(s State) string {
	const longest = 300
	described := []rune(joinNames(p.Assignments(s)))
	if len(described) > longest {
		return string(described[:longest]) + "…"
	}
	return string(described)
}

// Assignments writes each variable of a state, as in "n = 3".
func (p *Program) Assignments(s State) (parts []string) {
	for i, v := range p.unpack(integer(s.Level), s.Phase) {
		if i == p.Counter && s.Level == Large {
			parts = append(parts, p.CounterName()+" large")
		} else {
			parts = append(parts, p.Variables[i].Name+" = "+show(v, p.Variables[i].showsBooleans))
		}
	}
	return parts
}

func show(v value, asBoolean bool) string {
	l, isList := v.(*list)
	switch {
	case asBoolean && v == integer(0):
		return "False"
	case asBoolean && v == integer(1):
		return "True"
	case !isList:
		return v.describe()
	}
	items := make([]string, len(l.items))
	for i, item := range l.items {
		items[i] = show(item, asBoolean)
	}
	switch {
	case !l.isTuple:
		return "[" + joinNames(items) + "]"
	case len(items) == 1:
		return "(" + items[0] + ",)"
	}
	return "(" + joinNames(items) + ")"
}
