package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/lab"
	"relayproof/sim"
	"relayproof/task"
)

type simulateCommand struct {
	*output
	flags *networkFlags
	plot  *plotFlag
	slots string
	seed  uint64
}

func newSimulate() *cobra.Command {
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
		flags:  newArrivalFlags(cmd).sweeping(),
		output: newOutput(cmd),
	}
	cmd.Flags().StringVar(&c.slots, "slots", "", "`count` of slots in all (default 1e7, or 1e6 above 8 hops)")
	cmd.Flags().Uint64Var(&c.seed, "seed", 1, "`number` that fixes the random streams")
	cmd.Flags().IntVar(&c.digits, "digits", usualDigits,
		"most significant digits; the sampling error usually allows fewer")
	c.plot = newPlotFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *simulateCommand) run(cmd *cobra.Command, _ []string) error {
	cases, err := c.flags.cases(c.output)
	if err != nil {
		return err
	}
	slots, err := c.slotCount(cases)
	if err != nil {
		return err
	}
	request := decimal.Request{Method: decimal.Auto, Digits: c.digits}
	if err := request.Validate(); err != nil {
		return err
	}
	bench := lab.New(sim.Options{Slots: slots, Seed: c.seed})
	results, err := watched(cmd, func(ctx context.Context) ([]lab.Simulation, error) {
		return task.Map(ctx, cases, func(ctx context.Context, s scenario) (lab.Simulation, error) {
			run, err := bench.Simulate(ctx, s.net, s.traffic)
			return run, s.blame(err)
		})
	})
	if err != nil {
		return err
	}
	inputs := c.flags.inputs().
		With("slots", table.Count(slots)).
		With("seed", table.Text(strconv.FormatUint(c.seed, 10)))
	t := table.Table{Inputs: inputs, Quiet: []string{"stable", "too_short", "delivered"}}
	for i, r := range results {
		c.noteSimulation(r, cases[i])
		t.Rows = append(t.Rows, c.labelled(cases[i], simulationRow(cases[i].key, r, c.digits)))
	}
	c.narrow(&t, cases, "delay_p50", "delay_p95")
	if err := c.print(t); err != nil {
		return err
	}
	return c.plot.draw(sweepPanel(delayPanel, cases, arith.Map(results, simulatedPoint)))
}

// slotCount is by default smaller on a long line, whose slots cost more. All cases get the same.
func (c *simulateCommand) slotCount(cases []scenario) (int64, error) {
	if c.cmd.Flags().Changed("slots") {
		slots, err := parseCount(c.slots, sim.MaxSlots)
		if err != nil {
			return 0, fmt.Errorf("--slots: %w", err)
		}
		return slots, nil
	}
	if slices.ContainsFunc(cases, func(s scenario) bool { return s.net.Hops > 8 }) {
		return 1e6, nil
	}
	return 1e7, nil
}

func (c *simulateCommand) noteSimulation(r lab.Simulation, s scenario) {
	lambda := exactNumber(r.Lambda)
	if s.traffic.Load != nil && r.Saturation.Method == decimal.Simulated {
		c.note("%sthe chain was not used, so the saturation throughput %s is estimated from a saturated run",
			s.prefix(), r.Saturation)
	}
	switch {
	case r.Unstable:
		c.note("%sat lambda = %s the network is unstable: "+
			"the source queue grows without end, and so does the delay", s.prefix(), lambda)
	case r.Delivered == 0:
		c.note("%sat lambda = %s no packet was delivered, so there is no delay to give; "+
			"raise --slots or lambda, or check the links", s.prefix(), lambda)
	case r.TooShort:
		c.note("%sat lambda = %s the run is too short to trust, or the network is close to unstable; "+
			"raise --slots", s.prefix(), lambda)
	}
}

// simulatedPoint has no value unless the run measured a delay, or found it infinite.
func simulatedPoint(r lab.Simulation) figure.Point {
	point := figure.Point{X: exactNumber(r.Lambda).Float}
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
		With("lambda", exactCell(r.Lambda)).
		With("throughput", estimateCell(r.Throughput, digits)).
		With("delay", delayCell(r, estimateCell(r.Delay, digits))).
		With("delay_low", delayCell(r, estimateCell(low, digits))).
		With("delay_high", delayCell(r, estimateCell(high, digits))).
		With("delay_p50", delayCell(r, quantileCell(r.DelayP50))).
		With("delay_p95", delayCell(r, quantileCell(r.DelayP95))).
		With("delay_p99", delayCell(r, quantileCell(r.DelayP99))).
		With("loss", estimateCell(r.Loss, digits)).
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

// estimateCell has the digits that the sampling error allows, or those asked for if that is shorter.
func estimateCell(e sim.Estimate, digits int) table.Cell {
	allowed := lab.SimulatedValue(e).Number
	mean, err := arith.ParseRat(strconv.FormatFloat(e.Mean, 'g', -1, 64))
	if err != nil { // the mean is not finite
		return table.Number(allowed)
	}
	if asked := decimal.Round(mean, digits); len(asked.Text) < len(allowed.Text) {
		return table.Number(asked)
	}
	return table.Number(allowed)
}

// quantileCell is a number and not a count, since its column may also hold inf.
func quantileCell(slots int64) table.Cell {
	return table.Number(decimal.Number{Text: strconv.FormatInt(slots, 10)})
}
