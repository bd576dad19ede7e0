package paper

// The answer on one screen.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

// ScreenLines is the most lines that the answer takes.
const ScreenLines = 45

// section is a heading, and the findings that do not hold in full under it.
type section struct {
	heading  string
	findings []verify.Finding
}

// sectionsOf keeps apart what is shown to be wrong and what we merely could not reproduce.
func sectionsOf(findings []verify.Finding) []section {
	failed, wrong := section{heading: "Checks that fail"}, section{heading: "To correct"}
	doubtful := section{heading: "Questions for the authors, on results that we could not reproduce"}
	open := section{heading: "Undecided"}
	against := slices.DeleteFunc(slices.Clone(findings), holdsInFull)
	// A remark that fails as a whole comes before those that hold in part.
	slices.SortStableFunc(against, func(a, b verify.Finding) int { return min(len(a.Scope), 1) - min(len(b.Scope), 1) })
	for _, f := range against {
		own := &open
		switch {
		case f.Fails(false):
			own = &failed
		case f.Verdict == verify.Refuted:
			own = &wrong
		case f.Verdict == verify.NotReproduced:
			own = &doubtful
		}
		own.findings = append(own.findings, f)
	}
	return slices.DeleteFunc(
		[]section{failed, wrong, doubtful, open},
		func(s section) bool { return s.findings == nil },
	)
}

// answerOf is the summary, less its sentences on the paper's remarks, whose place the sections take.
func answerOf(findings []verify.Finding) []string {
	isRemark := func(f verify.Finding) bool { return !holdsInFull(f) && !f.Fails(false) }
	return verify.Summary(slices.DeleteFunc(slices.Clone(findings), isRemark))
}

// oneScreen gives as many findings a line of their own as fit, and names the rest together.
func oneScreen(all []verify.Finding, pointer string) string {
	answer := arith.Map(answerOf(all), func(paragraph string) string { return table.Wrap("", paragraph) })
	for room := len(all); ; room-- {
		parts := slices.Concat(answer, sectionLines(sectionsOf(all), room), []string{groupLines(all), legend + pointer})
		if room == 0 {
			parts = append(sectionLines(sectionsOf(all), room), pointer)
		}
		screen := strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n")
		if room == 0 || strings.Count(screen, "\n") <= ScreenLines {
			return screen
		}
	}
}

const legend = "Proved means by exact algebra, certified by rigorous bounds, and supported within a tolerance.\n" +
	"The load is λ over the saturation throughput.\n"

func holdsInFull(f verify.Finding) bool { return f.Verdict.Holds() && f.Scope == "" && !f.Disagreement }

// standing does not let a verdict hide that the witnesses behind it disagree.
func standing(f verify.Finding) string {
	if f.Disagreement {
		return "witnesses disagree"
	}
	return f.Standing()
}

// groupLines says how the claims of each group hold. It counts none: remarks differ too much in weight.
func groupLines(findings []verify.Finding) string {
	var lines strings.Builder
	for _, g := range []struct {
		verify.Group
		what string
	}{
		{verify.Formulas, "The paper's equations"},
		{verify.Statements, "The remarks in its text"},
		{verify.Results, "Its numerical results"},
		{verify.Extensions, "Our additions"},
	} {
		members := slices.DeleteFunc(slices.Clone(findings), func(f verify.Finding) bool { return f.Group != g.Group })
		holding := slices.DeleteFunc(slices.Clone(members), func(f verify.Finding) bool { return !holdsInFull(f) })
		if len(holding) == 0 {
			continue
		}
		extent := "all hold"
		if len(holding) < len(members) {
			extent = "that are not named above hold"
		}
		fmt.Fprintf(&lines, "%-10s  %s %s (%s).\n", g.Group, g.what, extent, strings.Join(verdictsAmong(holding), ", "))
	}
	return lines.String()
}

func verdictsAmong(findings []verify.Finding) (verdicts []string) {
	for _, verdict := range verify.Verdicts() {
		if slices.ContainsFunc(findings, func(f verify.Finding) bool { return f.Verdict == verdict }) {
			verdicts = append(verdicts, string(verdict))
		}
	}
	return verdicts
}

// sectionLines gives a line of their own to the first few findings, for which there is room.
func sectionLines(sections []section, room int) (paragraphs []string) {
	idWidth, standingWidth := 0, 0
	for _, s := range sections {
		for _, f := range s.findings {
			idWidth = max(idWidth, len(f.ID))
			standingWidth = max(standingWidth, len(standing(f)))
		}
	}
	for _, s := range sections {
		told := min(room, len(s.findings))
		room -= told
		lines := s.heading + ":\n"
		for _, f := range s.findings[:told] {
			lines += table.Wrap(fmt.Sprintf("%-*s  %-*s  ", idWidth, f.ID, standingWidth, standing(f)), headline(f))
		}
		if rest := arith.Map(s.findings[told:], func(f verify.Finding) string { return f.ID }); len(rest) > 0 {
			lines += table.Wrap("", strings.Join(rest, ", "))
		}
		paragraphs = append(paragraphs, lines)
	}
	return paragraphs
}

func headline(f verify.Finding) string {
	text := cmp.Or(f.Headline, "the claim: "+f.Statement)
	if f.Scope != "" {
		text += "; the remark holds " + f.Scope
	}
	return text
}
