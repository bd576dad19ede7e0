package syntax

import "strings"

// CallAt returns the text of the call whose function's name is at a position in a model that parses.
// If that name stands in brackets, it returns the rest of the line.
func CallAt(text string, at Position) string {
	lines := strings.SplitN(text, "\n", at.Line)
	rest := string([]rune(lines[at.Line-1])[at.Column-1:])
	length, err := lengthOfCall(rest)
	if err != nil {
		line, _, _ := strings.Cut(rest, "\n")
		return line
	}
	return rest[:length]
}

func lengthOfCall(text string) (length int, err error) {
	defer Catch(&err)
	s := newScanner(text)
	for {
		if t := s.next(); t.kind == end || t.text == ")" && t.kind == symbol && len(s.open) == 0 {
			return min(len(text), len(text)+1-len(s.rest)), nil
		}
	}
}
