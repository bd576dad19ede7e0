package models

// What the runs of model simulate say of the claims.

import (
	"fmt"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
)

// agreements have their keys for programs, and their words for people.
var agreements = []struct {
	slot.Agreement
	key, words string
}{
	{slot.Agrees, "agrees_with", "agrees with"},
	{slot.Disagrees, "disagrees_with", "disagrees with"},
	{slot.Unclear, "unclear_on", "cannot judge"},
}

func labelsThat(agreement slot.Agreement, a answer[slot.Simulation]) (labels []string) {
	for k, own := range a.result.Claims {
		if own == agreement {
			labels = append(labels, a.claims[k])
		}
	}
	return labels
}

// agreementFields lists the labels. CSV has no lists, so there they are joined by semicolons.
func agreementFields(a answer[slot.Simulation], format table.Format) (fields table.Row) {
	for _, kind := range agreements {
		labels := labelsThat(kind.Agreement, a)
		cell := table.Texts(labels)
		if format == table.CSV {
			cell = table.Text(strings.Join(labels, "; "))
		}
		fields = fields.With(kind.key, cell)
	}
	return fields
}

// agreementSentences is nil if there are no claims.
func (f *modelFlags) agreementSentences(answers []answer[slot.Simulation]) (sentences []string) {
	for _, label := range allColumns(answers).claims {
		for _, kind := range agreements {
			cases := slices.DeleteFunc(slices.Clone(answers), func(a answer[slot.Simulation]) bool {
				return !slices.Contains(labelsThat(kind.Agreement, a), label)
			})
			if len(cases) > 0 {
				sentences = append(sentences,
					fmt.Sprintf(`The run %s "%s"%s.`, kind.words, label, f.whereAmong(cases, len(answers))))
			}
		}
	}
	if sentences == nil {
		return nil
	}
	return append(sentences, "A run has sampling error, and proves nothing.")
}

// whereAmong is as [modelFlags.where], for some of the cases.
func (f *modelFlags) whereAmong(some []answer[slot.Simulation], all int) string {
	first := f.where(some[0].modelCase)
	switch len(some) {
	case 1:
		return first
	case all:
		return " in every case"
	}
	return fmt.Sprintf(" in %d of %d cases, the first%s", len(some), all, first)
}
