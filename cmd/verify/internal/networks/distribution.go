package networks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainview"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov/line"
	"relayproof/network"
)

type distributionCommand struct {
	*listing
	plot *cli.PlotFlag
}

// NewDistribution returns "verify distribution".
func NewDistribution() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "distribution",
		Short: "Print a network's stationary distribution",
		Long: `Print the stationary probability of each state, from the solver behind solve and check. The queue
is never truncated: --levels only ends the list, and "beyond" is the probability that is left. With
an infinite source, each level from 1 on times the matrix R is the next, for bernoulli and geometric
arrivals. Every digit stands on a rigorous bound.`,
		Example: `  verify distribution --lambda 0.25 --levels 10 --plot queue.svg
  verify distribution --hops 2 --p10 4/5 --p20 1/5 --lambda 3/10 --exact
  verify distribution --source-buffer 50 --load 0.9 --format csv`,
		Args: cobra.NoArgs,
	}
	c := &distributionCommand{listing: newListing(cmd, "longest source queue to list; all of a finite buffer, or else")}
	c.plot = cli.NewPlotFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *distributionCommand) run(cmd *cobra.Command, _ []string) error {
	s, request, err := c.plan()
	if err != nil {
		return err
	}
	isInfinite := s.Net.SourceBuffer == network.Unlimited
	if !isInfinite && !cmd.Flags().Changed("levels") {
		c.levels.Value = int64(s.Net.SourceBuffer)
	}
	d, err := cli.Watched(cmd, func(ctx context.Context) (line.Distribution, error) {
		return line.Stationary(ctx, s.Net, s.Traffic, int(c.levels.Value), request)
	})
	if errors.Is(err, arith.ErrIrrational) && s.Traffic.Arrivals.Law == network.Poisson {
		return fmt.Errorf("%w; drop --exact, and use --digits for certified digits", err)
	}
	if err != nil {
		return c.explain(s, err)
	}
	t := table.Table{Inputs: c.inputs(request), Rows: []table.Row{}}
	t.Summary = table.Row{}.
		With("lambda", table.Number(d.Lambda)).
		With("stable", table.Bool(d.Stable)).
		With("beyond", table.Number(d.Beyond)).
		With("method", table.Text(d.Method))
	if isInfinite {
		t.Summary = t.Summary.With("R", table.Matrix(d.R))
	}
	c.NoteMethod(d.Method)
	if !d.Stable {
		return c.printUnstable(t, d)
	}
	if isInfinite && d.R == nil {
		c.Note("R is left out: poisson arrivals and batches have none, and it is listed only up to %d entries",
			line.MaxListed)
	}
	if err := c.printStable(t, d); err != nil {
		return err
	}
	return c.plot.Draw(chainview.Panel(d))
}

func (c *distributionCommand) printUnstable(t table.Table, d line.Distribution) error {
	c.NoteTraffic(false, d.Lambda, d.SaturationThroughput)
	if c.plot.Path != "" {
		c.Note("there is no distribution to plot")
	}
	if c.Format == table.CSV {
		return c.Emit([]byte("queues,probability\n"))
	}
	t.Closing = []string{"The network is unstable, so it has no stationary distribution."}
	return c.Print(t)
}

func (c *distributionCommand) printStable(t table.Table, d line.Distribution) error {
	withSlot := chainview.ShowsClock(d)
	for i, state := range d.States {
		row := table.Row{}.With("queues", table.Counts(state.Queues)).
			With("probability", table.Number(d.Probabilities[i]))
		if withSlot {
			row = row.With("slot", table.Count(state.Clock))
		}
		t.Rows = append(t.Rows, row)
	}
	beyond := fmt.Sprintf("probability of a source queue above %d is %s", c.levels.Value, d.Beyond)
	t.Closing = []string{stateLegend(withSlot)}
	if d.Beyond.Text != "0" {
		t.Closing = append(t.Closing, "The "+beyond+".")
	}
	switch {
	case c.Format.IsForPeople():
		t.Sections = slices.Concat(c.stateSections(d), c.rateSections(d))
	case c.Format == table.CSV && d.Beyond.Text != "0":
		c.Note("the %s", beyond)
	}
	return c.Print(t)
}

// stateSections is a grid of levels and phases if there is room. Otherwise the states follow the levels' totals.
func (c *distributionCommand) stateSections(d line.Distribution) []table.Section {
	phases, byLevel := chainview.ByPhase(d)
	grid := table.Section{Title: "The probability of each state, with k packets at the source"}
	totals := table.Section{Title: "The probability of k packets at the source"}
	for level, total := range d.Levels {
		key := table.Row{}.With("k", table.Count(level))
		totals.Rows = append(totals.Rows, key.With("probability", table.Number(total)))
		row := key
		for _, phase := range phases[:min(len(phases), mostColumns)] {
			row = row.With(phase, table.Number(cmp.Or(byLevel[phase][level], decimal.Number{Text: "0"})))
		}
		grid.Rows = append(grid.Rows, row.With("total", table.Number(total)))
	}
	switch {
	case len(phases) > 1 && !c.isTooWide(grid):
		return []table.Section{grid}
	case len(phases) == 1:
		return []table.Section{totals}
	case len(d.States) > mostRowsToRead:
		c.Note("the %d states are too many for a table; --format csv or json lists them", len(d.States))
		return []table.Section{totals}
	}
	states, withSlot := table.Section{Title: "The probability of each state"}, chainview.ShowsClock(d)
	for i, state := range d.States {
		key := table.Row{}.With("state", table.Text(chainview.FullName(state, withSlot)))
		states.Rows = append(states.Rows, key.With("probability", table.Number(d.Probabilities[i])))
	}
	return []table.Section{totals, states}
}

// rateSections shows R if there is one, and room for it.
func (c *distributionCommand) rateSections(d line.Distribution) []table.Section {
	if d.R == nil {
		return nil
	}
	withSlot := chainview.ShowsClock(d)
	grid := table.Section{Title: "The matrix R: for k ≥ 1, the probabilities at level k times R are those at k+1"}
	for from, entries := range d.R[:min(len(d.R), mostColumns+1)] {
		row := table.Row{}.With("from/to", table.Text(chainview.Name("k", d.States[from], withSlot)))
		for to, entry := range entries {
			row = row.With(chainview.Name("k+1", d.States[to], withSlot), table.Number(entry))
		}
		grid.Rows = append(grid.Rows, row)
	}
	if c.isTooWide(grid) {
		c.Note("R has %d rows and columns; --format json gives it", len(d.R))
		return nil
	}
	return []table.Section{grid}
}
