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

	IsLength, IsCounter bool
}

// Entries lists the numbers of a state.
func (m *Model) Entries(state Region) (entries []Entry) {
	words := Words(state.Phase)
	for i, v := range m.Variables {
		entries = appendEntries(entries, Entry{Variable: i, Name: v.Name}, &words, state.Counters)
	}
	return entries
}

// appendEntries takes an entry that has only its variable and its name.
func appendEntries(entries []Entry, e Entry, words *Words, counters []Extent) []Entry {
	kind, number := words.Next()
	switch kind {
	case Integer:
		e.Value = number
		return append(entries, e)
	case Counter:
		e.Value, e.IsCounter = counters[number].Value, true
		return append(entries, e)
	}
	entries = append(entries, Entry{Variable: e.Variable, Name: "len(" + e.Name + ")", Value: number, IsLength: true})
	for i := range number {
		item := Entry{Variable: e.Variable, Name: fmt.Sprintf("%s[%d]", e.Name, i)}
		entries = appendEntries(entries, item, words, counters)
	}
	return entries
}

// Spot is where a number lies in a state. Offset counts the earlier [Model.Entries] of its variable.
type Spot struct {
	Variable, Offset int
	IsCounter        bool
}

// Numbers yields the values of [Model.Entries] with no names, which is quick enough for a million states.
func (m *Model) Numbers(state Region) iter.Seq2[Spot, int64] {
	return func(yield func(Spot, int64) bool) {
		words := Words(state.Phase)
		for i := range m.Variables {
			for offset, count := 0, 1; offset < count; offset++ {
				kind, number := words.Next()
				switch kind {
				case List, Tuple:
					count += int(number)
				case Counter:
					number = state.Counters[number].Value
				}
				if !yield(Spot{i, offset, kind == Counter}, number) {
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
