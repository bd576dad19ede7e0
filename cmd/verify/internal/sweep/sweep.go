// Package sweep turns the flags that describe networks into a list of cases, answers them on all cores,
// and tells them apart in tables and plots.
package sweep

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov/line"
	"relayproof/task"
)

// Run answers each case from its chain, on as many cores as memory allows.
func Run[R any](
	cmd *cobra.Command,
	cases []Case,
	answer func(context.Context, Case) (R, error),
) ([]R, error) {
	batches := inBatches(cases, runtime.GOMAXPROCS(0))
	if cases[batches[0][0]].memoryShare() > 0.3 {
		cli.TightenCollector()
	}
	return cli.Watched(cmd, func(ctx context.Context) ([]R, error) {
		results := make([]R, len(cases))
		done, all := 0.0, float64(len(cases))
		for _, batch := range batches {
			part := task.Part(ctx, done/all, (done+float64(len(batch)))/all)
			answers, err := task.Map(part, batch, func(ctx context.Context, i int) (R, error) {
				result, err := answer(ctx, cases[i])
				return result, cases[i].Blame(err)
			})
			if err != nil {
				return nil, err
			}
			for k, i := range batch {
				results[i] = answers[k]
			}
			done += float64(len(batch))
		}
		return results, nil
	})
}

// inBatches groups the cases' indices so that those that run at once fit in
// memory, where a large chain takes up to a gigabyte. The largest come first,
// so that one that is too large is refused before any time is spent.
func inBatches(cases []Case, cores int) (batches [][]int) {
	shares, waiting := make([]float64, len(cases)), make([]int, len(cases))
	for i, s := range cases {
		shares[i], waiting[i] = s.memoryShare(), i
	}
	slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	for len(waiting) > 0 {
		size := len(waiting)
		if atOnce := max(1, int(1/shares[waiting[0]])); atOnce < cores {
			size = min(size, atOnce)
		}
		batches = append(batches, waiting[:size])
		waiting = waiting[size:]
	}
	return batches
}

// memoryShare is the case's size as a share of the largest chain's.
func (s Case) memoryShare() float64 {
	phases, states := line.Size(s.Net)
	if math.IsInf(states, 1) {
		return phases * phases / (line.MaxPhases * line.MaxPhases)
	}
	return 2 * states / line.MaxStates
}

// compares reports whether the case's sweep varies more than the SNR and the traffic.
func (s Case) compares() bool { return len(s.At.Without(SNR)) > 0 }

// Prefix starts a message about one of several networks.
func (s Case) Prefix() string {
	if len(s.At) == 0 {
		return ""
	}
	return fmt.Sprintf("with %s: ", s.At)
}

// Blame says which network an error belongs to.
func (s Case) Blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s%w", s.Prefix(), err)
}

// Labelled adds what varies besides the SNR and the traffic: first for a
// reader, and last for a program, which may count columns.
func (s Case) Labelled(o *cli.Output, row table.Row) table.Row {
	label := s.At.Without(SNR).fields()
	if o.Format == table.JSON || o.Format == table.CSV {
		return slices.Concat(row, label)
	}
	return slices.Concat(label, row)
}

// Narrow leaves keys out of a text table that compares networks, which would
// otherwise be too wide for a grid and fall apart into a record for each row.
func Narrow(o *cli.Output, t *table.Table, cases []Case, keys ...string) {
	if cases[0].compares() && len(t.Rows) > 1 && o.Format == table.Plain {
		t.Quiet = append(t.Quiet, keys...)
		o.Note("--format csv or json gives more columns, such as %s", keys[0])
	}
}

// NoteStability names the network that is unstable, if there are several.
func (s Case) NoteStability(o *cli.Output, stable bool, lambda, saturation decimal.Number) {
	if stable || len(s.At) == 0 {
		o.NoteTraffic(stable, lambda, saturation)
		return
	}
	o.Note("%sthe source queue grows without end where lambda is not below the saturation throughput, %s",
		s.Prefix(), saturation)
}
