package networks

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/lab"
	"relayproof/sim"
	"relayproof/task"
)

type simulateCommand struct {
	*cli.Output
	flags *sweep.Flags
	plot  *cli.PlotFlag
	slots string
	seed  uint64
}

// NewSimulate returns "verify simulate".
func NewSimulate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Simulate one network, packet by packet",
		Long: `Simulate a network in 32 independent replications, each with a tenth of its slots as warm-up.
delay_low and delay_high are a 95 % interval for the mean delay. A seed gives the same result
on any number of cores.`,
		Example: `  verify simulate --lambda 0.25
  verify simulate --hops 64 --reach all --interference all --load 0.5
  verify simulate --protocol mh --spacing 3 --relay-buffer 50 --slots 1e8 --seed 7 --load 0.9`,
		Args: cobra.NoArgs,
	}
	c := &simulateCommand{
		flags:  sweep.NewArrivalFlags(cmd).Sweeping(),
		Output: cli.NewOutput(cmd),
	}
	cmd.Flags().StringVar(&c.slots, "slots", "", "`count` of slots in all (default 1e7, or 1e6 above 8 hops)")
	cmd.Flags().Uint64Var(&c.seed, "seed", 1, "`number` that fixes the random streams")
	cmd.Flags().IntVar(&c.Digits, "digits", cli.UsualDigits,
		"most significant digits; the sampling error usually allows fewer")
	c.plot = cli.NewPlotFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *simulateCommand) run(cmd *cobra.Command, _ []string) error {
	cases, err := c.flags.Cases(c.Output)
	if err != nil {
		return err
	}
	slots, err := c.slotCount(cases)
	if err != nil {
		return err
	}
	request := decimal.Request{Method: decimal.Auto, Digits: c.Digits}
	if err := request.Validate(); err != nil {
		return err
	}
	bench := lab.New(sim.Options{Slots: slots, Seed: c.seed})
	results, err := cli.Watched(cmd, func(ctx context.Context) ([]lab.Simulation, error) {
		return task.Map(ctx, cases, func(ctx context.Context, s sweep.Case) (lab.Simulation, error) {
			run, err := bench.Simulate(ctx, s.Net, s.Traffic)
			return run, s.Blame(err)
		})
	})
	if err != nil {
		return err
	}
	inputs := c.flags.Inputs().
		With("slots", table.Count(slots)).
		With("seed", table.Text(strconv.FormatUint(c.seed, 10)))
	t := table.Table{Inputs: inputs, Quiet: []string{"stable", "too_short", "delivered"}}
	for i, r := range results {
		c.noteSimulation(r, cases[i])
		t.Rows = append(t.Rows, cases[i].Labelled(c.Output, simulationRow(cases[i].Key, r, c.Digits)))
	}
	sweep.Narrow(c.Output, &t, cases, "delay_p50", "delay_p95")
	if err := c.Print(t); err != nil {
		return err
	}
	return c.plot.Draw(sweep.Panel(sweep.DelayPanel, cases, arith.Map(results, simulatedPoint)))
}

// slotCount is by default smaller on a long line, whose slots cost more. All cases get the same.
func (c *simulateCommand) slotCount(cases []sweep.Case) (int64, error) {
	if c.Cmd.Flags().Changed("slots") {
		slots, err := cli.ParseCount(c.slots, sim.MaxSlots)
		if err != nil {
			return 0, fmt.Errorf("--slots: %w", err)
		}
		return slots, nil
	}
	if slices.ContainsFunc(cases, func(s sweep.Case) bool { return s.Net.Hops > 8 }) {
		return 1e6, nil
	}
	return 1e7, nil
}

func (c *simulateCommand) noteSimulation(r lab.Simulation, s sweep.Case) {
	lambda := cli.ExactNumber(r.Lambda)
	if s.Traffic.Load != nil && r.Saturation.Method == decimal.Simulated {
		c.Note("%sthe chain was not used, so the saturation throughput %s is estimated from a saturated run",
			s.Prefix(), r.Saturation)
	}
	switch {
	case r.Unstable:
		c.Note("%sat lambda = %s the network is unstable: "+
			"the source queue grows without end, and so does the delay", s.Prefix(), lambda)
	case r.Delivered == 0:
		c.Note("%sat lambda = %s no packet was delivered, so there is no delay to give; "+
			"raise --slots or lambda, or check the links", s.Prefix(), lambda)
	case r.TooShort:
		c.Note("%sat lambda = %s the run is too short to trust, or the network is close to unstable; "+
			"raise --slots", s.Prefix(), lambda)
	}
}

// simulatedPoint has no value unless the run measured a delay, or found it infinite.
func simulatedPoint(r lab.Simulation) figure.Point {
	point := figure.Point{X: cli.ExactNumber(r.Lambda).Float}
	switch {
	case r.Unstable:
		point.Y.Number = decimal.Infinity()
	case r.Delivered > 0:
		point.Y = lab.SimulatedValue(r.Delay)
	}
	return point
}

func simulationRow(key table.Row, r lab.Simulation, digits int) table.Row {
	low, high := r.Delay, r.Delay
	low.Mean -= r.Delay.Margin()
	high.Mean += r.Delay.Margin()
	return key.
		With("lambda", cli.ExactCell(r.Lambda)).
		With("throughput", cli.EstimateCell(r.Throughput, digits)).
		With("delay", delayCell(r, cli.EstimateCell(r.Delay, digits))).
		With("delay_low", delayCell(r, cli.EstimateCell(low, digits))).
		With("delay_high", delayCell(r, cli.EstimateCell(high, digits))).
		With("delay_p50", delayCell(r, quantileCell(r.DelayP50))).
		With("delay_p95", delayCell(r, quantileCell(r.DelayP95))).
		With("delay_p99", delayCell(r, quantileCell(r.DelayP99))).
		With("loss", cli.EstimateCell(r.Loss, digits)).
		With("stable", table.Bool(!r.Unstable)).
		With("too_short", table.Bool(r.TooShort)).
		With("delivered", table.Count(r.Delivered))
}

// delayCell is a measured statistic of the delay, unless the run has none to give.
func delayCell(r lab.Simulation, measured table.Cell) table.Cell {
	switch {
	case r.Unstable:
		return table.Number(decimal.Infinity())
	case r.Delivered == 0:
		return table.Cell{}
	}
	return measured
}

// quantileCell is a number and not a count, since its column may also hold inf.
func quantileCell(slots int64) table.Cell {
	return table.Number(decimal.Number{Text: strconv.FormatInt(slots, 10)})
}
