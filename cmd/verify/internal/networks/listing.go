package networks

// What the commands that list a chain's entries have in common.

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/sweep"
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
	*cli.Output
	flags  *sweep.Flags
	levels cli.WholeFlag
}

func newListing(cmd *cobra.Command, levelsUsage string) *listing {
	l := &listing{
		flags:  sweep.NewArrivalFlags(cmd),
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
		levels: cli.WholeFlag{Value: usualLevels, Most: line.MaxListed, Instead: "export writes a whole chain"},
	}
	cmd.Flags().Var(&l.levels, "levels", levelsUsage)
	return l
}

// plan returns the one case, and asks for few enough digits for a grid if people will read it.
func (l *listing) plan() (sweep.Case, decimal.Request, error) {
	s, err := l.flags.Single(true)
	if err != nil {
		return s, decimal.Request{}, err
	}
	request, err := l.Request(1)
	if l.Format.IsForPeople() && !l.Cmd.Flags().Changed("digits") {
		request.Digits = cli.GridDigits
	}
	return s, request, err
}

func (l *listing) inputs(request decimal.Request) table.Row {
	return cli.WithRequest(l.flags.Inputs().With("levels", table.Count(l.levels.Value)), request)
}

// explain points from a chain that is too large to print to the command that writes it.
func (l *listing) explain(s sweep.Case, err error) error {
	tooLarge, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	if !isTooLarge || strings.Contains(tooLarge.Unit, "method") {
		return l.flags.Explain(err)
	}
	remedy := "use: "
	if tooLarge.Unit == "listed states" || l.Cmd.Name() == "matrix" && l.Cmd.Flags().Changed("levels") {
		remedy = "give fewer --levels, or use: "
	}
	return fmt.Errorf("too large to print: %w; %s%s", err, remedy, l.exportCommand(s))
}

// exportCommand supplies the finite source buffer and the traffic that export needs.
func (l *listing) exportCommand(s sweep.Case) string {
	words := l.flags.Arguments()
	if s.Net.SourceBuffer == network.Unlimited {
		if i := slices.Index(words, "--source-buffer"); i >= 0 {
			words = slices.Delete(words, i, i+2)
		}
		words = append(words, "--source-buffer", "50")
	}
	if !l.flags.HasTraffic() {
		words = append(words, "--load", "0.5")
	}
	return "verify export --to mtx --out chain.mtx " + strings.Join(words, " ")
}

func (l *listing) isTooWide(grid table.Section) bool {
	return len(grid.Rows[0]) > 1+mostColumns || l.Format == table.Plain && !grid.FitsScreen()
}

func stateLegend(hasClock bool) string {
	legend := "A state is the queue lengths at the start of a slot, the source's first."
	if hasClock {
		legend += " t is the slot's place in MH's schedule."
	}
	return legend
}
