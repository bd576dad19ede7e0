package main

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

const screenLines = 45

// oneScreen gives as many findings a line of their own as fit, and names the rest together.
func oneScreen(summary []string, all []verify.Finding, pointer string) string {
	answer := strings.Join(arith.Map(summary, func(sentence string) string { return table.Wrap("", sentence) }), "")
	findings := slices.DeleteFunc(slices.Clone(all), holdsInFull)
	slices.SortStableFunc(findings, func(a, b verify.Finding) int { return cmp.Compare(urgency(b), urgency(a)) })
	for told := len(findings); ; told-- {
		parts := []string{
			answer,
			groupLines(all),
			findingLines(findings[:told]) + namedTogether(findings[told:]),
			table.Wrap("", pointer),
		}
		screen := strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n")
		if told == 0 || strings.Count(screen, "\n") <= screenLines {
			return screen
		}
	}
}

func holdsInFull(f verify.Finding) bool { return f.Verdict.Holds() && f.Scope == "" && !f.Disagreement }

// urgency puts failed checks first, and remarks that hold in part last.
func urgency(f verify.Finding) int {
	switch {
	case f.Fails(false):
		return 3
	case f.Scope != "":
		return 0
	case f.Verdict == verify.Refuted:
		return 2
	}
	return 1
}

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
			extent = "that are not named below hold"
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

func findingLines(findings []verify.Finding) string {
	idWidth, standingWidth := 0, 0
	for _, f := range findings {
		idWidth = max(idWidth, len(f.ID))
		standingWidth = max(standingWidth, len(standing(f)))
	}
	var lines strings.Builder
	for _, f := range findings {
		prefix := fmt.Sprintf("%-*s  %-*s  ", idWidth, f.ID, standingWidth, standing(f))
		lines.WriteString(table.Wrap(prefix, headline(f)))
	}
	return lines.String()
}

func headline(f verify.Finding) string {
	text := cmp.Or(f.Headline, "the claim: "+f.Statement)
	if f.Scope != "" {
		text += "; the remark holds " + f.Scope
	}
	return text
}

// namedTogether lists ids under their standings.
func namedTogether(findings []verify.Finding) string {
	var standings []string
	ids := map[string][]string{}
	for _, f := range findings {
		s := standing(f)
		if ids[s] == nil {
			standings = append(standings, s)
		}
		ids[s] = append(ids[s], f.ID)
	}
	var lines strings.Builder
	for _, s := range standings {
		lines.WriteString(table.Wrap("", "Also "+s+": "+strings.Join(ids[s], ", ")+"."))
	}
	return lines.String()
}
