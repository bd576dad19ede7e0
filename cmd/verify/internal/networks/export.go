package networks

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile/export"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/network"
)

type exportCommand struct {
	*cli.ExportFlags
	flags *sweep.Flags
}

// NewExport returns "verify export".
func NewExport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export --to prism|tra|drn|mtx",
		Short: "Write a network's chain for PRISM, Storm or a matrix tool",
		Long: `Write the chain of a network with a finite source buffer. Decimals in a row sum to exactly 1;
--exact writes fractions. With --out, a PRISM model gets its .props beside it, and a .tra gets
its .sta, .lab and .srew. Without, the main file goes to standard output.`,
		Example: `  verify export --to prism --source-buffer 50 --lambda 0.25 --out line.pm
  verify export --to tra --p10 3/4 --p20 1/4 --p11 1/4 --source-buffer 5 --lambda 1/4 --exact --out line.tra`,
		Args: cobra.NoArgs,
	}
	c := &exportCommand{flags: sweep.NewArrivalFlags(cmd), ExportFlags: cli.NewExportFlags(cmd)}
	cmd.RunE = c.run
	return cmd
}

func (c *exportCommand) run(*cobra.Command, []string) error {
	build := func(ctx context.Context, request decimal.Request) (*export.Chain, error) {
		s, err := c.flags.Single(true)
		if err != nil {
			return nil, err
		}
		return export.OfNetwork(ctx, s.Net, s.Traffic, request)
	}
	err := c.Export(c.flags.Command("export --to "+c.To), build)
	switch {
	case errors.Is(err, arith.ErrIrrational) && c.flags.Arrivals().Law == network.Poisson:
		return fmt.Errorf("%w; drop --exact", err)
	case errors.Is(err, arith.ErrIrrational):
		return fmt.Errorf("%w; drop --exact, or give --p10, --p20 and --p11", err)
	}
	return err
}
