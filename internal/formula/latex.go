package formula

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// greekLetters and greekNames go together. A capital that looks like a Latin one has no command of its own.
var (
	greekLetters = []rune("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ")
	greekNames   = strings.Fields(`alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
		tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega`)
)

// latexNames adds a prime to a name that would look like an earlier one, as p_1 does after p1.
func latexNames(names []string) []string {
	texts, seen := make([]string, len(names)), map[string]int{}
	withoutBraces := strings.NewReplacer("{", "", "}", "")
	for k, name := range names {
		texts[k] = latexName(name)
		look := withoutBraces.Replace(texts[k])
		texts[k] += strings.Repeat("'", seen[look])
		seen[look]++
	}
	return texts
}

// latexName sets p10 and p_loss with a subscript, and λ, lam and mu as Greek letters.
func latexName(name string) string {
	base := strings.TrimRight(name, "0123456789")
	subscript := name[len(base):]
	if before, after, isSplit := strings.Cut(name, "_"); isSplit && before != "" && after != "" {
		base, subscript = before, after
	}
	if subscript == "" {
		return latexWord(base)
	}
	return latexWord(base) + "_{" + latexWord(subscript) + "}"
}

func latexWord(word string) string {
	switch {
	case word == "lam":
		return `\lambda`
	case slices.Contains(greekNames, word):
		return `\` + word
	}
	var text strings.Builder
	for _, r := range word {
		switch k := slices.Index(greekLetters, r); {
		case k >= 0:
			fmt.Fprintf(&text, `{\%s}`, greekNames[k])
		case r == '_':
			text.WriteString(`\_`)
		case r >= utf8.RuneSelf:
			fmt.Fprintf(&text, `\mbox{%c}`, r)
		default:
			text.WriteRune(r)
		}
	}
	if utf8.RuneCountInString(word) == 1 || strings.Trim(word, "0123456789") == "" {
		return text.String()
	}
	return `\mathit{` + text.String() + "}"
}
