package syntax

// Text in quotes, with Python's escapes.

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/runenames"
)

func startsRawText(rest string) bool {
	return len(rest) > 1 && strings.ContainsRune("rR", rune(rest[0])) && strings.ContainsRune(`"'`, rune(rest[1]))
}

func (s *scanner) scanString() {
	at, isRaw := s.at, startsRawText(s.rest)
	if isRaw {
		s.take(1)
	}
	quote := s.rest[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(s.rest, triple) {
		quote = triple
	}
	s.take(len(quote))
	length := 0
	for ; !strings.HasPrefix(s.rest[length:], quote); length++ {
		// The source ends in a line break, which no text can take in.
		if length >= len(s.rest)-2 || s.rest[length] == '\n' && len(quote) == 1 {
			Fail(at, "this text is never closed; end it with %s", quote)
		}
		if s.rest[length] == '\\' {
			length++
		}
	}
	text := s.take(length)
	s.take(len(quote))
	if !isRaw {
		text = escape.ReplaceAllStringFunc(text, unescape)
	}
	s.emit(at, quoted, text)
}

// escape leaves out those that Python refuses, such as the \u of \underline, so that they stay as they are written.
var escape = regexp.MustCompile(
	`\\([\n\\'"abfnrtv]|[0-7]{1,3}|x[[:xdigit:]]{2}|u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|N\{[\w -]+\})`)

func unescape(written string) string {
	const letters, meanings = `\'"abfnrtv`, "\\'\"\a\b\f\n\r\t\v"
	kind, rest := written[1], written[2:]
	if k := strings.IndexByte(letters, kind); k >= 0 {
		return meanings[k : k+1]
	}
	switch kind {
	case '\n':
		return ""
	case 'N':
		if r, isNamed := runesByName()[strings.ToUpper(strings.Trim(rest, "{}"))]; isNamed {
			return string(r)
		}
		return written
	case 'x', 'u', 'U':
		return numbered(written, rest, 16)
	}
	return numbered(written, written[1:], 8)
}

func numbered(written, digits string, base int) string {
	code, err := strconv.ParseInt(digits, base, 32)
	if err != nil || code > unicode.MaxRune {
		return written
	}
	return string(rune(code))
}

var runesByName = sync.OnceValue(func() map[string]rune {
	// The later planes have only ideographs and private marks, which have no names of their own.
	const twoPlanes = 1 << 17
	named := map[string]rune{}
	for r := range rune(twoPlanes) {
		named[runenames.Name(r)] = r
	}
	return named
})
