package main

import (
	"context"

	"github.com/spf13/cobra"

	"relayproof/internal/report/table"
	"relayproof/verify"
)

func newProve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prove 'QUANTITY = FORMULA'",
		Short: "Prove or refute your own formula",
		Long: `Prove a formula for all parameters, or refute it at an exact point. The quantity is throughput
(at saturation; up to 3 hops), delay or empty (up to 2 hops). The symbols are lambda, p10, p20,
p11, ps, and per-node forms such as p10_2; a plain p10 or p20 is shared by every node. ~x is
1 - x. The exit code is 1 unless the formula is proved.`,
		Example: `  verify prove 'throughput = ps/(2 - p20)' --hops 2
  verify prove 'delay = ~lambda/(p10 - lambda)' --hops 1`,
		Args: oneArgument("the equation, in quotes"),
	}
	o, hops := newOutput(cmd), cmd.Flags().Int("hops", 3, "`count` of hops")
	cmd.RunE = func(cmd *cobra.Command, arguments []string) error {
		f, err := watched(cmd, func(ctx context.Context) (verify.Finding, error) { return verify.Prove(ctx, arguments[0], *hops) })
		if err != nil {
			return err
		}
		return o.conclude(table.Table{
			Inputs: table.Row{}.With("equation", table.Text(f.Statement)).With("hops", table.Count(*hops)),
			Rows:   []table.Row{table.Row{}.With("verdict", table.Text(f.Verdict)).With("evidence", table.Text(f.Evidence))},
		}, f.Verdict != verify.Proved)
	}
	return cmd
}
