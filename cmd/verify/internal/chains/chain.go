// Package chains holds the command that solves a Markov chain from a user's file.
package chains

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
)

type chainCommand struct {
	*cli.Output
	options chainfile.Options
	start   string
	targets []string
	steps   cli.WholeFlag
	levels  cli.WholeFlag
}

// maxSteps fits an int64. Long before it, a chain is at its long run.
const maxSteps = 1e18

// NewCommand returns "verify chain".
func NewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "chain FILE",
		Short: "Solve your own Markov chain",
		Long: `Solve a chain from a table, a pasted matrix, a dict of dicts, an edge list, MatrixMarket, a .tra,
DRN, or a QBD in JSON. The file may be packed with gzip or xz; - reads standard input. Each state
gets its closed class and its probability within that class. With several classes the long run
depends on the start, which --start gives.

--target adds each state's probability of reaching a target, and the mean number of steps
until it does, which is inf unless that is certain.`,
		Example: `  verify chain weather.csv --exact
  verify chain model.tra --start 0 --steps 10
  verify chain ratings.csv --target default,withdrawn
  verify chain generator.csv --continuous
  verify chain queue.json --digits 30 --levels 5`,
		Args: cli.OneArgument("the file, or - for standard input"),
	}
	c := &chainCommand{
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
		steps:  cli.WholeFlag{Most: maxSteps, Instead: "--start alone gives the long run"},
		levels: cli.WholeFlag{Value: 1, Most: chainfile.MaxStates, Instead: "mean_level covers them all"},
	}
	flags := cmd.Flags()
	flags.StringVar(&c.start, "start", "", "name or number of the `state` from which to give the long run")
	flags.StringArrayVar(&c.targets, "target", nil, "give the first passage to these `states`, as in A,B")
	flags.Var(&c.steps, "steps", "give the distribution `N` steps after --start")
	flags.Var(&c.levels, "levels", "give a QBD's levels from 0 to `K`")
	flags.BoolVar(&c.options.Transpose, "transpose", false, "the columns, not the rows, sum to 1")
	flags.BoolVar(&c.options.Normalize, "normalize", false, "divide each row by its sum")
	flags.BoolVar(&c.options.Continuous, "continuous", false, "the entries are rates, and time is continuous")
	flags.BoolVar(&c.options.IgnoreCase, "ignore-case", false, "names that differ only in letter case are one state")
	cmd.RunE = c.run
	return cmd
}

func (c *chainCommand) given(flag string) bool { return c.Cmd.Flags().Changed(flag) }

// checkFlags refuses what has no meaning for any file.
func (c *chainCommand) checkFlags() error {
	switch {
	case c.options.Continuous && c.options.Normalize:
		return errors.New("--normalize makes probabilities, and --continuous takes rates; give one of them")
	case c.options.Continuous && c.given("steps"):
		return errors.New("a chain in continuous time takes no steps; drop --steps, or use --target for a mean time")
	case c.given("steps") && !c.given("start"):
		return fmt.Errorf("--steps %d needs a state to start from; add --start", c.steps.Value)
	}
	return nil
}

func (c *chainCommand) run(cmd *cobra.Command, arguments []string) error {
	path := arguments[0]
	if err := c.checkFlags(); err != nil {
		return err
	}
	request, err := c.Request(1)
	if err != nil {
		return err
	}
	file, err := cli.Open(cmd, path)
	if err != nil {
		return err
	}
	defer cli.CloseInput(file)
	t, err := cli.Watched(cmd, func(ctx context.Context) (table.Table, error) {
		return c.solve(ctx, file, path, request)
	})
	if errors.Is(err, arith.ErrIrrational) {
		return fmt.Errorf("%s: %w; drop --exact, and use --digits for certified digits", path, err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	t.Inputs = c.inputs(path, request)
	return c.Print(t)
}

func (c *chainCommand) inputs(path string, request decimal.Request) table.Row {
	count := func(flag string, f cli.WholeFlag) table.Cell {
		if !c.given(flag) {
			return table.Cell{}
		}
		return table.Count(f.Value)
	}
	inputs := table.Row{}.
		With("file", table.Text(path)).
		With("start", table.Text(c.start)).
		With("transpose", table.Bool(c.options.Transpose))
	return cli.WithRequest(inputs, request).
		With("normalize", table.Bool(c.options.Normalize)).
		With("continuous", table.Bool(c.options.Continuous)).
		With("target", table.Texts(c.targets)).
		With("steps", count("steps", c.steps)).
		With("levels", count("levels", c.levels)).
		With("ignore_case", table.Bool(c.options.IgnoreCase))
}

func (c *chainCommand) solve(
	ctx context.Context,
	file io.Reader,
	path string,
	request decimal.Request,
) (table.Table, error) {
	chain, err := chainfile.Read(file, path, c.options)
	if err != nil {
		return table.Table{}, err
	}
	c.Notes = chain.Notes
	if chain.QBD != nil {
		return c.solveQBD(ctx, chain, request)
	}
	return c.solveFinite(ctx, chain, path, request)
}
