package export

import (
	"slices"
	"testing"
)

func TestReservedWordsAreRenamed(t *testing.T) {
	words := []string{"atLeastOneOf", "atMostOneOf", "exactlyOneOf"}
	for _, operator := range []string{"", "P", "R"} {
		for _, bound := range []string{"min", "max", "minmin", "minmax", "maxmin", "maxmax"} {
			words = append(words, operator+bound)
		}
	}
	for _, word := range words {
		if got := prismNames([]string{word}); !slices.Equal(got, []string{word + "_"}) {
			t.Errorf("%s became %s", word, got)
		}
	}
}
