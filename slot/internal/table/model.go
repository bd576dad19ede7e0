package table

import (
	"relayproof/arith"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

// Model is what a model's top level declares. It never changes.
type Model struct {
	// Variables are the arguments of slot.
	Variables []Variable
	// Counters are the unbounded numbers of the state. A counter's index in this list is its symbol.
	Counters []Place
	// First is the state in which the model starts.
	First Region
	// Means are the variables that are not lists and the counters in those that are, and then the recorded names.
	Means      []string
	Parameters []*term.Term
	// Constants are the numbers that the top level assigns, and the parameters that are set.
	Constants []Constant
	Outputs   []Output
	Claims    []Claim
	// At is where slot is defined.
	At syntax.Position
}

// Variable is an argument of slot.
type Variable struct {
	Name string
	At   syntax.Position

	IsList, ShowsBooleans bool
}

// Place is a variable, or an item of one.
type Place struct {
	// Name is as in "n" or "q[1]".
	Name     string
	Variable int
	// Path has the item's index in each list that holds it, the outermost first.
	Path []int
}

// CounterNames lists the names of some counters.
func (m *Model) CounterNames(symbols Symbols) (names []string) {
	for symbol := range symbols.All() {
		names = append(names, m.Counters[symbol].Name)
	}
	return names
}

// ParameterNames lists the names of the Parameters.
func (m *Model) ParameterNames() []string {
	return arith.Map(m.Parameters, func(x *term.Term) string { return x.Name })
}

// Constant is a name with its first value.
type Constant struct{ Name, Text string }

// Output is a top-level name that is computed from means.
type Output struct {
	Name string
	Term *term.Term
}

// Claim says that its condition holds, or with IsStability that the model is stable just where it does.
type Claim struct {
	Label       string
	IsStability bool
	// Condition is 1 where it holds, and 0 where it fails.
	Condition *term.Term
	// At is where the call that made the claim starts.
	At syntax.Position
}
