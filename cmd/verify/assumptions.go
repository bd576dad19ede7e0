package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/internal/report/table"
	"relayproof/verify"
)

func newAssumptions() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "assumptions",
		Short: "Measure the error that A1, A2, A3 and the approximation of C each cause",
		Long: `Measure what each simplification costs a three-hop network: its value with the simplification
over its value without, minus 1. A2 (near interferers only) and A3 (relay buffer 1, against 50)
are each lifted alone, and A1 (reach of two hops) with A2 already lifted. The throughput is that
at saturation. An error in delay is left out where the lifted network is unstable.`,
		Example: `  verify assumptions
  verify assumptions --gamma-db 15 --load 0.8`,
		Args: cobra.NoArgs,
	}
	flags, o := newNetworkFlags(cmd, true), newOutput(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases, err := flags.scenarios()
		if err != nil {
			return err
		}
		rows, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (table.Row, error) {
			lambda, costs, err := verify.Costs(ctx, s.net, s.traffic)
			row := s.key.With("lambda", table.Number(lambda))
			for _, c := range costs {
				row = row.With("delay_"+strings.ToLower(c.Name), table.Number(c.Delay.Number))
			}
			for _, c := range costs {
				row = row.With("throughput_"+strings.ToLower(c.Name), table.Number(c.Throughput.Number))
			}
			return row, err
		})
		if err != nil {
			return err
		}
		return o.print(table.Table{Inputs: flags.inputs(), Rows: rows})
	}
	return cmd
}
