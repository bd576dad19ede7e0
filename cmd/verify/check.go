package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/expr"
	"relayproof/internal/chainfile"
	"relayproof/internal/report"
	"relayproof/internal/report/table"
	"relayproof/pgf"
	"relayproof/verify"
)

type checkCommand struct {
	*output
	strict, mutate bool
	formulas       string
}

func newCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [ID or GROUP…]",
		Short: "Give a verdict on each of the paper's claims",
		Long: `Give a verdict on each of the paper's claims, or on those named. The groups are formulas,
statements, results and extensions. The exit code is 1 if a formula or an extension does not
hold, if witnesses disagree, or if a mutant survives.`,
		Example: `  verify check eq5 eq14
  verify check results --format markdown
  verify check --mutate
  verify check --formulas revision.sheet`,
		Args: cobra.ArbitraryArgs,
	}
	c := &checkCommand{output: newOutput(cmd)}
	cmd.Flags().BoolVar(&c.strict, "strict", false, "also exit 1 on a finding against the paper's prose")
	cmd.Flags().BoolVar(&c.mutate, "mutate", false, "make every single-token typo in the formulas, and count those caught")
	cmd.Flags().StringVar(&c.formulas, "formulas", "", "check this edited formula sheet, or - for standard input")
	cmd.RunE = c.run
	return cmd
}

// open reads "-" as standard input.
func open(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return nil, fmt.Errorf("there is no file %q; give the path of one, or - for standard input", path)
	}
	return os.Open(path)
}

func (c *checkCommand) sheet() (*expr.Sheet, error) {
	if !c.cmd.Flags().Changed("formulas") {
		return pgf.Sheet(), nil
	}
	file, err := open(c.cmd, c.formulas)
	if err != nil {
		return nil, err
	}
	source, _, err := chainfile.ReadText(file, 2*expr.MaxSourceBytes)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("%s: %w", c.formulas, err)
	}
	sheet, kept, err := pgf.Revise(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.formulas, err)
	}
	if kept != nil {
		c.note("%d formulas that %s does not define were taken from the paper, such as %s", len(kept), c.formulas, kept[0])
	}
	return sheet, nil
}

func (c *checkCommand) run(cmd *cobra.Command, names []string) error {
	sheet, err := c.sheet()
	if err != nil {
		return err
	}
	// Only these groups read the sheet.
	selected := names
	if len(names) == 0 && (c.mutate || sheet != pgf.Sheet()) {
		selected = []string{string(verify.Formulas), string(verify.Statements)}
	}
	claims, err := verify.Claims(selected...)
	if err != nil {
		return err
	}
	findings, err := watched(cmd, func(ctx context.Context) ([]verify.Finding, error) { return verify.Check(ctx, sheet, claims) })
	if err != nil {
		return err
	}
	inputs := table.Row{}.With("claims", table.Text(strings.Join(selected, " "))).With("strict", table.Bool(c.strict)).
		With("mutate", table.Bool(c.mutate)).With("formulas", table.Text(c.formulas))
	if c.mutate && !slices.ContainsFunc(findings, func(f verify.Finding) bool { return f.Fails(false) }) {
		return c.runMutants(sheet, claims, inputs)
	} else if c.mutate {
		c.note("no mutants were made, since the sheet itself fails")
	}
	t := table.Table{Inputs: inputs, Closing: verify.Summary(findings), Quiet: []string{"group", "reference", "command"}, Detail: true}
	failed, counts := 0, map[verify.Verdict]int{}
	for _, f := range findings {
		if counts[f.Verdict]++; f.Fails(c.strict) {
			failed++
		}
		if c.format == table.Plain && len(names) == 0 && f.Group == verify.Formulas && f.Verdict.Holds() {
			f.Evidence = ""
		}
		t.Rows = append(t.Rows, report.FindingRow(f))
	}
	for _, verdict := range verify.Verdicts() {
		t.Summary = t.Summary.With(strings.ReplaceAll(string(verdict), "-", "_"), table.Count(counts[verdict]))
	}
	t.Summary = t.Summary.With("failed", table.Count(failed)).With("text", table.Text(strings.Join(t.Closing, " ")))
	return c.conclude(t, failed > 0)
}

// conclude prints the table, and fails the command if told to.
func (o *output) conclude(t table.Table, failed bool) error {
	if err := o.print(t); err != nil || !failed {
		return err
	}
	return errCheckFailed
}

func (c *checkCommand) runMutants(sheet *expr.Sheet, claims []verify.Claim, inputs table.Row) error {
	kinds, err := watched(c.cmd, func(ctx context.Context) ([]verify.Mutations, error) { return verify.Mutate(ctx, sheet, claims) })
	if err != nil {
		return err
	}
	count := func(m verify.Mutations) int { return m.Caught + m.Harmless + len(m.Survivors) }
	counts := func(key table.Row, m verify.Mutations) table.Row {
		return key.With("mutants", table.Count(count(m))).With("caught", table.Count(m.Caught)).
			With("unchanged", table.Count(m.Harmless)).With("survived", table.Count(len(m.Survivors)))
	}
	t := table.Table{Inputs: inputs}
	var all verify.Mutations
	for _, m := range kinds {
		t.Rows = append(t.Rows, counts(table.Row{}.With("typo", table.Text(m.Typo)), m))
		all = verify.Mutations{Caught: all.Caught + m.Caught, Harmless: all.Harmless + m.Harmless, Survivors: append(all.Survivors, m.Survivors...)}
	}
	if count(all) == 0 {
		return errors.New("these claims rest on no formula of the sheet, so there is nothing to mutate; name claims of the group formulas")
	}
	t.Summary = counts(nil, all)
	t.Closing = []string{fmt.Sprintf("Of %d mutants, %d were caught, %d are proved to leave their formula's value unchanged, and %d survived.",
		count(all), all.Caught, all.Harmless, len(all.Survivors))}
	for _, survivor := range all.Survivors {
		c.note("survived: %s", survivor)
	}
	return c.conclude(t, all.Survivors != nil)
}
