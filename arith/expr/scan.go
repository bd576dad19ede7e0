package expr

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	markToken
)

type token struct {
	kind tokenKind
	text string
	at   Position
	// reference is the latest "# (…)" comment.
	reference string
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end"
	}
	return `"` + t.text + `"`
}

var (
	numberForm    = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE](\+|-|−)?\d+)?`)
	nameForm      = regexp.MustCompile(`^[A-Za-zλαγθτ][A-Za-z0-9_₀-₉]*`)
	referenceForm = regexp.MustCompile(`^#\s*(\([^()]{1,40}\))`)

	// What word processors and other languages put in place of our marks and names.
	markSpellings = map[rune]string{
		'−': "-", '–': "-", '×': "*", '·': "*", '⋅': "*", '∗': "*",
		'÷': "/", '∕': "/", '′': "'", '’': "'", '˜': "~", '∼': "~",
	}
	superscripts = map[rune]string{
		'²': "2", '³': "3",
	}
	nameSpellings = strings.NewReplacer("λ", "lambda", "α", "alpha", "γ", "gamma", "θ", "theta", "τ", "tau",
		"₀", "0", "₁", "1", "₂", "2", "₃", "3", "₄", "4", "₅", "5", "₆", "6", "₇", "7", "₈", "8", "₉", "9")
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func scan(source string) ([]token, error) {
	if len(source) > MaxSourceBytes {
		return nil, errorAt(Position{1, 1}, "the text has %d bytes; the limit is %d", len(source), MaxSourceBytes)
	}
	s := scanner{at: Position{1, 1}}
	rest := lineEnds.Replace(strings.TrimPrefix(source, "\ufeff"))
	for rest != "" {
		size, err := s.read(rest)
		if err != nil {
			return nil, err
		}
		s.at.Column += utf8.RuneCountInString(rest[:size])
		rest = rest[size:]
	}
	s.emit(endToken, "")
	return s.tokens, nil
}

type scanner struct {
	tokens    []token
	at        Position
	reference string
}

func (s *scanner) emit(kind tokenKind, text string) {
	s.tokens = append(s.tokens, token{kind, text, s.at, s.reference})
}

// read takes in the token, space or comment that rest starts with, and returns its size in bytes.
func (s *scanner) read(rest string) (int, error) {
	char, size := utf8.DecodeRuneInString(rest)
	switch {
	case char == '\n':
		s.at = Position{s.at.Line + 1, 0}
	case unicode.IsSpace(char) || char == '\u200b':
	case char == '#':
		comment, _, _ := strings.Cut(rest, "\n")
		if match := referenceForm.FindStringSubmatch(comment); match != nil {
			s.reference = match[1]
		}
		size = len(comment)
	case strings.HasPrefix(rest, "**"):
		s.emit(markToken, "^")
		size = len("**")
	case superscripts[char] != "":
		s.emit(markToken, "^")
		s.emit(numberToken, superscripts[char])
	case strings.ContainsRune("+-*/^~(),;='", char):
		s.emit(markToken, string(char))
	case markSpellings[char] != "":
		s.emit(markToken, markSpellings[char])
	case numberForm.MatchString(rest):
		size = len(numberForm.FindString(rest))
		s.emit(numberToken, rest[:size])
	case nameForm.MatchString(rest):
		size = len(nameForm.FindString(rest))
		s.emit(nameToken, nameSpellings.Replace(rest[:size]))
	case char == utf8.RuneError || char == 0:
		return 0, errorAt(s.at, "the text is not UTF-8; save it as UTF-8")
	default:
		return 0, errorAt(s.at, "unexpected character %q; use numbers, names, + - * / ^ ~ and round brackets", char)
	}
	return size, nil
}
