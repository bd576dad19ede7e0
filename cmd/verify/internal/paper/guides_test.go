package paper

import (
	"fmt"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/verify"
)

func TestReadmeShowsTheFindings(t *testing.T) {
	findings := paperFindings(t)
	paragraphs := arith.Map(answerOf(findings), inMarkdown)
	for _, s := range sectionsOf(findings) {
		items := arith.Map(s.findings, func(f verify.Finding) string {
			return "- " + inMarkdown(f.Reference+": "+headline(f)+".")
		})
		paragraphs = append(paragraphs, "**"+s.heading+":**\n\n"+strings.Join(items, ""))
	}
	testkit.CheckSection(t, readme, "findings", strings.Join(paragraphs, "\n"))
}

func TestGuideShowsTheFindings(t *testing.T) {
	findings := paperFindings(t)
	testkit.CheckSection(t, guide, "summary", strings.Join(arith.Map(answerOf(findings), inMarkdown), "\n"))

	var parts []string
	for _, s := range erratumSections(amendmentsOf(findings)) {
		items := arith.Map(s.Rows, func(r table.Row) string {
			where, says, reply, command := r[0], r[1], r[2], r[3]
			text := fmt.Sprintf("- **%s**\n  *Says:* %s  *%s%s:* %s", strings.TrimSpace(inMarkdown(where.String())),
				inMarkdown(says.String()), strings.ToUpper(reply.Key[:1]), reply.Key[1:], inMarkdown(reply.String()))
			return text + "  See `" + command.String() + "`.\n"
		})
		parts = append(parts, "### "+s.Title+"\n\n"+strings.Join(items, ""))
	}
	testkit.CheckSection(t, guide, "erratum", strings.Join(parts, "\n"))

	rows := arith.Map(findings, func(f verify.Finding) table.Row {
		return table.Row{}.
			With("id", table.Text(f.ID)).
			With("verdict", table.Text(f.Standing())).
			With("claim", table.Text(f.Reference+": "+f.Statement))
	})
	testkit.CheckSection(t, guide, "claims", string(testkit.Must(table.Table{Rows: rows}.Render(table.Markdown))))
}

const (
	readme = "../../../../README.md"
	guide  = "../../../../VERIFY.md"
)

// inMarkdown escapes a paragraph, and ends its line.
func inMarkdown(text string) string {
	return string(testkit.Must(table.Table{Closing: []string{text}}.Render(table.Markdown)))
}
