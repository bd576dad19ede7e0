package chainfile

// Matrices pasted from a program or a document. Each becomes the records of a grid.

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// pastedRecords is nil for text that is none of these.
func pastedRecords(text string) ([]record, error) {
	text = borderMatrix.ReplaceAllString(text, `\begin{matrix}$1\end{matrix}`)
	if latexTable.MatchString(text) {
		return latexRecords(text)
	}
	if strings.Contains(text, "|") && markdownRule.MatchString(text) {
		return markdownRecords(text)
	}
	return bracketedRecords(text)
}

// printedByR is what knitr and reprex put before each line of output.
var printedByR = regexp.MustCompile(`(?m)^#[#>]`)

// withoutOutputMarks drops those marks if every line has one. Otherwise they start comments.
func withoutOutputMarks(text string) string {
	for _, line := range textfile.Lines(text) {
		if !printedByR.MatchString(line) && !strings.HasPrefix(line, "```") {
			return text
		}
	}
	return printedByR.ReplaceAllString(text, "")
}

func secondMatrix(line int) error {
	return textfile.LineError(line, "a second matrix starts here; keep only the one to solve")
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }

var (
	latexTable = regexp.MustCompile(
		`\\begin\{(?:(?:[pbBvV]|small)?matrix|(?:array|tabular)\}\s*\{(?:[^{}]|\{[^{}]*\})*)\}`)
	borderMatrix    = regexp.MustCompile(`\\k?bordermatrix\s*\{((?:[^{}]|\{[^{}]*\})*)\}`)
	latexComment    = regexp.MustCompile(`(?m)(^|[^\\])%.*$`)
	latexRowEnd     = regexp.MustCompile(`\\\\(\[[^\]]*\])?|\\cr\b`)
	latexFraction   = regexp.MustCompile(`\\(?:[dt]|nice)?frac\s*(?:\{([^{}]*)\}|(\d))\s*(?:\{([^{}]*)\}|(\d))`)
	latexDecoration = regexp.MustCompile(
		`\\(hline|(top|mid|bottom)rule|(text|math)(bf|rm|it)?)\b|\\[,;! ]|[${}~]`)
)

func latexRecords(text string) (all []record, err error) {
	text = latexComment.ReplaceAllString(text, "$1")
	starts := latexTable.FindAllStringIndex(text, 2)
	switch len(starts) {
	case 0:
		return nil, nil
	case 2:
		return nil, secondMatrix(lineAt(text, starts[1][0]))
	}
	line := lineAt(text, starts[0][1])
	body, after, ended := strings.Cut(text[starts[0][1]:], `\end`)
	if !ended {
		return nil, textfile.LineError(line, `the matrix that starts here has no \end; it may be cut short`)
	}
	_, after, _ = strings.Cut(after, "}")
	if err := checkAlone(text[:starts[0][0]], after); err != nil {
		return nil, err
	}
	for _, row := range latexRowEnd.Split(body, -1) {
		plain := latexFraction.ReplaceAllString(row, "$1$2/$3$4")
		plain = strings.ReplaceAll(latexDecoration.ReplaceAllString(plain, ""), `\%`, "%")
		leading := len(plain) - len(strings.TrimLeft(plain, " \t\n"))
		if r := newRecord(line+strings.Count(plain[:leading], "\n"), strings.Split(plain, "&")); len(r.cells) > 0 {
			all = append(all, r)
		}
		line += strings.Count(row, "\n")
	}
	return all, nil
}

var markdownRule = regexp.MustCompile(`(?m)^[ \t]*\|?([ \t]*:?-+:?[ \t]*\|)+([ \t]*:?-+:?)?[ \t]*$`)

// markdownRecords keeps the lines of the table, and leaves the prose around it.
func markdownRecords(text string) (all []record, err error) {
	hasRule := false
	for number, line := range textfile.Lines(text) {
		isRule := markdownRule.MatchString(line)
		switch {
		case isRule && hasRule:
			return nil, secondMatrix(number - 1)
		case isRule:
			hasRule = true
			all = all[max(0, len(all)-1):]
		case strings.Contains(line, "|"):
			inner := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "|"), "|")
			cells := arith.Map(
				strings.Split(inner, "|"),
				func(cell string) string { return strings.Trim(cell, " *`$") },
			)
			all = append(all, newRecord(number, cells))
		}
	}
	return slices.DeleteFunc(all, func(r record) bool { return len(r.cells) == 0 }), nil
}

// How NumPy, MATLAB, Mathematica and LaTeX work on the matrix that comes after or before.
var (
	transposeBefore = regexp.MustCompile(`(?i)transpose`)
	transposeAfter  = regexp.MustCompile(
		`^(,[^()\n]*)?\)*(\.T\b|\.transpose|\.?'\s*(;|\n|$)|\s*//\s*Transpose|\s*\^\{?(T|\\top))`)
	operationBefore = regexp.MustCompile(`(?i)[*/@+]|-\s*$|\\(d?frac|times|cdot)|(^|\s)\d+\s*$|power|inv\b|expm`)
	operationAfter  = regexp.MustCompile(`^(,[^()\n]*)?\)*[ \t]*(\.?[*^@+-]|\.?/[^/]|\\(times|cdot))`)
)

// checkAlone refuses a matrix that the text around it changes.
func checkAlone(before, after string) error {
	before = before[1+strings.LastIndexAny(before, "\n=:"):]
	switch {
	case transposeBefore.MatchString(before) || transposeAfter.MatchString(after):
		return errors.New("the text transposes its matrix; remove that, and use --transpose")
	case operationBefore.MatchString(before) || operationAfter.MatchString(after):
		return errors.New("the text does arithmetic on its matrix, which is not read; give the result, " +
			"or for a factor on probabilities remove it and use --normalize")
	}
	return nil
}
