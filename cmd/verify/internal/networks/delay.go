package networks

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov/line"
)

type delayCommand struct {
	*cli.Output
	flags        *sweep.Flags
	plot         *cli.PlotFlag
	deadlineList string
}

// NewDelay returns "verify delay".
func NewDelay() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delay",
		Short: "Quantiles of the delay, and the probability of missing a deadline",
		Long: `Give the distribution of a packet's delay, from the network's Markov chain. "late" is the
probability that an admitted packet takes more slots than the deadline. Every digit stands on a
rigorous bound, however small that is. Arrivals are Bernoulli. --plot draws it against the deadline.`,
		Example: `  verify delay --lambda 0.2 --deadline 30,150
  verify delay --load 0.5,0.8,0.9 --deadline 500 --plot tail.svg
  verify delay --protocol opp --reach all --interference all --lambda 0.2 --deadline 10:50:10`,
		Args: cobra.NoArgs,
	}
	c := &delayCommand{flags: sweep.NewArrivalFlags(cmd).Sweeping()}
	cmd.Flags().Lookup("arrivals").Usage = "`distribution` of a slot's arrivals; only bernoulli"
	cmd.Flags().StringVar(&c.deadlineList, "deadline", "", "most `slots` that are in time; also a list or from:to:step")
	c.Output = cli.NewOutput(cmd).WithPrecision(cli.UsualDigits)
	c.plot = cli.NewPlotFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *delayCommand) run(cmd *cobra.Command, _ []string) error {
	cases, err := c.flags.Cases(c.Output)
	if err != nil {
		return err
	}
	deadlines, err := c.deadlines()
	if err != nil {
		return fmt.Errorf("--deadline: %w", err)
	}
	rows := len(cases) * max(1, len(deadlines))
	if rows > cli.MaxRows {
		return fmt.Errorf(
			"%d cases at %d deadlines are over %d rows; ask for fewer",
			len(cases),
			len(deadlines),
			cli.MaxRows,
		)
	}
	request, err := c.Request(rows)
	if err != nil {
		return err
	}
	answers, err := sweep.Run(cmd, cases, func(ctx context.Context, s sweep.Case) (delayAnswer, error) {
		return c.answer(ctx, s, deadlines, request)
	})
	if err != nil {
		return c.flags.Explain(err)
	}
	t := table.Table{Inputs: cli.WithRequest(c.inputs(), request)}
	for i, a := range answers {
		cases[i].NoteStability(c.Output, a.Stable, a.Lambda, a.SaturationThroughput)
		c.NoteMethod(a.Method)
		c.noteLoss(a.Result)
		for _, row := range c.rows(cases[i], a.DelayResult, deadlines) {
			t.Rows = append(t.Rows, cases[i].Labelled(c.Output, row))
		}
	}
	sweep.Narrow(c.Output, &t, cases, "method", "stable")
	if err := c.Print(t); err != nil {
		return err
	}
	if c.plot.Path != "" {
		c.noteMissingTails(cases, answers, deadlines)
	}
	return c.plot.Draw(tailPanel(cases, answers, deadlines))
}

func (c *delayCommand) deadlines() ([]int64, error) {
	if !c.Cmd.Flags().Changed("deadline") {
		return nil, nil
	}
	values, err := cli.ParseList(c.deadlineList)
	if err != nil {
		return nil, err
	}
	for _, value := range values {
		if !value.IsInt() || value.Sign() < 0 || value.Cmp(big.NewRat(line.MaxDeadline, 1)) > 0 {
			return nil, fmt.Errorf("%.40s is not a deadline; give a whole number of slots from 0 to %g",
				arith.FormatRat(value), float64(line.MaxDeadline))
		}
	}
	return arith.Map(values, func(value *big.Rat) int64 { return value.Num().Int64() }), nil
}

func (c *delayCommand) inputs() table.Row {
	if c.deadlineList == "" {
		return c.flags.Inputs()
	}
	return c.flags.Inputs().With("deadline", table.Text(c.deadlineList))
}

// delayAnswer is a case's result, and the points of its curve if there is a plot.
type delayAnswer struct {
	line.DelayResult
	tail []figure.Point
}

