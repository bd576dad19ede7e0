package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"relayproof/arith/decimal"
	"relayproof/internal/report/table"
	"relayproof/internal/safefile"
	"relayproof/task"
)

// output holds the flags that shape a result, and the notes that go with it.
type output struct {
	cmd    *cobra.Command
	format table.Format
	method decimal.Method
	digits int
	exact  bool
	notes  []string
}

func newOutput(cmd *cobra.Command) *output {
	o := &output{cmd: cmd}
	cmd.Flags().StringVar((*string)(&o.format), "format", string(table.Plain), "table, json, csv, markdown or latex")
	cmd.PreRunE = func(*cobra.Command, []string) error { return o.format.Validate() }
	return o
}

const (
	usualDigits = 12
	gridDigits  = 6
)

// withPrecision adds the flags that [output.request] reads.
func (o *output) withPrecision(digits int) *output {
	flags := o.cmd.Flags()
	flags.IntVar(&o.digits, "digits", digits, "significant digits")
	flags.BoolVar(&o.exact, "exact", false, "print fractions; the same as --method exact")
	flags.StringVar((*string)(&o.method), "method", string(decimal.Auto), "auto, exact, certified or float64")
	return o
}

// request asks for fewer digits in a text table with a row for each of several cases.
func (o *output) request(cases int) (decimal.Request, error) {
	r := decimal.Request{Method: o.method, Digits: o.digits}
	if o.exact {
		if r.Method = decimal.Exact; o.method != decimal.Auto && o.method != decimal.Exact {
			return r, fmt.Errorf("--exact conflicts with --method %.40s; give one of them", o.method)
		}
	}
	if cases > 1 && o.format == table.Plain && !o.cmd.Flags().Changed("digits") {
		r.Digits = gridDigits
	}
	return r, r.Validate()
}

func withRequest(inputs table.Row, r decimal.Request) table.Row {
	return inputs.With("method", table.Text(r.Method)).With("digits", table.Count(r.Digits))
}

// note queues a remark for standard error, once.
func (o *output) note(format string, arguments ...any) {
	if text := fmt.Sprintf(format, arguments...); !slices.Contains(o.notes, text) {
		o.notes = append(o.notes, text)
	}
}

func (o *output) print(t table.Table) error {
	if t.Command = o.cmd.Name(); !o.cmd.HasParent() {
		t.Command = "check"
	}
	text, err := t.Render(o.format)
	if err != nil {
		return err
	}
	if o.format == table.CSV && t.Closing == nil {
		for _, f := range t.Summary {
			o.note("%s: %v", f.Key, f.Cell)
		}
	}
	o.notes = append(o.notes, t.Notes()...)
	return o.emit(text)
}

// emit writes the result, and then the notes.
func (o *output) emit(result []byte) error {
	_, err := o.cmd.OutOrStdout().Write(result)
	for _, text := range o.notes {
		o.cmd.PrintErrln("note:", table.Printable(text))
	}
	return err
}

func save(files ...safefile.File) error {
	writing.Lock()
	defer writing.Unlock()
	return safefile.Write(files...)
}

// watched runs work, with a progress bar on a terminal once it has taken a second.
func watched[R any](cmd *cobra.Command, work func(context.Context) (R, error)) (R, error) {
	if info, err := os.Stderr.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return work(cmd.Context())
	}
	const steps = 1000
	var done atomic.Int64
	finished, cleared := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(cleared)
		select {
		case <-finished:
			return
		case <-time.After(time.Second):
		}
		bars := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(50))
		bar := bars.AddBar(steps+1, mpb.PrependDecorators(decor.Name(cmd.Name())), mpb.AppendDecorators(decor.Percentage()))
		for {
			select {
			case <-finished:
				bar.Abort(true)
				bars.Wait()
				return
			case <-time.After(100 * time.Millisecond):
				bar.SetCurrent(min(done.Load(), steps))
			}
		}
	}()
	defer func() {
		close(finished)
		<-cleared
	}()
	return work(task.WithProgress(cmd.Context(), func(share float64) { done.Store(int64(share * steps)) }))
}

// sweep answers each case, on all cores.
func sweep[R any](cmd *cobra.Command, cases []scenario, answer func(context.Context, scenario) (R, error)) ([]R, error) {
	return watched(cmd, func(ctx context.Context) ([]R, error) {
		// A large chain takes up to a gigabyte, so such cases take turns.
		turns := make(chan struct{}, max(1, min(len(cases), int(1/cases[0].memoryShare()))))
		return task.Map(ctx, cases, func(ctx context.Context, s scenario) (R, error) {
			turns <- struct{}{}
			defer func() { <-turns }()
			return answer(ctx, s)
		})
	})
}

// oneArgument names what the argument is when it is missing.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, arguments []string) error {
		if len(arguments) != 1 {
			return errors.New("give one argument: " + what)
		}
		return nil
	}
}
