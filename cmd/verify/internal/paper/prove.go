package paper

import (
	"context"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type proveCommand struct {
	*cli.Output
	hops int
}

// NewProve returns "verify prove".
func NewProve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prove 'QUANTITY = FORMULA'",
		Short: "Prove or refute your own formula or bound",
		Long: `Prove an equation or an inequality for all parameters, or refute it at an exact point. The
quantity is throughput (at saturation), delay or empty, for 1 to 3 hops. In place of = you may
write <, <=, > or >=.

The symbols are lambda, p10, p20, p11, ps, and per-node forms such as p10_2; a plain p10 or p20 is
shared by every node. ~x is 1 - x. Three hops add the paper's constant C and its functions, such
as K11; a proof must then hold whatever C is.

What is neither proved nor refuted is undecided. The exit code is 1 unless the verdict is proved.`,
		Example: `  verify prove 'throughput = ps/(2 - p20)' --hops 2
  verify prove 'delay = ~lambda/(p10 - lambda)' --hops 1
  verify prove 'delay > 1/ps' --hops 2
  verify prove "empty = K'(1)/K11'(1)" --hops 3`,
		Args: cli.OneArgument("the equation or inequality, in quotes"),
	}
	c := &proveCommand{Output: cli.NewOutput(cmd)}
	cmd.Flags().IntVar(&c.hops, "hops", 3, "`count` of hops")
	cmd.RunE = c.run
	return cmd
}

func (c *proveCommand) run(cmd *cobra.Command, arguments []string) error {
	f, err := cli.Watched(cmd, func(ctx context.Context) (verify.Finding, error) {
		return verify.Prove(ctx, arguments[0], c.hops)
	})
	if err != nil {
		return err
	}
	inputs := table.Row{}.With("equation", table.Text(f.Statement)).With("hops", table.Count(c.hops))
	row := table.Row{}.With("verdict", table.Text(f.Verdict)).With("evidence", table.Text(f.Evidence))
	return c.Conclude(table.Table{Inputs: inputs, Rows: []table.Row{row}}, f.Verdict != verify.Proved)
}