func (c *delayCommand) answer(
	ctx context.Context,
	s sweep.Case,
	deadlines []int64,
	request decimal.Request,
) (delayAnswer, error) {
	r, err := line.Delays(ctx, s.Net, s.Traffic, deadlines, request)
	a := delayAnswer{DelayResult: r}
	if err != nil || c.plot.Path == "" || !r.Stable {
		return a, err
	}
	times := plottedTimes(r.P99, deadlines)
	curve, err := line.Delays(ctx, s.Net, s.Traffic, times, decimal.Request{Method: decimal.Auto, Digits: 4})
	for i, late := range curve.Late {
		a.tail = append(a.tail, figure.Point{X: float64(times[i]), Y: decimal.ValueOf(late, curve.Method)})
	}
	return a, err
}

func (c *delayCommand) noteLoss(r line.Result) {
	if r.Loss.Text != "0" {
		c.Note("a packet that finds the source full is lost, and does not count as late; solve gives the loss")
	}
}

// rows gives one for each deadline. With none there is one all the same, and only a text table drops the two keys.
func (c *delayCommand) rows(s sweep.Case, r line.DelayResult, deadlines []int64) (rows []table.Row) {
	common := s.Key.
		With("lambda", table.Number(r.Lambda)).
		With("stable", table.Bool(r.Stable)).
		With("delay", table.Number(r.Delay)).
		With("delay_p50", table.Number(r.P50)).
		With("delay_p95", table.Number(r.P95)).
		With("delay_p99", table.Number(r.P99))
	method := table.Text(r.Method)
	row := func(deadline, late decimal.Number) table.Row {
		return common.With("deadline", table.Number(deadline)).With("late", table.Number(late)).With("method", method)
	}
	for i, deadline := range deadlines {
		rows = append(rows, row(decimal.Fraction(big.NewRat(deadline, 1)), r.Late[i]))
	}
	switch {
	case rows != nil:
		return rows
	case c.Format == table.Plain:
		return []table.Row{common.With("method", method)}
	}
	return []table.Row{row(decimal.Number{}, decimal.Number{})}
}

// plottedTimes run from 0 to the last deadline, or to where about one packet in a million is left if that is later.
func plottedTimes(p99 decimal.Number, deadlines []int64) (times []int64) {
	const points = 200
	usual := min(p99.Float, line.MaxDeadline)
	if p99 == decimal.Infinity() {
		usual = 30
	}
	last := 3 * usual
	if len(deadlines) > 0 {
		// Each multiple of the 99th percentile takes off about two decades, and the axis ends at 1e-300.
		last = max(last, min(float64(slices.Max(deadlines)), 100*usual))
	}
	for k := range int64(points + 1) {
		times = append(times, int64(min(last, line.MaxDeadline))*k/points)
	}
	return slices.Compact(times)
}

// noteMissingTails covers what never reaches the panel, which notes only the points that it is given.
func (c *delayCommand) noteMissingTails(cases []sweep.Case, answers []delayAnswer, deadlines []int64) {
	for i, a := range answers {
		if len(a.tail) == 0 {
			c.plot.Note(fmt.Sprintf("the plot leaves out %s, where the delay is infinite", cases[i].FullName()))
			continue
		}
		if end := int64(a.tail[len(a.tail)-1].X); len(deadlines) > 0 && slices.Max(deadlines) > end {
			c.plot.Note(fmt.Sprintf("the plot leaves out the deadlines above %d for %s", end, cases[i].FullName()))
		}
	}
}

func tailPanel(cases []sweep.Case, answers []delayAnswer, deadlines []int64) figure.Panel {
	panel := figure.Panel{XLabel: "deadline (slots)", YLabel: "probability of a longer delay", LogY: true}
	for i, a := range answers {
		if len(a.tail) == 0 {
			continue
		}
		name := cases[i].FullName()
		panel.Series = append(panel.Series, figure.Series{Name: name, Style: len(panel.Series), Points: a.tail})
		if len(deadlines) == 1 && float64(deadlines[0]) <= a.tail[len(a.tail)-1].X {
			panel.Limit = float64(deadlines[0])
		}
	}
	return panel
}
