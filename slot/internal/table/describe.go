package table

import (
	"fmt"
	"strconv"
	"strings"

	"relayproof/arith"
)

// Describe writes a region as in "n = 3, on = False", or "n large, on = False".
func (m *Model) Describe(r Region) string {
	const longest = 300
	described := []rune(strings.Join(m.Assignments(r), ", "))
	if len(described) > longest {
		return string(described[:longest]) + "…"
	}
	return string(described)
}

// Assignments writes each variable of a region, as in "n = 3".
func (m *Model) Assignments(r Region) (parts []string) {
	words := Words(r.Phase)
	for _, v := range m.Variables {
		shown := v.show(&words, r.Counters)
		if shown == large {
			parts = append(parts, v.Name+" "+large)
		} else {
			parts = append(parts, v.Name+" = "+shown)
		}
	}
	return parts
}

// Literal writes the lowest state of a region as Python's repr does, with 0 and 1 for the booleans.
func (m *Model) Literal(r Region) string {
	words := Words(r.Phase)
	lowest := arith.Map(r.Counters, func(e Extent) Extent { return Extent{Value: e.Value} })
	return bracketed(Tuple, arith.Map(m.Variables, func(Variable) string { return Variable{}.show(&words, lowest) }))
}

// large stands for the value of a large counter.
const large = "large"

func (v Variable) showNumber(number int64) string {
	switch {
	case v.ShowsBooleans && number == 0:
		return "False"
	case v.ShowsBooleans && number == 1:
		return "True"
	}
	return strconv.FormatInt(number, 10)
}

// show writes the next integer or list, as Python does.
func (v Variable) show(words *Words, counters []Extent) string {
	kind, number := words.Next()
	switch {
	case kind == Integer:
		return v.showNumber(number)
	case kind == Counter && counters[number].IsLarge:
		return large
	case kind == Counter:
		return strconv.FormatInt(counters[number].Value, 10)
	}
	items := make([]string, number)
	for i := range items {
		items[i] = v.show(words, counters)
	}
	return bracketed(kind, items)
}

func bracketed(kind Kind, items []string) string {
	joined := strings.Join(items, ", ")
	switch {
	case kind == List:
		return "[" + joined + "]"
	case len(items) == 1:
		return "(" + joined + ",)"
	}
	return "(" + joined + ")"
}

// StateError is a mistake that shows when the slot runs from a state.
type StateError struct {
	Mistake error
	State   string
}

func (e *StateError) Error() string { return fmt.Sprintf("%v (in the state %s)", e.Mistake, e.State) }
func (e *StateError) Unwrap() error { return e.Mistake }
