package models

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile/export"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/slot"
)

type modelExportCommand struct {
	*cli.ExportFlags
	flags *modelFlags
}

func newModelExport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export FILE --to prism|tra|drn|mtx",
		Short: "Write a finite model's chain for PRISM, Storm or a matrix tool",
		Long: `Write the chain of a model that has finitely many states, with a reward for each mean. Decimals
in a row sum to exactly 1; --exact writes fractions. The files are as for "verify export".`,
		Example: `  verify model export examples/tasep.slot --to prism --out tasep.pm`,
	}
	c := &modelExportCommand{flags: newModelFlags(cmd), ExportFlags: cli.NewExportFlags(cmd)}
	cmd.RunE = c.run
	return cmd
}

func (c *modelExportCommand) run(_ *cobra.Command, arguments []string) error {
	cases, err := c.flags.read(arguments[0])
	if err != nil {
		return err
	}
	if len(cases) > 1 {
		return errors.New("an export is one chain; give each --set one value")
	}
	command := "verify model export " + inShell(c.flags.path) + " --to " + c.To
	for _, set := range c.flags.sets {
		command += " --set " + inShell(set)
	}
	return c.Export(command, func(ctx context.Context, request decimal.Request) (*export.Chain, error) {
		m, err := slot.Load(c.flags.source, cases[0])
		if err != nil {
			return nil, c.flags.blame(cases[0], err)
		}
		ctx, cancel := c.flags.limit.apply(ctx)
		defer cancel()
		chain, err := export.OfModel(ctx, m, request)
		return chain, c.flags.limit.explain(c.flags.blame(cases[0], err))
	})
}
