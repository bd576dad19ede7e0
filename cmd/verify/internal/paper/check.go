// Package paper holds the commands that judge the paper: check, erratum, approx, formulas and prove.
package paper

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/chainfile/textfile"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/pgf"
	"relayproof/verify"
)

type checkCommand struct {
	*cli.Output
	all, strict, mutate bool
	formulas            string
}

// NewCheck returns "verify check".
func NewCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [ID or GROUP…]",
		Short: "Give a verdict on each of the paper's claims",
		Long: `Give the answer on one screen, or a verdict on each claim of the groups named: formulas,
statements, results and extensions. A claim named by its id, or an equation by its number, is
shown in full. The exit code is 1 if a formula or an extension does not hold, if witnesses
disagree, or if a mutant survives.`,
		Example: `  verify check --all
  verify check 14 relay-position
  verify check results --format markdown
  verify check --mutate
  verify check --formulas revision.sheet`,
		Args: cobra.ArbitraryArgs,
	}
	c := &checkCommand{Output: cli.NewOutput(cmd)}
	cmd.Flags().BoolVar(&c.all, "all", false, "list every claim with its evidence, not just the findings")
	cmd.Flags().BoolVar(&c.strict, "strict", false, "also exit 1 on a finding against the paper's prose")
	cmd.Flags().
		BoolVar(&c.mutate, "mutate", false, "make every single-token typo in the formulas, and count those caught")
	cmd.Flags().StringVar(&c.formulas, "formulas", "", "check this edited formula sheet, or - for standard input")
	cmd.RunE = c.run
	return cmd
}

func (c *checkCommand) sheet() (*expr.Sheet, error) {
	if !c.Cmd.Flags().Changed("formulas") {
		return pgf.Sheet(), nil
	}
	file, err := cli.Open(c.Cmd, c.formulas)
	if err != nil {
		return nil, err
	}
	defer cli.CloseInput(file)
	source, _, err := textfile.Decode(file, 2*expr.MaxSourceBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.formulas, err)
	}
	sheet, kept, err := pgf.Revise(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.formulas, err)
	}
	if kept != nil {
		c.Note("%d formulas that %s does not define were taken from the paper, such as %s",
			len(kept), c.formulas, kept[0])
	}
	return sheet, nil
}

func (c *checkCommand) run(cmd *cobra.Command, names []string) error {
	sheet, err := c.sheet()
	if err != nil {
		return err
	}
	selected := names
	if len(names) == 0 && (c.mutate || sheet != pgf.Sheet()) {
		// Only these groups read the sheet.
		selected = []string{string(verify.Formulas), string(verify.Statements)}
	}
	claims, err := verify.Claims(selected...)
	if err != nil {
		return err
	}
	findings, err := cli.Watched(cmd, func(ctx context.Context) ([]verify.Finding, error) {
		return verify.Check(ctx, sheet, claims)
	})
	if err != nil {
		return err
	}
	inputs := table.Row{}.
		With("claims", table.Text(strings.Join(selected, " "))).
		With("strict", table.Bool(c.strict)).
		With("mutate", table.Bool(c.mutate)).
		With("formulas", table.Text(c.formulas))
	if c.mutate {
		if !AnyFails(findings) {
			return c.runMutants(sheet, claims, inputs)
		}
		c.Note("no mutants were made, since the sheet itself fails")
	}
	if err := c.show(findings, sheet, names, inputs); err != nil {
		return err
	}
	if c.countFailed(findings) > 0 {
		return cli.ErrCheckFailed
	}
	return nil
}

// show gives a reader of the text form as much as the names ask for.
func (c *checkCommand) show(findings []verify.Finding, sheet *expr.Sheet, names []string, inputs table.Row) error {
	namesGroup := slices.ContainsFunc(findings, func(f verify.Finding) bool {
		return slices.Contains(names, string(f.Group))
	})
	switch {
	case c.Format != table.Plain || c.all || namesGroup:
		return c.Print(c.list(findings, inputs))
	case len(names) == 0:
		return c.Emit([]byte(oneScreen(findings, table.Wrap("", c.pointer()))))
	}
	text, err := explanations(findings, sheet)
	if err != nil {
		return err
	}
	return c.Emit(text)
}

// pointer ends the first screen.
func (c *checkCommand) pointer() string {
	if c.formulas != "" {
		return `With the same --formulas, "verify --all" lists every claim, and "verify check ID" explains one.`
	}
	return `"verify --all" lists every claim, and "verify check ID" explains one, as in "verify check eq14".`
}

func (c *checkCommand) countFailed(findings []verify.Finding) (failed int) {
	for _, f := range findings {
		if f.Fails(c.strict) {
			failed++
		}
	}
	return failed
}

// AnyFails does not count a finding against the prose.
func AnyFails(findings []verify.Finding) bool {
	return slices.ContainsFunc(findings, func(f verify.Finding) bool { return f.Fails(false) })
}

func (c *checkCommand) runMutants(sheet *expr.Sheet, claims []verify.Claim, inputs table.Row) error {
	kinds, err := cli.Watched(c.Cmd, func(ctx context.Context) ([]verify.Mutations, error) {
		return verify.Mutate(ctx, sheet, claims)
	})
	if err != nil {
		return err
	}
	t := table.Table{Inputs: inputs}
	var all verify.Mutations
	for _, m := range kinds {
		key := table.Row{}.With("typo", table.Text(m.Typo))
		t.Rows = append(t.Rows, withMutantCounts(key, m))
		all.Caught += m.Caught
		all.Harmless += m.Harmless
		all.Survivors = append(all.Survivors, m.Survivors...)
	}
	if mutantCount(all) == 0 {
		return errors.New("these claims rest on no formula of the sheet, so there is nothing to mutate; " +
			"name claims of the group formulas")
	}
	t.Summary = withMutantCounts(nil, all)
	closing := fmt.Sprintf(
		"Of %d mutants, %d were caught, %d are proved to leave their formula's value unchanged, and %d survived.",
		mutantCount(all), all.Caught, all.Harmless, len(all.Survivors))
	t.Closing = []string{closing}
	for _, survivor := range all.Survivors {
		c.Note("survived: %s", survivor)
	}
	return c.Conclude(t, len(all.Survivors) > 0)
}

func mutantCount(m verify.Mutations) int { return m.Caught + m.Harmless + len(m.Survivors) }

func withMutantCounts(row table.Row, m verify.Mutations) table.Row {
	return row.
		With("mutants", table.Count(mutantCount(m))).
		With("caught", table.Count(m.Caught)).
		With("unchanged", table.Count(m.Harmless)).
		With("survived", table.Count(len(m.Survivors)))
}
