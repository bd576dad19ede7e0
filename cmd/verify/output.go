package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
)

// output holds the flags that shape a result, and the notes that go with it.
type output struct {
	cmd    *cobra.Command
	format table.Format
	method decimal.Method
	digits int
	exact  bool
	notes  []string
	// before and after enclose the table.
	before, after string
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
		if o.method != decimal.Auto && o.method != decimal.Exact {
			return decimal.Request{}, fmt.Errorf("--exact conflicts with --method %.40s; give one of them", o.method)
		}
		r.Method = decimal.Exact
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
	t.Command = strings.TrimPrefix(o.cmd.CommandPath(), "verify ")
	if !o.cmd.HasParent() {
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
	return o.emit(slices.Concat([]byte(o.before), text, []byte(o.after)))
}

// emit writes the result, and then the notes.
func (o *output) emit(result []byte) error {
	_, err := o.cmd.OutOrStdout().Write(result)
	for _, text := range o.notes {
		o.cmd.PrintErrln("note:", table.Printable(text))
	}
	return err
}

func (o *output) noteTraffic(stable bool, lambda, saturation decimal.Number) {
	if !stable {
		o.note("the source queue grows without end where lambda is not below the saturation throughput, %s",
			saturation)
	} else if lambda.Text == "0" {
		o.note("at lambda = 0 the delay is that of a packet alone in the network")
	}
}

func (o *output) noteMethod(method decimal.Method) {
	if method == decimal.Float64 {
		o.note("solved in float64; only the digits that a rigorous bound on its error settles are printed")
	}
}

// conclude prints the table, and fails the command if told to.
func (o *output) conclude(t table.Table, failed bool) error {
	if err := o.print(t); err != nil {
		return err
	}
	if failed {
		return errCheckFailed
	}
	return nil
}
