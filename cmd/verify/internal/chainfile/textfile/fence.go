package textfile

// Code among prose and comments. What is dropped leaves its line ends, so that errors name the file's own lines.

import (
	"regexp"
	"strings"
)

var fence = regexp.MustCompile("(?m)^[ \t]*(```|~~~).*")

func lineEnds(text string) string { return strings.Repeat("\n", strings.Count(text, "\n")) }

// FencedCode keeps the Markdown code blocks that are wanted. If there are none, it keeps all the text.
func FencedCode(text string, isWanted func(block string) bool) string {
	var code strings.Builder
	found := false
	for k, part := range fence.Split(text, -1) {
		if inFence := k%2 == 1; inFence && isWanted(part) {
			code.WriteString(part)
			found = true
		} else {
			code.WriteString(lineEnds(part))
		}
	}
	if !found {
		return text
	}
	return code.String()
}

// commentLines start at the start of a line, and so cannot be inside a string of JSON.
var commentLines = regexp.MustCompile("(?m)^[ \t]*((#|%|//|```).*|(?s:/\\*.*?\\*/|<!--.*?-->))")

// WithoutCommentLines blanks each line that is a comment.
func WithoutCommentLines(text string) string {
	return commentLines.ReplaceAllStringFunc(text, lineEnds)
}
