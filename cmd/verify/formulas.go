package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/report/table"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify"
)

func newFormulas() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "formulas [NAME…]",
		Short: "Print the formula sheet, or evaluate formulas from it",
		Long: `Print the paper's formulas as printed, under their equation numbers. The text can be edited and
given to "check --formulas". With names, print only those. With names and a network flag, also
give their values for that network.`,
		Example: `  verify formulas > revision.sheet
  verify formulas D2 tau2
  verify formulas tau3 det30b --p10 9/10,1/5,9/10 --p20 4/5,1/10 --p11 1/2 --exact`,
	}
	flags, o := newNetworkFlags(cmd, true), newOutput(cmd).withPrecision(usualDigits)
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		evaluates := flags.command("") != "verify "
		switch {
		case len(names) == 0 && evaluates:
			return fmt.Errorf("a network needs formulas to evaluate; name them, as in: %s", flags.command("formulas tau3"))
		case len(names) == 0 && o.format == table.Plain:
			return o.emit([]byte(pgf.Text()))
		case len(names) == 0:
			names = arith.Map(pgf.Sheet().Definitions(), func(d expr.Definition) string { return d.Name })
		}
		s, err := flags.single(false)
		if err != nil {
			return err
		}
		request, err := o.request(1)
		if err != nil {
			return err
		}
		var traffic *network.Traffic
		if flags.given("lambda", "load") != "" {
			traffic = &s.traffic
		}
		var t table.Table
		for _, name := range names {
			d, defined := pgf.Sheet().Lookup(name)
			if !defined {
				return fmt.Errorf("the sheet has no formula %.40q; run verify formulas to see them all", name)
			}
			row := table.Row{}.With("name", table.Text(name)).With("reference", table.Text(d.Reference))
			if evaluates {
				value, _, err := verify.Evaluate(cmd.Context(), s.net, traffic, name, request)
				if err != nil {
					return flags.explain(err)
				}
				row, t.Inputs = row.With("value", table.Number(value)), withRequest(flags.inputs(), request)
			}
			t.Rows = append(t.Rows, row.With("formula", table.Text(d.String())))
		}
		return o.print(t)
	}
	return cmd
}
