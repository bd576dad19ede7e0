package models

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/lab"
	"relayproof/internal/ladder"
	"relayproof/sim"
	"relayproof/slot"
)

type modelSimulateCommand struct {
	*cli.Output
	flags *modelFlags
	plot  *modelPlot
	slots string
	seed  uint64
}

func newModelSimulate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate FILE",
		Short: "Estimate a model's means by running its slot",
		Long: `Run the slot with random draws, in 32 independent replications, each with a tenth of its slots
as warm-up. NAME_low and NAME_high are a 95 % interval. No chain is built, so this also serves a
model whose rules never repeat, as when they compare two queues. Each claim is compared with the
run, which proves nothing.`,
		Example: `  verify model simulate examples/backoff.slot
  verify model simulate examples/s-opp.slot --set N=20 --set lam=0.1 --slots 2e5 --seed 7`,
	}
	c := &modelSimulateCommand{flags: newModelFlags(cmd), Output: cli.NewOutput(cmd)}
	cmd.Flags().StringVar(&c.slots, "slots", "1e6", "`count` of slots in all")
	cmd.Flags().Uint64Var(&c.seed, "seed", 1, "`number` that fixes the random streams")
	cmd.Flags().IntVar(&c.Digits, "digits", cli.UsualDigits,
		"most significant digits; the sampling error usually allows fewer")
	c.plot = newModelPlot(c.flags)
	cmd.RunE = c.run
	return cmd
}

func (c *modelSimulateCommand) run(_ *cobra.Command, arguments []string) error {
	cases, err := c.flags.read(arguments[0])
	if err != nil {
		return err
	}
	slots, err := cli.ParseCount(c.slots, sim.MaxSlots)
	if err != nil {
		return fmt.Errorf("--slots: %w", err)
	}
	if err := (decimal.Request{Method: decimal.Auto, Digits: c.Digits}).Validate(); err != nil {
		return err
	}
	if err := c.plot.prepare(cases[0]); err != nil {
		return err
	}
	s := sweep[slot.Simulation]{Output: c.Output, flags: c.flags, row: c.row, digits: min(c.Digits, cli.GridDigits)}
	s.blank.Quiet = []string{"too_short"}
	s.blank.Inputs = c.flags.inputs().
		With("slots", table.Count(slots)).
		With("seed", table.Text(strconv.FormatUint(c.seed, 10)))
	answers, err := s.answer(cases, func(ctx context.Context, m *slot.Model) (slot.Simulation, error) {
		return m.Simulate(ctx, slots, c.seed)
	})
	if err != nil {
		return err
	}
	answers, late := inTime(c.flags, answers)
	if answers == nil {
		return late
	}
	for _, a := range answers {
		c.noteAnswer(a)
	}
	s.blank.Closing = c.flags.agreementSentences(answers)
	if err := cmp.Or(s.print(answers), late); err != nil {
		return err
	}
	return c.plot.drawCases(cases, func(i int, name string) decimal.Value {
		e := valueOf(name, answers[i].names, answers[i].result.Values)
		if !e.Exists {
			return decimal.Value{}
		}
		return lab.SimulatedValue(sim.Estimate{Mean: e.Mean, StandardError: e.StandardError})
	})
}

func (c *modelSimulateCommand) row(a answer[slot.Simulation], all columns) table.Row {
	row := c.flags.key(a.modelCase)
	for _, name := range all.names {
		e := valueOf(name, a.names, a.result.Values)
		cell := func(x float64) table.Cell {
			switch {
			case !e.Exists:
				return table.Cell{}
			case e.StandardError == 0:
				return steadyCell(x, c.Digits)
			}
			return cli.EstimateCell(sim.Estimate{Mean: x, StandardError: e.StandardError}, c.Digits)
		}
		row = row.
			With(name, cell(e.Mean)).
			With(name+"_low", cell(e.Mean-e.Margin)).
			With(name+"_high", cell(e.Mean+e.Margin))
	}
	row = row.With("too_short", table.Bool(a.result.TooShort || a.result.Trending != nil))
	if all.claims == nil || c.Format.IsForPeople() {
		return row
	}
	return append(row, agreementFields(a, c.Format)...)
}

// steadyCell writes a value that never varied as a solve would, to the digits that the sums keep.
func steadyCell(x float64, digits int) table.Cell {
	const mostDigits, rounding = 9, 1e-15
	bounds, digits := ball.FromFloat64(x, rounding*math.Abs(x)), min(digits, mostDigits)
	n, _ := ladder.Settled(bounds, digits)
	return table.Number(n)
}

func (c *modelSimulateCommand) noteAnswer(a answer[slot.Simulation]) {
	where := c.flags.where(a.modelCase)
	if a.result.Trending != nil {
		c.Note("no mean is given%s for what rose or fell throughout the run: %s; "+
			"the model is unstable, or needs more --slots", where, strings.Join(a.result.Trending, ", "))
		return
	}
	if a.result.TooShort {
		c.Note("the run%s is too short to trust, as when a model is close to unstable or seldom changes regime; "+
			"raise --slots, or use verify model solve", where)
	}
	for k, e := range a.result.Values {
		if !e.Exists {
			c.Note("%s has no estimate where it divides by zero, takes the root of a negative number, "+
				"passes the range of float64, or jumps within the sampling error", a.names[k])
		}
	}
}
