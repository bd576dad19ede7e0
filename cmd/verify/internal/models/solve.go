package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov"
	"relayproof/slot"
)

type modelSolveCommand struct {
	*cli.Output
	flags *modelFlags
	plot  *modelPlot
}

func newModelSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Give a model's long-run means, from its Markov chain",
		Long: `Give the long-run mean of each variable and recorded value, and the outputs that the model
computes from them. Every digit stands on a rigorous bound, and the counter is never truncated.`,
		Example: `  verify model solve examples/geo-geo-1.slot --exact
  verify model solve examples/geo-geo-1.slot --set a=0.1:0.4:0.1 --plot delay.svg
  verify model solve examples/s-opp.slot --set N=5 --set lam=0.2 --digits 30`,
	}
	c := &modelSolveCommand{flags: newModelFlags(cmd), Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits)}
	c.plot = newModelPlot(c.flags)
	cmd.RunE = c.run
	return cmd
}

func (c *modelSolveCommand) run(_ *cobra.Command, arguments []string) error {
	cases, err := c.flags.read(arguments[0])
	if err != nil {
		return err
	}
	request, err := c.Request(len(cases))
	if err != nil {
		return err
	}
	if err := c.plot.prepare(cases[0]); err != nil {
		return err
	}
	answers, err := answerEach(c.flags, cases, func(ctx context.Context, m *slot.Model) (slot.Result, error) {
		return m.Solve(ctx, request)
	})
	if err != nil {
		return explainModel(err)
	}
	answers, late := inTime(c.flags, answers)
	if answers == nil {
		return late
	}
	t, names := table.Table{Inputs: cli.WithRequest(c.flags.inputs(), request)}, allNames(answers)
	for _, a := range answers {
		c.noteAnswer(a)
		row := c.flags.key(a.modelCase).
			With("stable", table.Bool(a.result.Stable)).
			With("method", table.Text(a.result.Method))
		for _, name := range names {
			row = row.With(name, table.Number(valueOf(name, a.names, a.result.Values)))
		}
		t.Rows = append(t.Rows, row)
	}
	if err := c.flags.checkKeys(t.Rows[0]); err != nil {
		return err
	}
	if err := cmp.Or(c.Print(t), late); err != nil {
		return err
	}
	return c.plot.drawCases(cases, func(i int, name string) decimal.Value { return solvedValue(answers[i], name) })
}

func solvedValue(a answer[slot.Result], name string) decimal.Value {
	return decimal.ValueOf(valueOf(name, a.names, a.result.Values), a.result.Method)
}

// explainModel adds the remedy to an error of the solver's.
func explainModel(err error) error {
	tooLarge, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	switch {
	case isTooLarge && strings.Contains(tooLarge.Unit, "method"):
		return fmt.Errorf("%w; leave the method at auto", err)
	case isTooLarge:
		return fmt.Errorf("%w; use smaller constants, or verify model simulate", err)
	case errors.Is(err, arith.ErrIrrational):
		return fmt.Errorf("%w; drop --exact, and use --digits for certified digits", err)
	case errors.Is(err, arith.ErrPrecision):
		return fmt.Errorf("%w; if an output divides by an exact 0, or takes its root, use --exact", err)
	}
	return err
}

func (c *modelSolveCommand) noteAnswer(a answer[slot.Result]) {
	r, where := a.result, c.flags.where(a.modelCase)
	c.NoteMethod(r.Method)
	const mostCaps = 3
	const unstable = "the model is unstable%s: a large counter moves by %s a slot on average; "
	switch {
	case !r.Stable && r.Classes > 1:
		c.Note(unstable+"chance decides how it ends, so its values have no one limit", where, r.Drift)
		return
	case !r.Stable:
		c.Note(unstable+"the values are their limits as it grows", where, r.Drift)
	case r.Classes > 1:
		c.Note("chance decides which of %d closed classes the model ends in; each mean is the average over them, "+
			"and one long run would show only one", r.Classes)
	}
	for _, busy := range r.Caps[:min(len(r.Caps), mostCaps)] {
		c.Note("%s%s; if that cap stands in for no limit, raise it and see whether the values change", busy, where)
	}
	for k, value := range r.Values {
		if value.Text == "" {
			c.Note("%s has no value where it divides by zero, takes the root of a negative number, "+
				"sets one infinity against another, or turns on two sides too close to tell apart", a.names[k])
		}
	}
}
