package models

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
)

type modelDeriveCommand struct {
	*cli.Output
	flags *modelFlags
	// isByName says that the formulas were asked for by name, so that none is too long to show.
	isByName bool
}

func newModelDerive() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "derive FILE [NAME…]",
		Short: "Give formulas for a model's means, outputs and drift",
		Long: `Give each mean and output as a formula in the parameters that --set does not fix, and say where
the model is stable. A single counter also gets its drift. Where no fraction of polynomials will
do, the formulas use unknown probabilities. With several counters a mean may have no formula, and
the linear relations among such means are then given. Each formula is checked against a solve
before it is printed. A long one is printed whole if you ask for it by name.`,
		Example: `  verify model derive examples/geo-geo-1.slot
  verify model derive examples/aloha.slot
  verify model derive examples/s-opp.slot delay
  verify model derive examples/s-opp.slot drift --set N=4 --format json`,
	}
	c := &modelDeriveCommand{flags: newModelFlags(cmd), Output: cli.NewOutput(cmd)}
	cmd.Args = func(_ *cobra.Command, arguments []string) error {
		if len(arguments) == 0 {
			return errors.New("give the model's file, or - for standard input, and then any names to derive")
		}
		return nil
	}
	cmd.RunE = c.run
	return cmd
}

func (c *modelDeriveCommand) run(_ *cobra.Command, arguments []string) error {
	cases, err := c.flags.read(arguments[0])
	if err != nil {
		return err
	}
	if len(cases) > 1 {
		return errors.New("formulas are for one model; give each --set one value")
	}
	answers, err := answerEach(c.flags, cases, func(ctx context.Context, m *slot.Model) (slot.Derivation, error) {
		return m.Derive(ctx, arith.Map(arguments[1:], norm.NFKC.String)...)
	})
	if errors.Is(err, slot.ErrTooLarge) {
		return fmt.Errorf("%w; fix some parameters or lower the constants with --set, or use verify model solve", err)
	}
	if err != nil {
		return explainModel(err)
	}
	if answers[0].isLate {
		return c.flags.limit.ranOut("")
	}
	d := answers[0].result
	c.isByName = len(arguments) > 1
	t := table.Table{Inputs: c.flags.inputs()}
	for k, name := range d.Names {
		t.Rows = append(t.Rows, table.Row{}.With("name", table.Text(name)).With("formula", c.row(d.Formulas[k])))
	}
	var none table.Cell
	if c.Format != table.JSON && c.Format != table.CSV {
		none = table.Text("no formula of this kind")
	}
	for _, name := range d.Without {
		t.Rows = append(t.Rows, table.Row{}.With("name", table.Text(name)).With("formula", none))
	}
	if t.Rows == nil {
		return fmt.Errorf("%s has no mean to derive; record a value in its slot", c.flags.path)
	}
	unknowns := arith.Map(d.Unknowns, func(u slot.Unknown) string {
		return u.Name + " is the probability that " + u.State
	})
	t.Summary = table.Row{}.
		With("stable_if", c.cell(d.StableIf)).
		With("unknowns", table.Texts(unknowns)).
		With("kernel", c.cell(d.Kernel)).
		With("relations", table.Texts(arith.Map(d.Relations, func(f slot.Formula) string { return f.Python }))).
		With("no_formula", table.Texts(d.Without))
	if c.Format != table.CSV {
		t.Closing = c.closing(d, unknowns)
	}
	for _, note := range d.Notes {
		c.Note("%s", note)
	}
	return c.Print(t)
}

// The longest formulas that a person can read in text, and that fit a line of a paper.
const (
	longestText    = 1500
	longestTypeset = 200
)

func (c *modelDeriveCommand) row(f slot.Formula) table.Cell {
	if c.isByName && f.Python != "" {
		return table.Formula(f.Python, f.LaTeX)
	}
	return c.cell(f)
}

// cell gives a formula whole to programs, and to people only if it can be read.
func (c *modelDeriveCommand) cell(f slot.Formula) table.Cell {
	longest := longestText
	if c.Format == table.LaTeX {
		longest = longestTypeset
	}
	switch {
	case f.Python == "":
		return table.Cell{}
	case len(f.Python) <= longest || c.Format == table.JSON || c.Format == table.CSV:
		return table.Formula(f.Python, f.LaTeX)
	}
	c.Note("a formula that is too long to show here is whole in --format json, and if you ask for its row by name")
	if f.Below == 0 {
		return table.Text(fmt.Sprintf("(a formula of %d terms)", f.Above))
	}
	return table.Text(fmt.Sprintf("(a formula of %d terms over %d)", f.Above, f.Below))
}

func (c *modelDeriveCommand) closing(d slot.Derivation, unknowns []string) []string {
	text := func(f slot.Formula) string {
		if c.Format == table.LaTeX && len(f.Python) <= longestTypeset {
			return "$" + f.LaTeX + "$"
		}
		return c.cell(f).String()
	}
	var sentences []string
	for _, relation := range d.Relations {
		sentences = append(sentences, "The means satisfy "+text(relation))
	}
	switch d.StableIf.Python {
	case "":
		sentences = append(sentences, "This holds wherever the model is stable.")
	case "True":
		sentences = append(sentences, "The model is always stable.")
	case "False":
		sentences = append(sentences, "The model is never stable.")
	default:
		sentences = append(sentences, "Stable if "+text(d.StableIf))
	}
	for _, unknown := range unknowns {
		sentences = append(sentences, unknown+".")
	}
	if d.Kernel.Python != "" {
		sentences = append(sentences, fmt.Sprintf("The unknowns are fixed by the roots %s in the unit disc of %s",
			d.Variable, text(d.Kernel)))
	}
	return sentences
}
