package paper

// approx --worst

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

func (c *approxCommand) runWorst(cmd *cobra.Command) error {
	unused := []string{"lambda", "load", "digits", "exact", "method", "plot"}
	if i := slices.IndexFunc(unused, cmd.Flags().Changed); i >= 0 {
		return fmt.Errorf("--worst conflicts with --%s, since it gives rigorous bounds over every load; "+
			"give one of them", unused[i])
	}
	cases, lastDB, err := c.flags.OverSNRs()
	if err != nil {
		return err
	}
	results, err := sweep.Run(cmd, cases, func(ctx context.Context, s sweep.Case) (verify.WorstCase, error) {
		return verify.Worst(ctx, s.Net, lastDB)
	})
	if err != nil {
		return c.flags.Explain(err)
	}
	t := table.Table{
		Inputs:  c.flags.Inputs().With("worst", table.Bool(true)),
		Closing: []string{c.networkSentence(), "At every stable load, each error lies between lowest and highest."},
	}
	if lastDB == nil {
		t.Quiet = []string{"lowest_gamma_db", "highest_gamma_db"}
	}
	for i, found := range results {
		if !found.C.Tight || !found.Delay.Tight {
			c.Note("%sthe bounds hold, but the search ended with one over 2 %% from the value reached",
				cases[i].Prefix())
		}
		t.Rows = append(t.Rows,
			cases[i].Labelled(c.Output, c.worstRow("c_error", found.C)),
			cases[i].Labelled(c.Output, c.worstRow("delay_error", found.Delay)))
	}
	sweep.Narrow(c.Output, &t, cases, "lowest_reached", "highest_reached")
	return c.Print(t)
}

func (c *approxCommand) worstRow(quantity string, r verify.ErrorRange) table.Row {
	row := table.Row{}.
		With("quantity", table.Text(quantity)).
		With("lowest", c.errorCell(r.Lowest.Bound)).
		With("highest", c.errorCell(r.Highest.Bound))
	row = c.withPlace(row, "lowest", r.Lowest)
	return c.withPlace(row, "highest", r.Highest)
}

func (c *approxCommand) withPlace(row table.Row, end string, e verify.Extreme) table.Row {
	var gamma table.Cell
	if e.GammaDB != nil {
		gamma = cli.ExactCell(e.GammaDB)
	}
	return row.
		With(end+"_reached", c.errorCell(e.Reached)).
		With(end+"_load", cli.ExactCell(e.Load)).
		With(end+"_gamma_db", gamma)
}
