package main

// approx --worst

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

func (c *approxCommand) runWorst(cmd *cobra.Command) error {
	unused := []string{"lambda", "load", "digits", "exact", "method", "plot"}
	if i := slices.IndexFunc(unused, cmd.Flags().Changed); i >= 0 {
		return fmt.Errorf("--worst conflicts with --%s, since it gives rigorous bounds over every load; "+
			"give one of them", unused[i])
	}
	cases, lastDB, err := c.flags.overSNRs()
	if err != nil {
		return err
	}
	results, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (verify.WorstCase, error) {
		return verify.Worst(ctx, s.net, lastDB)
	})
	if err != nil {
		return c.flags.explain(err)
	}
	t := table.Table{
		Inputs:  c.flags.inputs().With("worst", table.Bool(true)),
		Closing: []string{c.networkSentence(), "At every stable load, each error lies between lowest and highest."},
	}
	if lastDB == nil {
		t.Quiet = []string{"lowest_gamma_db", "highest_gamma_db"}
	}
	for i, found := range results {
		if !found.C.Tight || !found.Delay.Tight {
			c.note("%sthe bounds hold, but the search ended with one over 2 %% from the value reached",
				cases[i].prefix())
		}
		t.Rows = append(t.Rows,
			c.labelled(cases[i], c.worstRow("c_error", found.C)),
			c.labelled(cases[i], c.worstRow("delay_error", found.Delay)))
	}
	c.narrow(&t, cases, "lowest_reached", "highest_reached")
	return c.print(t)
}

// overSNRs reads networks whose --gamma-db is one number, or an interval from:to. For one number, lastDB is nil.
func (f *networkFlags) overSNRs() (cases []scenario, lastDB *big.Rat, err error) {
	text := f.text("gamma-db")
	first, last, isInterval := strings.Cut(text, ":")
	firstDB, err := arith.ParseRat(first)
	if isInterval && err == nil {
		lastDB, err = arith.ParseRat(last)
	}
	if err != nil {
		f.fail("gamma-db", fmt.Errorf(
			"%.40q is not an SNR or an interval; with --worst, give one number, or from:to with no step", text))
	}
	grid, err := f.networks()
	if err != nil {
		return nil, nil, err
	}
	varied := f.varied()
	for _, n := range grid {
		n.Channel.GammaDB = firstDB
		if err := n.Validate(); err != nil {
			return nil, nil, err
		}
		cases = append(cases, scenario{net: n, at: locate(n, varied).without(snr)})
	}
	return cases, lastDB, nil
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
		gamma = exactCell(e.GammaDB)
	}
	return row.
		With(end+"_reached", c.errorCell(e.Reached)).
		With(end+"_load", exactCell(e.Load)).
		With(end+"_gamma_db", gamma)
}
