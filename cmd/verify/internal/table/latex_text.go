package table

// Text for LaTeX with no package, and a bound on its width in Computer Modern.

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ems is a width in units of the font's size, so that it holds at 10, 11 and 12 points.
type ems float64

// glyph is one character as LaTeX writes it. Its width is an upper bound.
type glyph struct {
	source string
	width  ems
}

const (
	spaceWidth ems = 0.45 // as after a full stop
	// symbolWidth is that of the widest letters and symbols.
	symbolWidth ems = 1.1
)

// pairs reads "a x b y" as a table from characters to text.
func pairs(list string) map[rune]string {
	table, words := map[rune]string{}, strings.Fields(list)
	for k := 0; k < len(words); k += 2 {
		table[[]rune(words[k])[0]] = words[k+1]
	}
	return table
}

var (
	// \$ would need a font that a small installation lacks. Braces keep [ and * from the \\ before them.
	textSymbols = pairs(`\ \textbackslash{}  { \{  } \}  $ {\char36}  & \&  # \#  % \%  _ \_  [ {[}  ] {]}  * {*}
		^ \textasciicircum{}  ~ \textasciitilde{}  < \textless{}  > \textgreater{}  | \textbar{}  " \texttt{"}
		ß \ss{}  æ \ae{}  Æ \AE{}  œ \oe{}  Œ \OE{}  ø \o{}  Ø \O{}  ł \l{}  Ł \L{}  ı \i{}
		– \textendash{}  — \textemdash{}  ‘ \textquoteleft{}  ’ \textquoteright{}  “ \textquotedblleft{}
		” \textquotedblright{}  ` + "` {\\char18}")
	mathSymbols = pairs(`α \alpha  β \beta  γ \gamma  δ \delta  ε \varepsilon  ζ \zeta  η \eta  θ \theta  ι \iota
		κ \kappa  λ \lambda  μ \mu  µ \mu  ν \nu  ξ \xi  ο o  π \pi  ρ \rho  ς \varsigma  σ \sigma  τ \tau  υ \upsilon
		φ \varphi  χ \chi  ψ \psi  ω \omega  ϵ \epsilon  ϕ \phi  ϑ \vartheta
		Α A  Β B  Γ \Gamma  Δ \Delta  Ε E  Ζ Z  Η H  Θ \Theta  Ι I  Κ K  Λ \Lambda  Μ M  Ν N  Ξ \Xi  Ο O  Π \Pi  Ρ P
		Σ \Sigma  Τ T  Υ \Upsilon  Φ \Phi  Χ X  Ψ \Psi  Ω \Omega
		≤ \le  ≥ \ge  ≠ \neq  ≈ \approx  → \to  ← \gets  ↑ \uparrow  ↓ \downarrow  ± \pm  − -  × \times  · \cdot
		∞ \infty  ∅ \emptyset  ∈ \in  √ \surd  ′ '  ° ^\circ  † \dagger
		⁰ ^0  ¹ ^1  ² ^2  ³ ^3  ⁴ ^4  ⁵ ^5  ⁶ ^6  ⁷ ^7  ⁸ ^8  ⁹ ^9  ⁺ ^+  ⁻ ^-
		₀ _0  ₁ _1  ₂ _2  ₃ _3  ₄ _4  ₅ _5  ₆ _6  ₇ _7  ₈ _8  ₉ _9`)
	textAccents = pairs("\u0300 \\`  \u0301 \\'  \u0302 \\^  \u0303 \\~  \u0304 \\=  \u0306 \\u  \u0307 \\. " +
		"\u0308 \\\"  \u030a \\r  \u030b \\H  \u030c \\v  \u0327 \\c")
	mathAccents = pairs("\u0301 \\acute  \u0308 \\ddot")
)

func asciiWidth(r rune) ems {
	switch {
	case r == ' ':
		return spaceWidth
	case strings.ContainsRune("il.,:;!'[]|", r):
		return 0.28
	case strings.ContainsRune("fjrst()-", r):
		return 0.4
	case unicode.IsDigit(r) || strings.ContainsRune("acegoz/_", r):
		return 0.5
	case strings.ContainsRune("MW", r):
		return symbolWidth
	case unicode.IsLower(r) && r != 'm' && r != 'w':
		return 0.59
	}
	return 0.84
}

