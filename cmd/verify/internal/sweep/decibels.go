package sweep

// The unit that a user may write after a number of decibels.

import (
	"regexp"
	"strings"
)

func isInDecibels(flag string) bool { return strings.HasSuffix(flag, "-db") }

var (
	decibelUnit = regexp.MustCompile(`(?i)([\d.])\s*dB\s*([,:]|$)`)
	strayUnit   = regexp.MustCompile(`(?i)^dB([,:]|$)`)
)

// withoutDecibels drops the unit from each number of a list or a range.
func withoutDecibels(text string) string { return decibelUnit.ReplaceAllString(text, "$1$2") }

// JoinDecibels mends "--gamma-db 8 dB", which the shell has split after the 8.
func JoinDecibels(words []string) []string {
	joined := []string{}
	// holder is the index in joined of the latest value in decibels.
	holder := -1
	for _, word := range words {
		if holder >= 0 && holder == len(joined)-1 && strayUnit.MatchString(word) {
			joined[holder] += " " + word
			continue
		}
		if flag, _, hasValue := strings.Cut(word, "="); strings.HasPrefix(flag, "--") && isInDecibels(flag) {
			holder = len(joined)
			if !hasValue {
				holder++
			}
		}
		joined = append(joined, word)
	}
	return joined
}
