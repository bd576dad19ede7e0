package machine

import (
	"relayproof/arith"
	"relayproof/slot/internal/table"
)

// Between the values of the variables and a [table.Region].

// stateOf takes variables that have been checked, of which no counter is large.
func (p *Program) stateOf(values []value) table.Region {
	counters := arith.Map(p.Counters, func(variable int) table.Extent {
		return table.Extent{Value: int64(values[variable].(integer))}
	})
	return table.Region{Phase: p.pack(values), Counters: counters}
}

func (p *Program) pack(values []value) table.Phase {
	packed := make([]byte, 0, 32)
	for i, v := range values {
		if p.Symbol(i) < 0 {
			packed = packEntry(packed, v)
		}
	}
	return table.Phase(packed)
}

func packEntry(packed []byte, v value) []byte {
	l, isList := v.(*list)
	if !isList {
		return table.AppendWord(packed, table.Integer, int64(v.(integer)))
	}
	kind := table.List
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
		switch symbol := p.Symbol(i); {
		case symbol < 0:
			values[i] = unpackEntry(&words)
		case r.Counters[symbol].IsLarge:
			values[i] = &polynomial{[]value{integer(0), integer(1)}}
		default:
			values[i] = integer(r.Counters[symbol].Value)
		}
	}
	return values
}

func unpackEntry(words *table.Words) value {
	kind, number := words.Next()
	if kind == table.Integer {
		return integer(number)
	}
	l := &list{items: make([]value, number), isTuple: kind == table.Tuple}
	for i := range l.items {
		l.items[i] = unpackEntry(words)
	}
	return l
}
