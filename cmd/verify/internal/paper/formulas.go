package paper

import (
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify"
)

type formulasCommand struct {
	*cli.Output
	flags  *sweep.Flags
	exactC bool
}

// NewFormulas returns "verify formulas".
func NewFormulas() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "formulas [NAME…]",
		Short: "Print the formula sheet, or evaluate formulas from it",
		Long: `Print the paper's formulas as printed, under their equation numbers. The text can be edited and
given to "check --formulas". With names, print only those. With names and a network flag, also
give their values for that network. --exact-c prints our result that determines the constant C.`,
		Example: `  verify formulas > revision.sheet
  verify formulas D2 tau2
  verify formulas --exact-c
  verify formulas tau3 det30b --p10 9/10,1/5,9/10 --p20 4/5,1/10 --p11 1/2 --exact`,
	}
	c := &formulasCommand{
		flags:  sweep.NewTrafficFlags(cmd),
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
	}
	cmd.Flags().BoolVar(&c.exactC, "exact-c", false, "print the polynomials that determine C in a symmetric network")
	cmd.RunE = c.run
	return cmd
}

func (c *formulasCommand) run(_ *cobra.Command, names []string) error {
	evaluates := len(c.flags.Arguments()) > 0
	switch {
	case c.exactC && evaluates:
		return fmt.Errorf(
			"--exact-c prints formulas, and takes no network; for values, use: %s",
			c.flags.Command("approx"),
		)
	case c.exactC && len(names) > 0:
		return fmt.Errorf("--exact-c takes no names; drop %.40q", names[0])
	case c.exactC:
		return c.printExactC(c.Cmd.Context())
	case len(names) == 0 && evaluates:
		example := c.flags.Command("formulas tau3")
		return fmt.Errorf("a network needs formulas to evaluate; name them, as in: %s", example)
	case len(names) == 0 && c.Format == table.Plain:
		return c.Emit([]byte(pgf.Text()))
	case len(names) == 0:
		names = arith.Map(pgf.Sheet().Definitions(), func(d expr.Definition) string { return d.Name })
	}
	s, err := c.flags.Single(false)
	if err != nil {
		return err
	}
	request, err := c.Request(1)
	if err != nil {
		return err
	}
	var t table.Table
	if evaluates {
		t.Inputs = cli.WithRequest(c.flags.Inputs(), request)
	}
	for _, name := range names {
		d, defined := pgf.Sheet().Lookup(name)
		if !defined {
			return fmt.Errorf("the sheet has no formula %.40q; run verify formulas to see them all", name)
		}
		row := table.Row{}.With("name", table.Text(name)).With("reference", table.Text(d.Reference))
		if evaluates {
			value, err := c.evaluate(name, s, request)
			if err != nil {
				return c.flags.Explain(err)
			}
			row = row.With("value", table.Number(value))
		}
		t.Rows = append(t.Rows, row.With("formula", table.Text(d.String())))
	}
	return c.Print(t)
}

func (c *formulasCommand) evaluate(name string, s sweep.Case, request decimal.Request) (decimal.Number, error) {
	var traffic *network.Traffic
	if c.flags.HasTraffic() {
		traffic = &s.Traffic
	}
	value, _, err := verify.Evaluate(c.Cmd.Context(), s.Net, traffic, name, request)
	return value, err
}
