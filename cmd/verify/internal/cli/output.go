package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
)

// Output holds the flags that shape a result, and the notes that go with it.
type Output struct {
	Cmd    *cobra.Command
	Format table.Format
	method decimal.Method
	Digits int
	exact  bool
	Notes  []string
	// Before and After enclose the table.
	Before, After string
}

// NewOutput adds --format.
func NewOutput(cmd *cobra.Command) *Output {
	o := &Output{Cmd: cmd}
	cmd.Flags().StringVar((*string)(&o.Format), "format", string(table.Plain), "table, json, csv, markdown or latex")
	cmd.PreRunE = func(*cobra.Command, []string) error { return o.Format.Validate() }
	return o
}

const (
	UsualDigits = 12
	GridDigits  = 6
)

// WithPrecision adds the flags that [Output.Request] reads.
func (o *Output) WithPrecision(digits int) *Output {
	flags := o.Cmd.Flags()
	flags.IntVar(&o.Digits, "digits", digits, "significant digits")
	flags.BoolVar(&o.exact, "exact", false, "print fractions; the same as --method exact")
	flags.StringVar((*string)(&o.method), "method", string(decimal.Auto), "auto, exact, certified or float64")
	return o
}

// Request asks for fewer digits in a text table with a row for each of several cases.
func (o *Output) Request(cases int) (decimal.Request, error) {
	r := decimal.Request{Method: o.method, Digits: o.Digits}
	if o.exact {
		if o.method != decimal.Auto && o.method != decimal.Exact {
			return decimal.Request{}, fmt.Errorf("--exact conflicts with --method %.40s; give one of them", o.method)
		}
		r.Method = decimal.Exact
	}
	if cases > 1 && o.Format == table.Plain && !o.Cmd.Flags().Changed("digits") {
		r.Digits = GridDigits
	}
	return r, r.Validate()
}

// WithRequest adds the method and the digits to the inputs.
func WithRequest(inputs table.Row, r decimal.Request) table.Row {
	return inputs.With("method", table.Text(r.Method)).With("digits", table.Count(r.Digits))
}

// Note queues a remark for standard error, once.
func (o *Output) Note(format string, arguments ...any) {
	if text := fmt.Sprintf(format, arguments...); !slices.Contains(o.Notes, text) {
		o.Notes = append(o.Notes, text)
	}
}

// Print writes the table in the chosen format, and then the notes.
func (o *Output) Print(t table.Table) error {
	t.Command = strings.TrimPrefix(o.Cmd.CommandPath(), "verify ")
	if !o.Cmd.HasParent() {
		t.Command = "check"
	}
	text, err := t.Render(o.Format)
	if err != nil {
		return err
	}
	if o.Format == table.CSV && t.Closing == nil {
		for _, f := range t.Summary {
			o.Note("%s: %v", f.Key, f.Cell)
		}
	}
	o.Notes = append(o.Notes, t.Notes()...)
	return o.Emit(slices.Concat([]byte(o.Before), text, []byte(o.After)))
}

// Emit writes the result, and then the notes.
func (o *Output) Emit(result []byte) error {
	_, err := o.Cmd.OutOrStdout().Write(result)
	for _, text := range o.Notes {
		o.Cmd.PrintErrln("note:", table.Printable(text))
	}
	return err
}

// NoteTraffic explains a row that is unstable, or has no traffic.
func (o *Output) NoteTraffic(stable bool, lambda, saturation decimal.Number) {
	if !stable {
		o.Note("the source queue grows without end where lambda is not below the saturation throughput, %s",
			saturation)
	} else if lambda.Text == "0" {
		o.Note("at lambda = 0 the delay is that of a packet alone in the network")
	}
}

// NoteMethod explains why float64 may give fewer digits.
func (o *Output) NoteMethod(method decimal.Method) {
	if method == decimal.Float64 {
		o.Note("solved in float64; only the digits that a rigorous bound on its error settles are printed")
	}
}

// Conclude prints the table, and fails the command if told to.
func (o *Output) Conclude(t table.Table, failed bool) error {
	if err := o.Print(t); err != nil {
		return err
	}
	if failed {
		return ErrCheckFailed
	}
	return nil
}
