package sympy

// The chain's blocks as a Python function of the link probabilities.

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/markov/line"
	"relayproof/network"
)

// chain returns the function that gives the phases and the blocks of an analysed network.
func chain(ctx context.Context, function string, hops int) (string, error) {
	model, err := symbolic.Model(ctx, network.Paper(hops))
	if err != nil {
		return "", err
	}
	b, err := model.Blocks(symbolic.Lambda)
	if err != nil {
		return "", err
	}
	phases := map[string]int{}
	for number, phase := range model.Phases() {
		phases[phaseName(phase)] = number
	}
	links := arith.Map(symbolic.Links(hops).All(), symbolic.Formula.Python)
	lines := []string{
		fmt.Sprintf("def %s(%s):", function, strings.Join(links, ", ")),
		"    return dict(",
		fmt.Sprintf("        phases=[%s],", strings.Join(slices.Sorted(maps.Keys(phases)), ", ")),
	}
	// The model's BoundaryDown is its Down: a source sends its last packet like any other.
	for _, block := range []struct {
		name, meaning string
		matrix        arith.Matrix[symbolic.Formula]
	}{
		{"idle_same", "an empty source stays empty", b.BoundaryLocal},
		{"idle_up", "an empty source gains a packet", b.BoundaryUp},
		{"busy_down", "a busy source ends with one packet fewer", b.Down},
		{"busy_same", "with as many", b.Local},
		{"busy_up", "with one more", b.Up},
	} {
		lines = append(lines, fmt.Sprintf("        %s={  # %s", block.name, block.meaning))
		lines = append(lines, entries(block.matrix, phases)...)
		lines = append(lines, "        },")
	}
	return strings.Join(lines, "\n") + "\n    )\n", nil
}

// phaseName is the relays' queues as a Python string, such as "01".
func phaseName(phase line.Phase) string {
	return strconv.Quote(strings.Join(arith.Map(phase.Relays, strconv.Itoa), ""))
}

// entries lists what is not zero in a block, given each phase's number by its name.
func entries(block arith.Matrix[symbolic.Formula], phases map[string]int) (lines []string) {
	const indent = "            "
	names := slices.Sorted(maps.Keys(phases))
	for _, from := range names {
		for _, to := range names {
			if p := block[phases[from]][phases[to]]; p != symbolic.Zero {
				entry := fmt.Sprintf("%s(%s, %s): %s,", indent, from, to, p.WithBar())
				lines = append(lines, wrap(entry, indent+"    ")...)
			}
		}
	}
	return lines
}
