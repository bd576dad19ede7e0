package machine

// What the top level has made, as plain data for another interpreter.

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// Kind says which fields of a [Global] are set.
type Kind int

const (
	// Opaque is anything that has no plain form.
	Opaque Kind = iota
	BuiltIn
	None
	Integer
	Real
	List
	Tuple
	Range
	Function
)

// Global is a value of the top level, at the parameters' numbers.
type Global struct {
	Kind    Kind
	Integer int64
	Real    float64
	// Items are those of a sequence, or the defaults of a function.
	Items []Global
	Def   *syntax.Def
}

// Global returns what a name means outside any function.
func (p *Program) Global(name string) Global {
	number := slices.Index(p.globals.function.variables, name)
	if number < 0 {
		return Global{Kind: BuiltIn}
	}
	room := maxItems
	return p.plain(p.globals.values[number], &room)
}

// Slot returns the definition of slot, or nil if that lies inside another function.
func (p *Program) Slot() *syntax.Def {
	if p.slot.parent != p.globals {
		return nil
	}
	return p.slot.function.def
}

// plain counts down the room, which also stops it in a list that holds itself.
func (p *Program) plain(v value, room *int) Global {
	*room--
	switch v := v.(type) {
	case none:
		return Global{Kind: None}
	case integer:
		return Global{Kind: Integer, Integer: int64(v)}
	case formula:
		return plainNumber(v.Term)
	case relation:
		return plainNumber(v.Term)
	case span:
		return p.plainItems(Range, v, room)
	case *list:
		if v.isTuple {
			return p.plainItems(Tuple, v, room)
		}
		return p.plainItems(List, v, room)
	case *closure:
		if v.parent == p.globals {
			g := p.plainItems(Function, &list{items: v.defaults}, room)
			g.Def = v.function.def
			return g
		}
	}
	return Global{}
}

func (p *Program) plainItems(kind Kind, items indexed, room *int) Global {
	g := Global{Kind: kind}
	for i := range items.length() {
		if *room < 0 {
			return Global{}
		}
		g.Items = append(g.Items, p.plain(items.at(i), room))
	}
	return g
}

func plainNumber(x *term.Term) Global {
	switch value := nearValue(x); {
	case value == nil || value.IsInt() && !value.Num().IsInt64():
		return Global{}
	case value.IsInt():
		return Global{Kind: Integer, Integer: value.Num().Int64()}
	default:
		return Global{Kind: Real, Real: arith.Float64{}.FromRat(value)}
	}
}

// Measured lists the numbers of the state that have a mean. They go with the first of the Means.
func (p *Program) Measured() []table.Place { return p.measured }
