package main

import (
	"context"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/internal/report/table"
	"relayproof/markov/line"
)

func newSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve one network from its Markov chain",
		Long: `Solve a network from its Markov chain. With no flags it is the paper's: three hops under S-OPP.
Small chains get certified digits. Large ones use float64, and print only the digits that an
error estimate supports.`,
		Example: `  verify solve --lambda 0.25
  verify solve --hops 2 --p10 4/5 --p20 1/5 --lambda 3/10 --exact
  verify solve --hops 5 --protocol opp --reach all --interference all --load 0.1:0.9:0.2
  verify solve --source-buffer 50 --relay-buffer 50 --lambda 0.25 --format json`,
		Args: cobra.NoArgs,
	}
	flags, o := newNetworkFlags(cmd, true), newOutput(cmd).withPrecision(usualDigits)
	plot := newPlotFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases, request, err := flags.plan(o)
		if err != nil {
			return err
		}
		results, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (line.Result, error) {
			return line.Solve(ctx, s.net, s.traffic, request)
		})
		if err != nil {
			return flags.explain(err)
		}
		t := table.Table{Inputs: withRequest(flags.inputs(), request)}
		for i, r := range results {
			o.noteTraffic(r.Stable, r.Lambda, r.SaturationThroughput)
			o.noteMethod(r.Method)
			row := cases[i].key.With("lambda", table.Number(r.Lambda)).With("stable", table.Bool(r.Stable)).
				With("saturation_throughput", table.Number(r.SaturationThroughput)).With("throughput", table.Number(r.Throughput)).
				With("delay", table.Number(r.Delay)).With("empty", table.Number(r.Empty)).With("loss", table.Number(r.Loss)).
				With("queues", table.Numbers(r.Queues)).With("method", table.Text(r.Method))
			if n := cases[i].net; n.Hops == 3 && n.IsAnalysed() {
				row = row.With("c", table.Number(r.C))
			}
			t.Rows = append(t.Rows, row)
		}
		if err := o.print(t); err != nil {
			return err
		}
		return plot.draw(sweepPanel(delayPanel, cases, func(i int) (decimal.Number, decimal.Value) {
			return results[i].Lambda, decimal.ValueOf(results[i].Delay, results[i].Method)
		}))
	}
	return cmd
}

func (o *output) noteTraffic(stable bool, lambda, saturation decimal.Number) {
	if !stable {
		o.note("the source queue grows without end where lambda is not below the saturation throughput, %s", saturation)
	} else if lambda.Text == "0" {
		o.note("at lambda = 0 the delay is that of a packet alone in the network")
	}
}

func (o *output) noteMethod(method decimal.Method) {
	if method == decimal.Float64 {
		o.note("float64 prints only the digits that an error estimate supports; they are not certified")
	}
}
