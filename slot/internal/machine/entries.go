package machine

// The numbers of a state, one by one.

import (
	"fmt"
	"iter"
)

// Entry is one number of a state, under a name such as "n" or "relays[0]". The length of a list is "len(relays)".
type Entry struct {
	Variable int
	Name     string
	Value    int64
	IsLength bool
}

// Entries lists the numbers of a state.
func (p *Program) Entries(s State) (entries []Entry) {
	for i, v := range p.unpack(integer(s.Level), s.Phase) {
		entries = appendEntries(entries, i, p.Variables[i].Name, v)
	}
	return entries
}

func appendEntries(entries []Entry, variable int, name string, v value) []Entry {
	l, isList := v.(*list)
	if !isList {
		return append(entries, Entry{Variable: variable, Name: name, Value: int64(v.(integer))})
	}
	entries = append(entries, Entry{variable, "len(" + name + ")", l.length(), true})
	for i, item := range l.items {
		entries = appendEntries(entries, variable, fmt.Sprintf("%s[%d]", name, i), item)
	}
	return entries
}

// Spot is where a number lies in a state. Offset counts the earlier [Program.Entries] of its variable.
type Spot struct{ Variable, Offset int }

// Numbers yields the values of [Program.Entries] with no names, which is quick enough for a million states.
func (p *Program) Numbers(s State) iter.Seq2[Spot, int64] {
	return func(yield func(Spot, int64) bool) {
		if p.Counter >= 0 && !yield(Spot{Variable: p.Counter}, s.Level) {
			return
		}
		rest := []byte(s.Phase)
		for i := range p.Variables {
			for offset, count := 0, 1; offset < count && i != p.Counter; offset++ {
				kind, number, size := unpackWord(rest)
				rest = rest[size:]
				if kind != packedInteger {
					count += int(number)
				}
				if !yield(Spot{i, offset}, number) {
					return
				}
			}
		}
	}
}

// NameAt names a spot that the state has.
func (p *Program) NameAt(s State, at Spot) string {
	v := p.unpack(integer(s.Level), s.Phase)[at.Variable]
	return appendEntries(nil, at.Variable, p.Variables[at.Variable].Name, v)[at.Offset].Name
}
