package chainfile

// Reading the strings, words and marks of Python, JSON and R.

import (
	"encoding/json"
	"regexp"
	"strings"
)

// source is the code that is still to be read, and the line on which that starts.
type source struct {
	rest string
	line int
}

func (s *source) advance(length int) (passed string) {
	passed, s.rest = s.rest[:length], s.rest[length:]
	s.line += strings.Count(passed, "\n")
	return passed
}

// advanceTo stops before the first of some characters, or at the end.
func (s *source) advanceTo(characters string) (passed string) {
	if length := strings.IndexAny(s.rest, characters); length >= 0 {
		return s.advance(length)
	}
	return s.advance(len(s.rest))
}

// skip passes over spaces and comments.
func (s *source) skip() {
	for {
		s.advance(len(s.rest) - len(strings.TrimLeft(s.rest, " \t\n")))
		if !strings.HasPrefix(s.rest, "#") && !strings.HasPrefix(s.rest, "//") && !strings.HasPrefix(s.rest, "```") {
			return
		}
		s.advanceTo("\n")
	}
}

// accept passes over the mark, if it comes next.
func (s *source) accept(mark string) bool {
	s.skip()
	if !strings.HasPrefix(s.rest, mark) {
		return false
	}
	s.advance(len(mark))
	return true
}

// match passes over what a pattern that starts with ^ matches, and returns its groups, or nil.
func (s *source) match(pattern *regexp.Regexp) []string {
	s.skip()
	groups := pattern.FindStringSubmatch(s.rest)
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

// quoted reads a string, if one comes next and its escapes are known.
func (s *source) quoted() (text string, isString bool) {
	before := *s
	groups := s.match(quotedText)
	if groups == nil {
		return "", false
	}
	if json.Unmarshal([]byte(`"`+escapesOfJSON.Replace(groups[1]+groups[2])+`"`), &text) != nil {
		*s = before
		return "", false
	}
	return text, true
}

// bare reads a number or a word. It takes any arithmetic with it, which is then named as no number.
func (s *source) bare() string {
	s.skip()
	return strings.TrimSpace(s.advanceTo(",:;(){}#\"'\n"))
}

// list reads items between commas, up to a closing mark. A comma may follow the last.
func (s *source) list(closing string, readItem func() error) error {
	for !s.accept(closing) {
		if err := readItem(); err != nil {
			return err
		}
		if s.accept(closing) {
			break
		}
		if !s.accept(",") {
			return s.unexpected("a comma or " + closing)
		}
	}
	return nil
}

func (s *source) unexpected(wanted string) error {
	s.skip()
	if s.rest == "" {
		return lineError(s.line, "the file ends where it needs %s; it may be cut short", wanted)
	}
	return lineError(s.line, "%.30q is not understood; write %s here", s.restOfLine(), wanted)
}

func (s *source) restOfLine() string {
	line, _, _ := strings.Cut(s.rest, "\n")
	return line
}
