package main

// What the commands that list a chain's entries have in common.

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

const (
	usualLevels = 10
	// mostRowsToRead limits the formats for people.
	mostRowsToRead = 2000
	// mostColumns limits a grid, besides its column of names.
	mostColumns = 9
)

type listing struct {
	*output
	flags  *networkFlags
	levels wholeFlag
}

func newListing(cmd *cobra.Command, levelsUsage string) *listing {
	l := &listing{
		flags:  newArrivalFlags(cmd),
		output: newOutput(cmd).withPrecision(usualDigits),
		levels: wholeFlag{value: usualLevels, most: line.MaxListed, instead: "export writes a whole chain"},
	}
	cmd.Flags().Var(&l.levels, "levels", levelsUsage)
	return l
}

// plan returns the one case, and asks for few enough digits for a grid if people will read it.
func (l *listing) plan() (scenario, decimal.Request, error) {
	s, err := l.flags.single(true)
	if err != nil {
		return s, decimal.Request{}, err
	}
	request, err := l.request(1)
	if l.format.IsForPeople() && !l.cmd.Flags().Changed("digits") {
		request.Digits = gridDigits
	}
	return s, request, err
}

func (l *listing) inputs(request decimal.Request) table.Row {
	return withRequest(l.flags.inputs().With("levels", table.Count(l.levels.value)), request)
}

// explain points from a chain that is too large to print to the command that writes it.
func (l *listing) explain(s scenario, err error) error {
	tooLarge, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	if !isTooLarge || strings.Contains(tooLarge.Unit, "method") {
		return l.flags.explain(err)
	}
	remedy := "use: "
	if tooLarge.Unit == "listed states" || l.cmd.Name() == "matrix" && l.cmd.Flags().Changed("levels") {
		remedy = "give fewer --levels, or use: "
	}
	return fmt.Errorf("too large to print: %w; %s%s", err, remedy, l.exportCommand(s))
}

// exportCommand supplies the finite source buffer and the traffic that export needs.
func (l *listing) exportCommand(s scenario) string {
	words := l.flags.arguments()
	if s.net.SourceBuffer == network.Unlimited {
		if i := slices.Index(words, "--source-buffer"); i >= 0 {
			words = slices.Delete(words, i, i+2)
		}
		words = append(words, "--source-buffer", "50")
	}
	if !l.flags.hasTraffic() {
		words = append(words, "--load", "0.5")
	}
	return "verify export --to mtx --out chain.mtx " + strings.Join(words, " ")
}

func (l *listing) isTooWide(grid table.Section) bool {
	return len(grid.Rows[0]) > 1+mostColumns || l.format == table.Plain && !grid.FitsScreen()
}

func stateLegend(hasClock bool) string {
	legend := "A state is the queue lengths at the start of a slot, the source's first."
	if hasClock {
		legend += " t is the slot's place in MH's schedule."
	}
	return legend
}
