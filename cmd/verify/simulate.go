package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/report/table"
	"relayproof/network"
	"relayproof/sim"
	"relayproof/task"
)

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
	flags, o := newNetworkFlags(cmd, true), newOutput(cmd)
	slots := cmd.Flags().String("slots", "", "`count` of slots in all (default 1e7, or 1e6 above 8 hops)")
	seed := cmd.Flags().Uint64("seed", 1, "`number` that fixes the random streams")
	digits := cmd.Flags().Int("digits", usualDigits, "most significant digits; the sampling error usually allows fewer")
	plot := newPlotFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases, err := flags.scenarios()
		if err != nil {
			return err
		}
		options := sim.Options{Slots: 1e7, Seed: *seed}
		if cmd.Flags().Changed("slots") {
			if options.Slots, err = parseCount(*slots, sim.MaxSlots); err != nil {
				return fmt.Errorf("--slots: %w", err)
			}
		} else if cases[0].net.Hops > 8 {
			options.Slots = 1e6
		}
		if err := (decimal.Request{Method: decimal.Auto, Digits: *digits}).Validate(); err != nil {
			return err
		}
		bench := lab.New(options)
		results, err := watched(cmd, func(ctx context.Context) ([]lab.Simulation, error) {
			return task.Map(ctx, cases, func(ctx context.Context, s scenario) (lab.Simulation, error) {
				return bench.Simulate(ctx, s.net, s.traffic)
			})
		})
		if err != nil {
			return err
		}
		t := table.Table{
			Inputs: flags.inputs().With("slots", table.Count(options.Slots)).With("seed", table.Text(strconv.FormatUint(*seed, 10))),
			Quiet:  []string{"stable", "too_short", "delivered"},
		}
		for i, r := range results {
			o.noteSimulation(r, cases[i].traffic)
			t.Rows = append(t.Rows, simulationRow(cases[i].key, r, *digits))
		}
		if err := o.print(t); err != nil {
			return err
		}
		return plot.draw(sweepPanel(delayPanel, cases, func(i int) (decimal.Number, decimal.Value) {
			if r := results[i]; !r.Unstable && r.Delivered > 0 {
				return exactNumber(r.Lambda), lab.SimulatedValue(r.Delay)
			}
			return decimal.Number{}, decimal.Value{}
		}))
	}
	return cmd
}

func (o *output) noteSimulation(r lab.Simulation, traffic network.Traffic) {
	lambda := exactNumber(r.Lambda)
	if traffic.Load != nil && r.Saturation.Method == decimal.Simulated {
		o.note("the chain was not used, so the saturation throughput %s is estimated from a saturated run", r.Saturation)
	}
	switch {
	case r.Unstable:
		o.note("at lambda = %s the network is unstable: the source queue grows without end, and so does the delay", lambda)
	case r.Delivered == 0:
		o.note("at lambda = %s no packet was delivered, so there is no delay to give; raise --slots or lambda, or check the links", lambda)
	case r.TooShort:
		o.note("at lambda = %s the run is too short to trust, or the network is close to unstable; raise --slots", lambda)
	}
}

func simulationRow(key table.Row, r lab.Simulation, digits int) table.Row {
	shifted := func(e sim.Estimate, margins float64) table.Cell {
		e.Mean += margins * e.Margin()
		n := lab.SimulatedValue(e).Number
		if exact, err := arith.ParseRat(strconv.FormatFloat(e.Mean, 'g', -1, 64)); err == nil && len(decimal.Round(exact, digits).Text) < len(n.Text) {
			n = decimal.Round(exact, digits)
		}
		return table.Number(n)
	}
	quantile := func(slots int64) table.Cell { return table.Number(decimal.Number{Text: strconv.FormatInt(slots, 10)}) }
	delays := []table.Cell{shifted(r.Delay, 0), shifted(r.Delay, -1), shifted(r.Delay, 1), quantile(r.DelayP50), quantile(r.DelayP95), quantile(r.DelayP99)}
	row := key.With("lambda", exactCell(r.Lambda)).With("throughput", shifted(r.Throughput, 0))
	for k, name := range []string{"delay", "delay_low", "delay_high", "delay_p50", "delay_p95", "delay_p99"} {
		if r.Unstable {
			delays[k] = table.Number(decimal.Infinity())
		} else if r.Delivered == 0 {
			delays[k] = table.Cell{}
		}
		row = row.With(name, delays[k])
	}
	return row.With("loss", shifted(r.Loss, 0)).With("stable", table.Bool(!r.Unstable)).With("too_short", table.Bool(r.TooShort)).With("delivered", table.Count(r.Delivered))
}
