// Package export writes the chain of a network or a slot model in the formats of PRISM, Storm and MatrixMarket.
package export

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
)

// Target is a format to export to.
type Target string

const (
	PRISM        Target = "prism"
	Tra          Target = "tra"
	DRN          Target = "drn"
	MatrixMarket Target = "mtx"
)

// Part is one file of an export. Those after the first go beside it, under their own extensions.
type Part struct {
	Extension string
	Content   []byte
}

// Writer returns the function that writes a target's files. The title goes into a comment, where the format has them.
func Writer(target Target) (func(e *Chain, title string) []Part, error) {
	switch target {
	case PRISM:
		return (*Chain).prism, nil
	case Tra:
		return (*Chain).explicit, nil
	case DRN:
		return (*Chain).drn, nil
	case MatrixMarket:
		return (*Chain).matrixMarket, nil
	}
	return nil, fmt.Errorf("unknown export format %.40q; give --to prism, tra, drn or mtx", target)
}

// Chain is a finite chain, with its numbers written out. Its first state is the initial one.
type Chain struct {
	module string
	// remarks explain a PRISM model, and lead up to its properties.
	remarks, properties string
	variables           []variable
	states              []exportedState
	rewards             []reward
	// empty, if there is such a label, is its PRISM condition.
	empty string
}

type variable struct {
	name            string
	lowest, highest int
}

type exportedState struct {
	values  []int
	targets []int // ascending
	// probabilities go with the targets. States may share them.
	probabilities []string
	isEmpty       bool
}

type reward struct {
	name string
	// values has one for each state.
	values []string
	// formula, if there is one, gives them all in PRISM.
	formula string
	// extension, if there is one, ends the name of its file in a tra export.
	extension string
}

func (e *Chain) addState(s exportedState) {
	for k, value := range s.values {
		e.variables[k].lowest = min(e.variables[k].lowest, value)
		e.variables[k].highest = max(e.variables[k].highest, value)
	}
	e.states = append(e.states, s)
}

func (e *Chain) variableNames() []string {
	return arith.Map(e.variables, func(v variable) string { return v.name })
}

// assignments writes each variable and its value by the layout, joined by " & ".
func (e *Chain) assignments(s exportedState, layout string) string {
	parts := make([]string, len(s.values))
	for k, value := range s.values {
		parts[k] = fmt.Sprintf(layout, e.variables[k].name, value)
	}
	return strings.Join(parts, " & ")
}

// guard is the condition that holds in just this state.
func (e *Chain) guard(s exportedState) string { return e.assignments(s, "%s=%d") }

func (s exportedState) tuple() string {
	return "(" + strings.Join(arith.Map(s.values, strconv.Itoa), ",") + ")"
}

func (e *Chain) transitions() (count int) {
	for _, s := range e.states {
		count += len(s.targets)
	}
	return count
}

// explicit writes PRISM's explicit files, which have no place for a title.
func (e *Chain) explicit(string) []Part {
	parts := []Part{{".tra", e.traFile()}, {".sta", e.staFile()}, {".lab", e.labFile()}}
	for k, r := range e.rewards {
		parts = append(parts, Part{e.rewardExtension(k), r.srewFile()})
	}
	return parts
}

// rewardExtension numbers several rewards from 1, unless they have extensions of their own.
func (e *Chain) rewardExtension(k int) string {
	switch {
	case e.rewards[k].extension != "":
		return e.rewards[k].extension
	case len(e.rewards) == 1:
		return ".srew"
	}
	return fmt.Sprint(k+1, ".srew")
}

func (e *Chain) traFile() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# Transitions (DTMC)\n%d %d\n", len(e.states), e.transitions())
	e.writeEntries(&out, 0)
	return out.Bytes()
}

// writeEntries writes a line for each transition, with the states numbered from first.
func (e *Chain) writeEntries(out *bytes.Buffer, first int) {
	for i, s := range e.states {
		for k, target := range s.targets {
			fmt.Fprintf(out, "%d %d %s\n", first+i, first+target, s.probabilities[k])
		}
	}
}

func (e *Chain) staFile() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# States\n(%s)\n", strings.Join(e.variableNames(), ","))
	for i, s := range e.states {
		fmt.Fprintf(&out, "%d:%s\n", i, s.tuple())
	}
	return out.Bytes()
}

func (e *Chain) labFile() []byte {
	var out bytes.Buffer
	out.WriteString("# Labels\n0=\"init\" 1=\"deadlock\"")
	if e.empty != "" {
		out.WriteString(` 2="empty"`)
	}
	out.WriteString("\n")
	for i, s := range e.states {
		switch {
		case i == 0 && s.isEmpty:
			out.WriteString("0: 0 2\n")
		case i == 0:
			out.WriteString("0: 0\n")
		case s.isEmpty:
			fmt.Fprintf(&out, "%d: 2\n", i)
		}
	}
	return out.Bytes()
}

func (r reward) srewFile() []byte {
	var lines bytes.Buffer
	rewarded := 0
	for i, value := range r.values {
		if value != "0" {
			fmt.Fprintf(&lines, "%d %s\n", i, value)
			rewarded++
		}
	}
	const header = "# Reward structure %q\n# State rewards\n%d %d\n"
	return append(fmt.Appendf(nil, header, r.name, len(r.values), rewarded), lines.Bytes()...)
}

const drnHeader = `// %s
@type: DTMC
@parameters

@reward_models
%s
@nr_states
%d
@nr_choices
%d
@model
`

func (e *Chain) drn(title string) []Part {
	var out bytes.Buffer
	rewards := e.rewards
	names := strings.Join(arith.Map(rewards, func(r reward) string { return r.name }), " ")
	fmt.Fprintf(&out, drnHeader, title, names, len(e.states), len(e.states))
	noRewards := bracketed(slices.Repeat([]string{"0"}, len(rewards)))
	for i, s := range e.states {
		fmt.Fprintf(&out, "state %d%s", i, bracketed(arith.Map(rewards, func(r reward) string { return r.values[i] })))
		if i == 0 {
			out.WriteString(" init")
		}
		if s.isEmpty {
			out.WriteString(" empty")
		}
		fmt.Fprintf(&out, "\n//[%s]\n\taction 0%s\n", e.guard(s), noRewards)
		for k, target := range s.targets {
			fmt.Fprintf(&out, "\t\t%d : %s\n", target, s.probabilities[k])
		}
	}
	return []Part{{".drn", out.Bytes()}}
}

// bracketed writes a list of DRN rewards, after a space. With none it writes nothing.
func bracketed(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return " [" + strings.Join(values, ", ") + "]"
}

func (e *Chain) matrixMarket(title string) []Part {
	var out bytes.Buffer
	out.WriteString("%%MatrixMarket matrix coordinate real general\n")
	fmt.Fprintf(&out, "%% %s\n", title)
	fmt.Fprintf(&out, "%% Each row's state, as (%s):\n", strings.Join(e.variableNames(), ","))
	for i, s := range e.states {
		fmt.Fprintf(&out, "%% %d %s\n", i+1, s.tuple())
	}
	fmt.Fprintf(&out, "%d %d %d\n", len(e.states), len(e.states), e.transitions())
	e.writeEntries(&out, 1)
	return []Part{{".mtx", out.Bytes()}}
}

var exact = arith.Rat{}
