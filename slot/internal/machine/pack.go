package machine

import (
	"relayproof/arith"
	"relayproof/slot/internal/table"
)

// Between the values of the variables and a [table.Region].

// state is the variables, with a [symbolMark] in place of each counter, and the counters.
type state struct{ variables, counters []value }

// region takes a state that has been checked, of which no counter is large.
func (s state) region() table.Region {
	counters := arith.Map(s.counters, func(v value) table.Extent { return table.Extent{Value: int64(v.(integer))} })
	return table.Region{Phase: s.phase(), Counters: counters}
}

func (s state) phase() table.Phase {
	packed := make([]byte, 0, 32)
	for _, v := range s.variables {
		packed = packEntry(packed, v)
	}
	return table.Phase(packed)
}

func packEntry(packed []byte, v value) []byte {
	switch v := v.(type) {
	case integer:
		return table.AppendWord(packed, table.Integer, int64(v))
	case symbolMark:
		return table.AppendWord(packed, table.Counter, int64(v))
	}
	l, kind := v.(*list), table.List
	if l.isTuple {
		kind = table.Tuple
	}
	packed = table.AppendWord(packed, kind, l.length())
	for _, item := range l.items {
		packed = packEntry(packed, item)
	}
	return packed
}

// unpack returns fresh variables, no two of which share a list. A large counter is a symbol.
func (p *Program) unpack(r table.Region) []value {
	values, words := make([]value, len(p.Variables)), table.Words(r.Phase)
	for i := range values {
		values[i] = unpackEntry(&words, r.Counters)
	}
	return values
}

func unpackEntry(words *table.Words, counters []table.Extent) value {
	kind, number := words.Next()
	switch {
	case kind == table.Integer:
		return integer(number)
	case kind == table.Counter && counters[number].IsLarge:
		return symbolOf(int(number))
	case kind == table.Counter:
		return integer(counters[number].Value)
	}
	l := &list{items: make([]value, number), isTuple: kind == table.Tuple}
	for i := range l.items {
		l.items[i] = unpackEntry(words, counters)
	}
	return l
}
