package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/analysis"
	"relayproof/internal/chainfile"
	"relayproof/internal/report/table"
)

type chainCommand struct {
	*output
	start     string
	transpose bool
}

func newChain() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "chain FILE",
		Short: "Solve your own discrete-time Markov chain",
		Long: `Solve a chain from a dense CSV or text matrix, MatrixMarket, a PRISM .tra, Storm DRN, or a QBD
in JSON; - reads standard input. Each state gets its closed class and its probability within
that class. With several classes the long run depends on the start, which --start gives.`,
		Example: `  verify chain weather.csv --exact
  verify chain model.tra --start 0
  verify chain queue.json --digits 30`,
		Args: oneArgument("the file, or - for standard input"),
	}
	c := &chainCommand{output: newOutput(cmd).withPrecision(usualDigits)}
	cmd.Flags().StringVar(&c.start, "start", "", "name or number of the `state` from which to give the long run")
	cmd.Flags().BoolVar(&c.transpose, "transpose", false, "the columns, not the rows, sum to 1")
	cmd.RunE = c.run
	return cmd
}

func (c *chainCommand) run(cmd *cobra.Command, arguments []string) error {
	path := arguments[0]
	request, err := c.request(1)
	if err != nil {
		return err
	}
	file, err := open(cmd, path)
	if err != nil {
		return err
	}
	t, err := watched(cmd, func(ctx context.Context) (table.Table, error) {
		chain, err := chainfile.Read(file, path, c.transpose)
		if c.notes, err = chain.Notes, errors.Join(err, file.Close()); err != nil {
			return table.Table{}, err
		} else if chain.QBD != nil {
			return c.solveQBD(ctx, chain, request)
		}
		return c.solveFinite(ctx, chain, path, request)
	})
	if errors.Is(err, arith.ErrIrrational) {
		return fmt.Errorf("%s: %w; drop --exact, and use --digits for certified digits", path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	t.Inputs = withRequest(table.Row{}.With("file", table.Text(path)).With("start", table.Text(c.start)).With("transpose", table.Bool(c.transpose)), request)
	return c.print(t)
}

func (c *chainCommand) solveQBD(ctx context.Context, chain chainfile.Chain, request decimal.Request) (t table.Table, err error) {
	if c.cmd.Flags().Changed("start") {
		return t, errors.New("--start applies to finite chains, and this is a QBD; drop it")
	}
	solved, err := analysis.SolveQBD(ctx, *chain.QBD, request)
	for level, probabilities := range solved.Levels {
		for phase, p := range probabilities {
			t.Rows = append(t.Rows, table.Row{}.With("level", table.Count(level)).With("phase", table.Count(phase)).With("probability", table.Number(p)))
		}
	}
	t.Summary = table.Row{}.With("drift", table.Number(solved.Drift)).With("mean_level", table.Number(solved.MeanLevel)).With("method", table.Text(solved.Method))
	c.noteMethod(solved.Method)
	return t, err
}

// startState takes a name before a number.
func (c *chainCommand) startState(chain chainfile.Chain) (int, error) {
	if !c.cmd.Flags().Changed("start") {
		return analysis.NoStart, nil
	}
	if state := slices.Index(chain.Names, c.start); state >= 0 {
		return state, nil
	}
	state, err := strconv.Atoi(c.start)
	if err != nil || state < 0 || state >= len(chain.Rows) {
		return 0, fmt.Errorf("there is no state %.40q; give --start a state's name, or a number from 0 to %d", c.start, len(chain.Rows)-1)
	}
	return state, nil
}

// variables reads the .sta file beside a .tra, if there is one that fits.
func (c *chainCommand) variables(path string, states int) []string {
	beside := withExtension(path, ".sta")
	if !strings.EqualFold(filepath.Ext(path), ".tra") {
		return nil
	}
	file, err := os.Open(beside)
	if err != nil {
		return nil
	}
	names, values, err := chainfile.ReadVariables(file, states)
	if err = errors.Join(err, file.Close()); err != nil {
		c.note("%s was ignored: %v", beside, err)
		return nil
	}
	c.note("variables are %s, from %s", names, beside)
	return values
}

func (c *chainCommand) solveFinite(ctx context.Context, chain chainfile.Chain, path string, request decimal.Request) (t table.Table, err error) {
	start, err := c.startState(chain)
	if err != nil {
		return t, err
	}
	solved, err := analysis.SolveFinite(ctx, chain.Rows, start, request)
	if err != nil {
		return t, err
	}
	variables, transient := c.variables(path, len(chain.Rows)), 0
	for state, class := range solved.Class {
		name, classCell, period := table.Text(strconv.Itoa(state)), table.Cell{}, table.Cell{}
		if chain.Names != nil {
			name = table.Text(chain.Names[state])
		}
		if class < 0 {
			transient++
		} else {
			classCell, period = table.Count(class), table.Count(solved.Classes[class].Period)
		}
		row := table.Row{{Key: "state", Cell: name}, {Key: "class", Cell: classCell}, {Key: "period", Cell: period}, {Key: "probability", Cell: table.Number(solved.Probability[state])}}
		if solved.LongRun != nil {
			row = row.With("long_run", table.Number(solved.LongRun[state]))
		}
		if variables != nil {
			row = row.With("variables", table.Text(variables[state]))
		}
		t.Rows = append(t.Rows, row)
	}
	t.Summary = table.Row{}.With("states", table.Count(len(chain.Rows))).With("closed_classes", table.Count(len(solved.Classes))).
		With("transient_states", table.Count(transient)).With("unique", table.Bool(len(solved.Classes) == 1)).With("method", table.Text(solved.Method))
	if start != analysis.NoStart {
		t.Summary = t.Summary.With("start", t.Rows[start][0].Cell)
	}
	if c.noteMethod(solved.Method); len(solved.Classes) > 1 {
		c.note("there are %d closed classes, so the stationary distribution is not unique: each probability is within its own class, "+
			"and --start gives the long run from a state", len(solved.Classes))
	}
	return t, nil
}
