package paper

import (
	"context"
	"fmt"
	"math/big"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type approxCommand struct {
	*cli.Output
	flags *sweep.Flags
	plot  *cli.PlotFlag
	worst bool
}

// NewApprox returns "verify approx".
func NewApprox() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "approx",
		Short: "Measure the paper's approximation of C, and of the delay",
		Long: `Set the approximation (34) of the constant C, and the delay that follows from it, beside the
exact values. An error is approximate/exact - 1: a percentage in a table, and a plain ratio in
JSON and CSV. All digits are certified. With link probabilities, --exact adds the minimal
polynomial of C and an interval that isolates it.

--worst bounds both errors over every stable load, and with --gamma-db A:B over that interval too.`,
		Example: `  verify approx
  verify approx --lambda 0.25 --digits 50
  verify approx --gamma-db 5,8,20 --plot error.svg
  verify approx --worst --gamma-db 0:40
  verify approx --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --exact`,
		Args: cobra.NoArgs,
	}
	c := &approxCommand{
		flags:  sweep.NewTrafficFlags(cmd).Sweeping(),
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
		plot:   cli.NewPlotFlag(cmd),
	}
	cmd.Flags().BoolVar(&c.worst, "worst", false, "bound the errors over every stable load")
	cmd.RunE = c.run
	return cmd
}

func (c *approxCommand) run(cmd *cobra.Command, _ []string) error {
	if c.worst {
		return c.runWorst(cmd)
	}
	cases, request, err := c.flags.Plan(c.Output)
	if err != nil {
		return err
	}
	if request.Method == decimal.Float64 {
		c.Note("approx is quick enough to certify, so it does not use float64")
	}
	results, err := sweep.Run(cmd, cases, func(ctx context.Context, s sweep.Case) (verify.Approximation, error) {
		return verify.Approximate(ctx, s.Net, s.Traffic, request)
	})
	if err != nil {
		return c.flags.Explain(err)
	}
	t := table.Table{Inputs: cli.WithRequest(c.flags.Inputs(), request), Quiet: []string{"stable"}}
	t.Closing = []string{c.networkSentence(), "An error is approximate/exact - 1."}
	for i, a := range results {
		cases[i].NoteStability(c.Output, a.Stable, a.Lambda, a.SaturationThroughput)
		if degree := len(a.CPolynomial) - 1; degree > 1 {
			c.Note("C is irrational, so it is given as the only root of c_polynomial in c_interval, " +
				"and as certified digits")
		}
		row := c.approxRow(cases[i].Key, a)
		if request.Method == decimal.Exact {
			row = withAlgebraicC(row, a)
		}
		t.Rows = append(t.Rows, cases[i].Labelled(c.Output, row))
	}
	sweep.Narrow(c.Output, &t, cases, "c_approx", "delay_approx")
	if err := c.Print(t); err != nil {
		return err
	}
	return c.plot.Draw(errorPanels(cases, results)...)
}

func errorPanels(cases []sweep.Case, results []verify.Approximation) []figure.Panel {
	var ofC, ofDelay []figure.Point
	for _, a := range results {
		ofC = append(ofC, figure.Point{X: a.Lambda.Float, Y: decimal.ValueOf(a.CError, decimal.Certified)})
		ofDelay = append(ofDelay, figure.Point{X: a.Lambda.Float, Y: decimal.ValueOf(a.DelayError, decimal.Certified)})
	}
	return []figure.Panel{
		sweep.Panel(figure.Panel{YLabel: "error of C (%)", Percent: true}, cases, ofC),
		sweep.Panel(figure.Panel{YLabel: "error of the delay (%)", Percent: true}, cases, ofDelay),
	}
}

func (c *approxCommand) approxRow(key table.Row, a verify.Approximation) table.Row {
	return key.
		With("lambda", table.Number(a.Lambda)).
		With("stable", table.Bool(a.Stable)).
		With("c", table.Number(a.C)).
		With("c_approx", table.Number(a.CApprox)).
		With("c_error", c.errorCell(a.CError)).
		With("delay", table.Number(a.Delay)).
		With("delay_approx", table.Number(a.DelayApprox)).
		With("delay_error", c.errorCell(a.DelayError))
}

// errorCell is a percentage for people.
func (c *approxCommand) errorCell(share decimal.Number) table.Cell {
	if !c.Format.IsForPeople() {
		return table.Number(share)
	}
	return table.Percent(share)
}

// networkSentence names the network by its flags, as typed.
func (c *approxCommand) networkSentence() string {
	f := c.flags
	links := fmt.Sprintf("p10 = %s, p20 = %s and p11 = %s", f.Text("p10"), f.Text("p20"), f.Text("p11"))
	if f.FirstGiven(sweep.LinkFlags...) == "" {
		spacing := "even spacing"
		if f.Text("positions") != "" {
			spacing = "relays at " + f.Text("positions")
		}
		links = fmt.Sprintf("%s, α = %s, γ = %s dB and θ = %s dB",
			spacing, f.Text("alpha"), f.Text("gamma-db"), f.Text("theta-db"))
	}
	return "Network: three hops under S-OPP and A1-A3, with " + links + "."
}

// withAlgebraicC adds C's minimal polynomial and isolating interval, which are null where there is no C.
func withAlgebraicC(row table.Row, a verify.Approximation) table.Row {
	var polynomial, interval table.Cell
	if a.CPolynomial != nil {
		integer := func(c *big.Int) decimal.Number { return decimal.Number{Text: c.String()} }
		polynomial = table.Numbers(arith.Map(a.CPolynomial, integer))
		interval = table.Numbers([]decimal.Number{cli.ExactNumber(a.CLow), cli.ExactNumber(a.CHigh)})
	}
	return row.With("c_polynomial", polynomial).With("c_interval", interval)
}
