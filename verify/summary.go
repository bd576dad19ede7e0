package verify

import (
	"fmt"
	"slices"
	"strings"
)

// propositions are the claims that state the paper's three propositions.
var propositions = []string{"eq5", "eq6", "eq14", "eq15", "eq33"}

// Summary says in a few plain paragraphs what the findings come to: whether the propositions hold, how good
// the approximation is, what the authors should correct, what we would ask them, and what is new.
func Summary(findings []Finding) (sentences []string) {
	var broken, wrong, doubtful, open, approximation, added []string
	for _, f := range findings {
		switch {
		case f.Fails(false):
			broken = append(broken, f.ID)
		case f.Verdict == Refuted:
			wrong = append(wrong, named(f))
		case f.Verdict == NotReproduced:
			doubtful = append(doubtful, named(f))
		case f.Verdict == Undecided:
			open = append(open, f.ID)
		case f.Verdict == Certified && f.Headline != "":
			approximation = append(approximation, f.Headline)
		case f.Group == Extensions && f.Headline != "":
			added = append(added, f.Headline)
		}
	}
	say := func(opening string, parts []string, separator string) {
		if len(parts) > 0 {
			sentences = append(sentences, opening+strings.Join(parts, separator)+".")
		}
	}
	say("These checks fail: ", broken, "; ")
	say("", onFormulas(findings), "")
	say("", approximation, ". ")
	say("To correct: ", wrong, "; ")
	say("Not reproduced, and so questions for the authors: ", doubtful, "; ")
	say("Undecided: ", open, "; ")
	say("New here: ", added, "; ")
	return sentences
}

// named is a finding's headline, with its id and with where the remark still holds.
func named(f Finding) string {
	switch {
	case f.Headline == "":
		return f.ID
	case f.Scope != "":
		return fmt.Sprintf("%s (%s, which holds %s)", f.Headline, f.ID, f.Scope)
	}
	return fmt.Sprintf("%s (%s)", f.Headline, f.ID)
}

// onFormulas is the clause on the formulas among the findings, or nil if none of them holds.
func onFormulas(findings []Finding) []string {
	count := map[Verdict]int{}
	total, provedPropositions := 0, 0
	for _, f := range findings {
		if f.Group != Formulas {
			continue
		}
		total++
		count[f.Verdict]++
		if f.Verdict == Proved && slices.Contains(propositions, f.ID) {
			provedPropositions++
		}
	}
	var kinds []string
	holding := 0
	for _, verdict := range Verdicts() {
		if n := count[verdict]; n > 0 && verdict.Holds() {
			holding += n
			kinds = append(kinds, fmt.Sprint(n, " ", verdict))
		}
	}
	if holding == 0 {
		return nil
	}
	clause := fmt.Sprintf("The paper's formulas: %d of %d hold (%s)", holding, total, strings.Join(kinds, ", "))
	if provedPropositions == len(propositions) {
		clause = "Propositions 1-3 are proved. " + clause
	}
	return []string{clause}
}

// inWords joins one or more items as in "a, b and c".
func inWords(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
