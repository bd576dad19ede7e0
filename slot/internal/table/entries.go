package table

import (
	"fmt"
	"iter"
	"slices"
)

// The numbers of a state, one by one.

// Entry is one number of a state, under a name such as "n" or "relays[0]". The length of a list is "len(relays)".
type Entry struct {
	Variable int
	Name     string
	Value    int64
	IsLength bool
}

// Entries lists the numbers of a state.
func (m *Model) Entries(state Region) (entries []Entry) {
	words := Words(state.Phase)
	for i, v := range m.Variables {
		if symbol := m.Symbol(i); symbol >= 0 {
			entries = append(entries, Entry{Variable: i, Name: v.Name, Value: state.Counters[symbol].Value})
		} else {
			entries = appendEntries(entries, i, v.Name, &words)
		}
	}
	return entries
}

func appendEntries(entries []Entry, variable int, name string, words *Words) []Entry {
	kind, number := words.Next()
	if kind == Integer {
		return append(entries, Entry{Variable: variable, Name: name, Value: number})
	}
	entries = append(entries, Entry{variable, "len(" + name + ")", number, true})
	for i := range number {
		entries = appendEntries(entries, variable, fmt.Sprintf("%s[%d]", name, i), words)
	}
	return entries
}

// Spot is where a number lies in a state. Offset counts the earlier [Model.Entries] of its variable.
type Spot struct{ Variable, Offset int }

// Numbers yields the values of [Model.Entries] with no names, which is quick enough for a million states.
func (m *Model) Numbers(state Region) iter.Seq2[Spot, int64] {
	return func(yield func(Spot, int64) bool) {
		for symbol, variable := range m.Counters {
			if !yield(Spot{Variable: variable}, state.Counters[symbol].Value) {
				return
			}
		}
		words := Words(state.Phase)
		for i := range m.Variables {
			for offset, count := 0, 1; offset < count && m.Symbol(i) < 0; offset++ {
				kind, number := words.Next()
				if kind != Integer {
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
func (m *Model) NameAt(state Region, at Spot) string {
	entries := m.Entries(state)
	first := slices.IndexFunc(entries, func(e Entry) bool { return e.Variable == at.Variable })
	return entries[first+at.Offset].Name
}
