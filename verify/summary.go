package verify

import (
	"fmt"
	"strings"
)

// Summary says in a few plain sentences what the findings come to: what holds,
// what does not, how good the approximation is, and what is new.
func Summary(findings []Finding) (sentences []string) {
	count := map[Group]map[Verdict]int{Formulas: {}, Statements: {}, Results: {}, Extensions: {}}
	var broken, wrong, doubtful, open, approximation, added []string
	for _, f := range findings {
		count[f.Group][f.Verdict]++
		named := f.ID
		if f.Headline != "" {
			named = f.Headline + " (" + f.ID + ")"
		}
		switch {
		case f.Fails(false):
			broken = append(broken, f.ID)
		case f.Verdict == Refuted:
			wrong = append(wrong, named)
		case f.Verdict == NotReproduced:
			doubtful = append(doubtful, named)
		case f.Verdict == Undecided:
			open = append(open, f.ID)
		case f.Verdict == Certified && f.Headline != "":
			approximation = append(approximation, f.Headline)
		case f.Group == Extensions && f.Headline != "":
			added = append(added, f.Headline)
		}
	}
	say := func(opening string, parts []string) {
		if parts != nil {
			sentences = append(sentences, opening+strings.Join(parts, "; ")+".")
		}
	}
	tally := func(what string, groups ...Group) {
		total, holding := 0, 0
		var parts []string
		for _, verdict := range Verdicts() {
			n := 0
			for _, group := range groups {
				n += count[group][verdict]
			}
			if total += n; n > 0 && verdict.Holds() {
				holding, parts = holding+n, append(parts, fmt.Sprint(n, " ", verdict))
			}
		}
		if holding > 0 {
			sentences = append(sentences, fmt.Sprintf("%s: %d of %d hold (%s).", what, holding, total, strings.Join(parts, ", ")))
		}
	}
	say("These checks fail: ", broken)
	tally("The paper's formulas", Formulas)
	tally("Its statements and numerical results", Statements, Results)
	say("False as stated: ", wrong)
	say("Not reproduced, or only in part: ", doubtful)
	say("Undecided: ", open)
	say("", approximation)
	say("New here: ", added)
	return sentences
}
