package report

// A model's verdicts in words for people.

import (
	"fmt"
	"strings"

	"relayproof/slot"
)

// ForPeople spells out "certified", which a reader would take for a proof.
func ForPeople(v slot.Verdict) string {
	if v == slot.Certified {
		return "tested, not proved"
	}
	return string(v)
}

// Tally counts a model's claims by verdict.
type Tally map[slot.Verdict]int

// Claims counts them all.
func (t Tally) Claims() int { return t.Holding() + t[slot.Refuted] + t[slot.Undecided] }

// Holding counts those against which nothing was found.
func (t Tally) Holding() int { return t[slot.Proved] + t[slot.Certified] }

func (t Tally) String() string {
	sentences := []string{fmt.Sprintf("Claims proved: %d of %d.", t[slot.Proved], t.Claims())}
	for _, v := range []slot.Verdict{slot.Certified, slot.Refuted, slot.Undecided} {
		if words := ForPeople(v); t[v] > 0 {
			sentences = append(sentences, fmt.Sprintf("%s%s: %d.", strings.ToUpper(words[:1]), words[1:], t[v]))
		}
	}
	return strings.Join(sentences, " ")
}
