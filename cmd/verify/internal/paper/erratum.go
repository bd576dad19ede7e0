package paper

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/pgf"
	"relayproof/verify"
)

// judge gives the verdicts on some claims.
type judge func(context.Context, []verify.Claim) ([]verify.Finding, error)

func judgeAsPrinted(ctx context.Context, claims []verify.Claim) ([]verify.Finding, error) {
	return verify.Check(ctx, pgf.Sheet(), claims)
}

// NewErratum returns "verify erratum".
func NewErratum() *cobra.Command { return newErratum(judgeAsPrinted) }

func newErratum(judge judge) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "erratum",
		Short: "Write one page of corrections and questions for the authors",
		Long: `Judge the paper's claims, and list what its authors should change. Only a claim that is refuted
is a correction. A result that we could not reproduce is a question, and the editorial slips
come last. --format latex compiles as it stands, and can also be put inside a document.`,
		Example: `  verify erratum
  verify erratum --format latex > erratum.tex`,
		Args: cobra.NoArgs,
	}
	o := cli.NewOutput(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		claims, err := verify.Claims(string(verify.Formulas), string(verify.Statements), string(verify.Results))
		if err != nil {
			return err
		}
		findings, err := cli.Watched(
			cmd,
			func(ctx context.Context) ([]verify.Finding, error) { return judge(ctx, claims) },
		)
		if err != nil {
			return err
		}
		return printErratum(o, findings)
	}
	return cmd
}

// amendment is one item of the erratum.
type amendment struct{ kind, id, where, says, shouldSay, command string }

// The kinds of amendment.
const (
	correction = "correct"
	question   = "question"
	slip       = "editorial"
)

// slips come from reading the paper. No verdict stands behind them; each command shows the equation as it is proved.
var slips = []amendment{
	{
		slip, "slip-8", "the proof of Proposition 1", "Equation (8) follows by substituting (7) into (8).",
		"It follows by substituting (7) into (4).", "verify check eq8",
	},
	{
		slip, "slip-27", "after (27)", "The four numerators are defined in (19).",
		"Three are defined in (16)-(18). K_x00 is defined nowhere, and follows from (23)-(26) by Cramer's rule.",
		"verify check eq27",
	},
	{
		slip,
		"slip-34",
		"after (34)",
		"The approximation is proportional to λ.",
		"It is proportional to λ/(1 - λ).",
		"verify check eq34",
	},
}

// amendmentsOf leaves out what is undecided, and what our own witnesses disagree on: neither is the authors' to change.
func amendmentsOf(findings []verify.Finding) (amendments []amendment) {
	for _, of := range []struct {
		verify.Verdict
		kind string
	}{{verify.Refuted, correction}, {verify.NotReproduced, question}} {
		for _, f := range findings {
			if f.Verdict == of.Verdict && !f.Disagreement {
				shouldSay := cmp.Or(f.Amendment, f.Prose)
				amendments = append(
					amendments,
					amendment{of.kind, f.ID, f.Reference, f.Statement, shouldSay, f.Command},
				)
			}
		}
	}
	return append(amendments, slips...)
}

func printErratum(o *cli.Output, findings []verify.Finding) error {
	amendments := amendmentsOf(findings)
	isRemark := func(f verify.Finding) bool { return f.Group != verify.Formulas }
	onFormulas := strings.Join(verify.Summary(slices.DeleteFunc(slices.Clone(findings), isRemark)), " ")
	t := table.Table{
		Summary: table.Row{}.With("text", table.Text(onFormulas)),
		Opening: []string{
			"Notes on “Performance analysis of an opportunistic relay selection protocol for multi-hop networks”, " +
				"by K. Stamatiou, D. Chiarotto, F. Librino and M. Zorzi, arXiv:1206.0643. " + onFormulas,
		},
		Closing: []string{"The paper's sentences are paraphrased, and we have not seen its figures. " +
			"The commands are those of relayproof " + cli.Version +
			", and a load is λ over the saturation throughput."},
		Sections: erratumSections(amendments),
	}
	for _, a := range amendments {
		t.Rows = append(t.Rows, table.Row{}.
			With("id", table.Text(a.id)).
			With("where", table.Text(a.where)).
			With("says", table.Text(a.says)).
			With("should_say", table.Text(a.shouldSay)).
			With("command", table.Text(a.command)).
			With("kind", table.Text(a.kind)))
	}
	for _, f := range findings {
		if f.Disagreement || f.Verdict == verify.Undecided {
			o.Note("%s is left out, since it is not settled: %s", f.ID, standing(f))
		}
	}
	if o.Format == table.LaTeX {
		o.Before, o.After = latexOpening, latexClosing
	}
	return o.Conclude(t, AnyFails(findings))
}

func erratumSections(amendments []amendment) (sections []table.Section) {
	for _, s := range []struct{ kind, title, reply string }{
		{correction, "To correct", "should say"},
		{question, "Questions, on results that we could not reproduce", "we ask"},
		{slip, "Editorial slips, which change no result", "should say"},
	} {
		section := table.Section{Title: s.title, IsProse: true}
		for _, a := range amendments {
			if a.kind == s.kind {
				section.Rows = append(section.Rows, table.Row{}.
					With("where", table.Text(a.where+" ["+a.id+"]")).
					With("says", table.Text(a.says)).
					With(s.reply, table.Text(a.shouldSay)).
					With("see", table.Text(a.command)))
			}
		}
		if section.Rows != nil {
			sections = append(sections, section)
		}
	}
	return sections
}

// LaTeX sets \@nodocument to \relax once a document has begun. Only before that do we begin one of our own.
const (
	latexOpening = `\expandafter\ifx\csname @nodocument\endcsname\relax
\def\erratumend{}
\else
\documentclass{article}
\pagestyle{empty}
\setlength{\oddsidemargin}{-0.25in}\setlength{\textwidth}{6.8in}
\setlength{\topmargin}{-0.9in}\setlength{\textheight}{9.8in}
\def\erratumend{\end{document}}
\begin{document}\small
\fi
`
	latexClosing = "\\erratumend\n"
)
