package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
)

type modelCheckCommand struct {
	*output
	flags *modelFlags
}

func newModelCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Prove or refute a model's claims",
		Long: `Give a verdict on each claim: proved, certified (true at stated points), refuted or undecided.
Parameters range strictly between 0 and 1, unless --set fixes them. A verdict holds for the
constants as they are set. The exit code is 1 unless every claim is proved or certified.`,
		Example: `  verify model check examples/battery.slot
  verify model check examples/tasep.slot --set N=1:5:1`,
	}
	c := &modelCheckCommand{flags: newModelFlags(cmd), output: newOutput(cmd)}
	cmd.RunE = c.run
	return cmd
}

func (c *modelCheckCommand) run(_ *cobra.Command, arguments []string) error {
	cases, err := c.flags.read(arguments[0])
	if err != nil {
		return err
	}
	answers, err := answerEach(c.flags, cases, func(ctx context.Context, m *slot.Model) ([]slot.Finding, error) {
		return m.Check(ctx)
	})
	if err != nil {
		return explainModel(err)
	}
	t, holding := table.Table{Inputs: c.flags.inputs(), Detail: true}, 0
	for _, a := range answers {
		for _, f := range a.result {
			switch f.Verdict {
			case slot.Proved, slot.Certified:
				holding++
			case slot.Refuted:
				f.Evidence += " See: " + c.flags.solveCommand(a.modelCase, f.Counterexample)
			}
			t.Rows = append(t.Rows, table.Row{}.
				With("id", table.Text(f.Label)).
				With("verdict", table.Text(f.Verdict)).
				With("evidence", table.Text(f.Evidence)))
		}
	}
	if t.Rows == nil {
		return fmt.Errorf(`%s makes no claim with these constants; add one, such as claim("label", mean("n") == a)`,
			c.flags.path)
	}
	t.Summary = table.Row{}.With("claims", table.Count(len(t.Rows))).With("holding", table.Count(holding))
	t.Closing = []string{fmt.Sprintf("Claims that hold: %d of %d.", holding, len(t.Rows))}
	return c.conclude(t, holding < len(t.Rows))
}

func (f *modelFlags) solveCommand(set modelCase, counterexample []slot.Setting) string {
	words := []string{"verify model solve", inShell(f.path)}
	for _, s := range f.settings {
		words = append(words, "--set", s.name+"="+arith.FormatRat(set[s.name]))
	}
	for _, s := range counterexample {
		words = append(words, "--set", s.Name+"="+arith.FormatRat(s.Value))
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:@+-]+$`)

// inShell quotes a word that a shell would split or act on.
func inShell(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