// glyphOf falls back on a character's code point, so that any name compiles and can still be told from others.
func glyphOf(r rune) glyph {
	switch {
	case r <= unicode.MaxASCII && textSymbols[r] != "":
		return glyph{textSymbols[r], asciiWidth(r)}
	case r <= unicode.MaxASCII:
		return glyph{string(r), asciiWidth(r)}
	case r == '…':
		return glyph{`\dots{}`, 1.5}
	case textSymbols[r] != "":
		return glyph{textSymbols[r], symbolWidth}
	case mathSymbols[r] != "":
		return glyph{"$" + mathSymbols[r] + "$", symbolWidth}
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 {
		letter, mark := parts[0], parts[1]
		switch {
		case letter <= unicode.MaxASCII && unicode.IsLetter(letter) && textAccents[mark] != "":
			return glyph{fmt.Sprintf("%s{%c}", textAccents[mark], letter), max(0.5, asciiWidth(letter))}
		case unicode.Is(unicode.Greek, letter) && mathSymbols[letter] != "" && mathAccents[mark] != "":
			return glyph{fmt.Sprintf("$%s{%s}$", mathAccents[mark], mathSymbols[letter]), symbolWidth}
		}
	}
	code := fmt.Sprintf("[%U]", r)
	return glyph{`\texttt{` + code + "}", 0.53 * ems(len(code))}
}

// glyphsOf keeps a word's hyphens and primes from merging into dashes and quotes.
func glyphsOf(text string) word {
	runes := []rune(text)
	glyphs := make(word, len(runes))
	for k, r := range runes {
		glyphs[k] = glyphOf(r)
		doubled := k > 0 && runes[k-1] == r || k+1 < len(runes) && runes[k+1] == r
		if doubled && (r == '-' || r == '\'') {
			glyphs[k].source = `\mbox{` + string(r) + "}"
		}
	}
	if len(runes) > 1 && runes[0] == '-' && unicode.IsDigit(runes[1]) {
		glyphs[0] = glyphOf('−')
	}
	return glyphs
}

// word is a run of glyphs with no space.
type word []glyph

func wordsOf(text string) (words []word) {
	for field := range strings.FieldsSeq(norm.NFC.String(Printable(text))) {
		words = append(words, glyphsOf(field))
	}
	return words
}

func (w word) width() (total ems) {
	for _, g := range w {
		total += g.width
	}
	return total
}

// source lets a word that is wider than room break between any pieces of a few glyphs.
func (w word) source(room ems) string {
	const piece ems = 5
	var out strings.Builder
	breakable := w.width() > room
	var run ems
	for _, g := range w {
		if breakable && run >= piece {
			out.WriteString(`\allowbreak{}`)
			run = 0
		}
		out.WriteString(g.source)
		run += g.width
	}
	return out.String()
}

var (
	// mathToken is a command or one character.
	mathToken = regexp.MustCompile(`\\[A-Za-z]+|\\?.`)
	nonASCII  = regexp.MustCompile(`[^[:ascii:]]`)
)

// mathSource replaces the letters that pdfLaTeX lacks.
func mathSource(math string) string {
	return nonASCII.ReplaceAllStringFunc(math, func(letter string) string {
		return `\mbox{` + glyphOf([]rune(letter)[0]).source + "}"
	})
}

// mathWidth bounds the width of a formula in display style.
func mathWidth(math string) (width ems) {
	for tokens := mathToken.FindAllString(math, -1); len(tokens) > 0; {
		var next ems
		next, tokens = atomWidth(tokens)
		width += next
	}
	return width
}

// atomWidth measures the first symbol, group or fraction, and returns the tokens after it.
func atomWidth(tokens []string) (width ems, rest []string) {
	if len(tokens) == 0 {
		return 0, nil
	}
	token, rest := tokens[0], tokens[1:]
	switch token {
	case "{":
		for len(rest) > 0 && rest[0] != "}" {
			var next ems
			next, rest = atomWidth(rest)
			width += next
		}
		return width, rest[min(1, len(rest)):]
	case `\frac`:
		above, rest := atomWidth(rest)
		below, rest := atomWidth(rest)
		return max(above, below) + 0.3, rest
	case "_", "^":
		script, rest := atomWidth(rest)
		return 0.85*script + 0.05, rest
	case " ", `\mathit`, `\mbox`, `\bar`:
		return 0, rest
	case `\,`:
		return 0.17, rest
	case "+", "-", "<", ">", "=":
		return 1.35, rest
	}
	first := []rune(token)[0]
	switch {
	case first == '\\':
		return symbolWidth, rest
	case unicode.IsLetter(first):
		// Italic letters are wider.
		return glyphOf(first).width + 0.2, rest
	}
	return glyphOf(first).width, rest
}
