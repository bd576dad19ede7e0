package report

// Evidence is written for a terminal, with formulas as the sheet spells them. This file finds and typesets them.

import (
	"cmp"
	"html"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith/expr"
)

var (
	identifier = regexp.MustCompile(`[\pL_][\pL\d_]*`)
	// A plain symbol is never an English word. A letter may be, so it counts only inside a formula.
	plainSymbol = regexp.MustCompile(`^(p(\d\d|s)(_\d)?|[xr]\d|K\d\d|lambda|alpha|gamma(_tot)?|theta)$`)
	letter      = regexp.MustCompile(`^[a-dfguvxCKλ]$`)
	call        = regexp.MustCompile(`\pL'*\(`)
	// These would parse, as a number and as a double negation.
	referenceOrFlag = regexp.MustCompile(`^(\(\d+\)|--)`)
	// A power such as 2^-200 is past the limit of the parser.
	powerOfNumber = regexp.MustCompile(`(\d)\^(-?\d+)`)
	// A number keeps its unit on its line.
	beforeUnit = regexp.MustCompile(`(\d) (%|dB\b)`)
)

// prose typesets the formulas in a text of ours, and escapes the rest.
func prose(text string) template.HTML {
	var out []string
	for words := strings.Fields(text); len(words) > 0; {
		markup, count := leadingFormula(words)
		if count == 0 {
			markup, count = html.EscapeString(identifier.ReplaceAllStringFunc(words[0], inWords)), 1
		}
		out = append(out, markup)
		words = words[count:]
	}
	markup := powerOfNumber.ReplaceAllString(strings.Join(out, " "), "$1<sup>$2</sup>")
	return template.HTML(beforeUnit.ReplaceAllString(markup, "$1\u00a0$2"))
}

func inWords(name string) string { return cmp.Or(parts[name], name) }

func isSymbol(name string) bool {
	return parts[name] == "" && (plainSymbol.MatchString(name) || isOurs(name))
}

// breaksFormula reports whether a word cannot be part of one.
func breaksFormula(word string) bool {
	isEnglish := func(name string) bool { return !isSymbol(name) && !letter.MatchString(name) }
	return referenceOrFlag.MatchString(word) || slices.ContainsFunc(identifier.FindAllString(word, -1), isEnglish)
}

// leadingFormula typesets the longest formula that the words start with, and counts its words.
func leadingFormula(words []string) (markup string, count int) {
	// The parser would drop a plus in front, as after an equation's number.
	if strings.HasPrefix(words[0], "+") {
		return "", 0
	}
	if end := slices.IndexFunc(words, breaksFormula); end >= 0 {
		words = words[:end]
	}
	for count = len(words); count > 0; count-- {
		before, formula, after := cutPunctuation(strings.Join(words[:count], " "))
		if !call.MatchString(formula) && !slices.ContainsFunc(identifier.FindAllString(formula, -1), isSymbol) {
			break
		}
		if n, err := expr.Parse(formula); err == nil {
			return before + string(typeset(expr.Typesetter{Inline: true}, "", n)) + after, count
		}
	}
	return "", 0
}

// cutPunctuation takes off what belongs to the sentence: stops, and a bracket that has no partner.
func cutPunctuation(text string) (before, formula, after string) {
	formula = strings.TrimRight(text, ".,;:")
	unclosed := strings.Count(formula, "(") - strings.Count(formula, ")")
	switch {
	case unclosed > 0 && strings.HasPrefix(formula, "("):
		return "(", formula[1:], text[len(formula):]
	case unclosed < 0:
		formula = strings.TrimSuffix(formula, ")")
	}
	return "", formula, text[len(formula):]
}
