package textfile

// Reading the strings, words and marks of Python, JSON and R.

import (
	"encoding/json"
	"regexp"
	"strings"
)

// Scanner is the code that is still to be read, and the line on which that starts.
type Scanner struct {
	Rest string
	Line int
}

func (s *Scanner) advance(length int) (passed string) {
	passed, s.Rest = s.Rest[:length], s.Rest[length:]
	s.Line += strings.Count(passed, "\n")
	return passed
}

// advanceTo stops before the first of some characters, or at the end.
func (s *Scanner) advanceTo(characters string) (passed string) {
	if length := strings.IndexAny(s.Rest, characters); length >= 0 {
		return s.advance(length)
	}
	return s.advance(len(s.Rest))
}

// Skip passes over spaces and comments.
func (s *Scanner) Skip() {
	for {
		s.advance(len(s.Rest) - len(strings.TrimLeft(s.Rest, " \t\n")))
		if !strings.HasPrefix(s.Rest, "#") && !strings.HasPrefix(s.Rest, "//") && !strings.HasPrefix(s.Rest, "```") {
			return
		}
		s.advanceTo("\n")
	}
}

// Accept passes over the mark, if it comes next.
func (s *Scanner) Accept(mark string) bool {
	s.Skip()
	if !strings.HasPrefix(s.Rest, mark) {
		return false
	}
	s.advance(len(mark))
	return true
}

// Match passes over what a pattern that starts with ^ matches, and returns its groups, or nil.
func (s *Scanner) Match(pattern *regexp.Regexp) []string {
	s.Skip()
	groups := pattern.FindStringSubmatch(s.Rest)
	if groups != nil {
		s.advance(len(groups[0]))
	}
	return groups
}

var (
	quotedText = regexp.MustCompile(`^(?:"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)')`)
	// escapesOfJSON rewrites those of Python and R.
	escapesOfJSON = strings.NewReplacer(`\\`, `\\`, `\"`, `\"`, `"`, `\"`, `\'`, `'`, `\x`, `\u00`, "\t", `\t`)
)

// Quoted reads a string, if one comes next and its escapes are known.
func (s *Scanner) Quoted() (text string, isString bool) {
	before := *s
	groups := s.Match(quotedText)
	if groups == nil {
		return "", false
	}
	if json.Unmarshal([]byte(`"`+escapesOfJSON.Replace(groups[1]+groups[2])+`"`), &text) != nil {
		*s = before
		return "", false
	}
	return text, true
}

// Bare reads a number or a word. It takes any arithmetic with it, which is then named as no number.
func (s *Scanner) Bare() string {
	s.Skip()
	return strings.TrimSpace(s.advanceTo(",:;(){}#\"'\n"))
}

// List reads items between commas, up to a closing mark. A comma may follow the last.
func (s *Scanner) List(closing string, readItem func() error) error {
	for !s.Accept(closing) {
		if err := readItem(); err != nil {
			return err
		}
		if s.Accept(closing) {
			break
		}
		if !s.Accept(",") {
			return s.Unexpected("a comma or " + closing)
		}
	}
	return nil
}

// Unexpected returns an error that says what should have come next.
func (s *Scanner) Unexpected(wanted string) error {
	s.Skip()
	if s.Rest == "" {
		return LineError(s.Line, "the file ends where it needs %s; it may be cut short", wanted)
	}
	return LineError(s.Line, "%.30q is not understood; write %s here", s.RestOfLine(), wanted)
}

// RestOfLine returns what is left of the current line.
func (s *Scanner) RestOfLine() string {
	line, _, _ := strings.Cut(s.Rest, "\n")
	return line
}
