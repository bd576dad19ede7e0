package main

import (
	"context"
	"math/big"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/report/figure"
	"relayproof/internal/report/table"
	"relayproof/verify"
)

func newApprox() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "approx",
		Short: "Measure the paper's approximation of C, and of the delay",
		Long: `Set the approximation (34) of the constant C, and the delay that follows from it, beside the
exact values. An error is approximate/exact - 1. All digits are certified. With link
probabilities, --exact adds the minimal polynomial of C and an interval that isolates it.`,
		Example: `  verify approx
  verify approx --lambda 0.25 --digits 50
  verify approx --gamma-db 5,8,20 --plot error.svg
  verify approx --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --exact`,
		Args: cobra.NoArgs,
	}
	flags, o := newNetworkFlags(cmd, true), newOutput(cmd).withPrecision(usualDigits)
	plot := newPlotFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases, request, err := flags.plan(o)
		if err != nil {
			return err
		}
		if request.Method == decimal.Float64 {
			o.note("approx is quick enough to certify, so it does not use float64")
		}
		results, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (verify.Approximation, error) {
			return verify.Approximate(ctx, s.net, s.traffic, request)
		})
		if err != nil {
			return flags.explain(err)
		}
		t := table.Table{Inputs: withRequest(flags.inputs(), request), Quiet: []string{"stable"}}
		for i, a := range results {
			o.noteTraffic(a.Stable, a.Lambda, a.SaturationThroughput)
			t.Rows = append(t.Rows, approxRow(cases[i].key, a, request.Method == decimal.Exact))
			if len(a.CPolynomial) > 2 {
				o.note("C is irrational, so it is given as the only root of c_polynomial in c_interval, and as certified digits")
			}
		}
		if err := o.print(t); err != nil {
			return err
		}
		panel := func(label string, pick func(verify.Approximation) decimal.Number) figure.Panel {
			return sweepPanel(figure.Panel{YLabel: label, Percent: true}, cases, func(i int) (decimal.Number, decimal.Value) {
				return results[i].Lambda, decimal.ValueOf(pick(results[i]), decimal.Certified)
			})
		}
		return plot.draw(panel("error of C (%)", func(a verify.Approximation) decimal.Number { return a.CError }),
			panel("error of the delay (%)", func(a verify.Approximation) decimal.Number { return a.DelayError }))
	}
	return cmd
}

func approxRow(key table.Row, a verify.Approximation, exact bool) table.Row {
	row := key.With("lambda", table.Number(a.Lambda)).With("stable", table.Bool(a.Stable)).
		With("c", table.Number(a.C)).With("c_approx", table.Number(a.CApprox)).With("c_error", table.Number(a.CError)).
		With("delay", table.Number(a.Delay)).With("delay_approx", table.Number(a.DelayApprox)).With("delay_error", table.Number(a.DelayError))
	if !exact {
		return row
	}
	var polynomial, interval table.Cell
	if a.CPolynomial != nil {
		polynomial = table.Numbers(arith.Map(a.CPolynomial, func(c *big.Int) decimal.Number { return decimal.Number{Text: c.String()} }))
		interval = table.Numbers([]decimal.Number{exactNumber(a.CLow), exactNumber(a.CHigh)})
	}
	return row.With("c_polynomial", polynomial).With("c_interval", interval)
}
