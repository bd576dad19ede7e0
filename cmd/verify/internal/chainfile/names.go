package chainfile

// Deciding which names are the same state, also where they differ only in letter case.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// stateKey makes 2, 02 and 2.0 one name, and so too the encodings of an accented letter.
func stateKey(name string) string {
	if parts := wholeNumber.FindStringSubmatch(name); parts != nil {
		return parts[1] + parts[2]
	}
	if looksNumeric(name) && !isFortran(name) {
		if x, err := (numbers{}).read(name); err == nil {
			return x.RatString()
		}
	}
	return norm.NFC.String(name)
}

var (
	direction   = regexp.MustCompile(`^((?i:from|to)[\s_.:-]+|(?:From|To|from|to)(\p{Lu}|\d))`)
	punctuation = regexp.MustCompile(`[^\pL\pN]`)
	notLetter   = regexp.MustCompile(`\PL`)
)

// looseKeys drop case, inner punctuation, and a From or To that all share. A closing sign stays, as in AA+ and AA-.
func looseKeys(names []string) []string {
	allDirected := !slices.ContainsFunc(names, func(name string) bool { return !direction.MatchString(name) })
	return arith.Map(names, func(name string) string {
		name = norm.NFC.String(name)
		if allDirected {
			name = direction.ReplaceAllString(name, "$2")
		}
		if looksNumeric(name) {
			return stateKey(name)
		}
		name = strings.ReplaceAll(strings.ToLower(name), "−", "-")
		body := strings.TrimRight(name, "+-")
		return punctuation.ReplaceAllString(body, "") + name[len(body):]
	})
}

// stems also drop a prefix that all share, as in V1, V2. Digits are no prefix, since 11 and 12 are not 21 and 22.
func stems(names []string) []string {
	names = looseKeys(names)
	for startAlike(names) {
		names = arith.Map(names, func(name string) string { return name[1:] })
	}
	return names
}

// startAlike reports whether several names share their first byte, and all have more after it.
func startAlike(names []string) bool {
	for _, name := range names {
		if len(name) < 2 || name[0] != names[0][0] || isDigitOrPoint(name[0]) {
			return false
		}
	}
	return len(names) > 1
}

func exactKeys(names []string) []string { return arith.Map(names, stateKey) }

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }

func areDistinct(names []string) bool { return len(slices.Compact(sorted(names))) == len(names) }

// keysOf compares names as strictly as lets them pair off. Failing that, it is as lenient as keeps them distinct.
func keysOf(labels, heads []string, options Options) (rows, columns []string) {
	both := func(keys func([]string) []string) (rows, columns []string) {
		return arith.Map(keys(labels), options.Spelling), arith.Map(keys(heads), options.Spelling)
	}
	for _, keys := range []func([]string) []string{exactKeys, looseKeys, stems} {
		if rows, columns = both(keys); areDistinct(rows) && slices.Equal(sorted(rows), sorted(columns)) {
			return rows, columns
		}
	}
	if rows, columns = both(looseKeys); areDistinct(rows) && areDistinct(columns) {
		return rows, columns
	}
	return both(exactKeys)
}

// joinStates returns an empty matrix with a state for each distinct key, and the state of each row and column.
func joinStates(labels, heads, rowKeys, columnKeys []string) (m *matrix, rows, columns []int) {
	m = newMatrix(0, 0)
	known := map[string]int{}
	statesOf := func(names, keys []string) (states []int) {
		for i, key := range keys {
			if _, isKnown := known[key]; !isKnown {
				known[key] = len(m.names)
				m.names = append(m.names, names[i])
			}
			states = append(states, known[key])
		}
		return states
	}
	rows = statesOf(labels, rowKeys)
	columns = statesOf(heads, columnKeys)
	m.size = len(m.names)
	m.hasRow, m.hasColumn = marks(m.size, rows), marks(m.size, columns)
	return m, rows, columns
}

func marks(size int, states []int) []bool {
	marked := make([]bool, size)
	for _, state := range states {
		marked[state] = true
	}
	return marked
}

// areSimilar spots one name that is spelt in two ways: abbreviated, renumbered, or with a slip of one letter.
func areSimilar(a, b string) bool {
	short := []rune(notLetter.ReplaceAllString(caseless(a), ""))
	long := []rune(notLetter.ReplaceAllString(caseless(b), ""))
	if len(short) > len(long) {
		short, long = long, short
	}
	if len(short) == 0 {
		return false
	}
	slips := 0
	for k, letter := range short {
		if letter != long[k] {
			slips++
		}
	}
	return abbreviates(short, long) || len(short) >= 4 && len(short) == len(long) && slips == 1
}

// abbreviates reports that long starts like short, and has its letters in order.
func abbreviates(short, long []rune) bool {
	found := 0
	for _, letter := range long {
		if found < len(short) && short[found] == letter {
			found++
		}
	}
	return short[0] == long[0] && found == len(short)
}

// Spelling is the form in which a name is compared with others.
func (o Options) Spelling(name string) string {
	if o.IgnoreCase {
		return caseless(name)
	}
	return norm.NFC.String(name)
}

// key is the same for all the names of one state.
func (o Options) key(name string) string { return o.Spelling(stateKey(name)) }

func caseless(name string) string {
	if utf8.RuneCountInString(name) == len(name) { // ASCII needs no tables
		return strings.ToLower(name)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(name)))
}

// caseWarning names the first two states that may be one, or is "". A table that gives both a row and a column,
// as one of the genotypes AA, Aa and aa does, means them to differ.
func (m *matrix) caseWarning() string {
	isDeliberate := func(state int) bool {
		return m.rowLines != nil && (m.hasRow == nil || m.hasRow[state] && m.hasColumn[state])
	}
	first := make(map[string]int, len(m.names))
	for state, name := range m.names {
		key := caseless(name)
		twin, hasTwin := first[key]
		switch {
		case !hasTwin:
			first[key] = state
		case !isDeliberate(twin) || !isDeliberate(state):
			return fmt.Sprintf("%.40q and %.40q differ only in letter case, and were read as two states; "+
				"if they are one, spell them alike or use --ignore-case", m.names[twin], name)
		}
	}
	return ""
}

func caseCollision(line int, what, both string) error {
	return textfile.LineError(line, "--ignore-case would make one of two %s: %s; "+
		"if their states differ drop --ignore-case, and otherwise combine the two", what, both)
}

// checkEdgesStayApart refuses two edges that join the same states, from[i] and to[i], only because case is ignored.
func checkEdgesStayApart(edges []record, from, to []int) error {
	first := map[[2]int]record{}
	for i, edge := range edges {
		states := [2]int{from[i], to[i]}
		earlier, isRepeated := first[states]
		switch {
		case !isRepeated:
			first[states] = edge
		case !slices.Equal(exactKeys(earlier.cells[:2]), exactKeys(edge.cells[:2])):
			return caseCollision(edge.line, "edges", fmt.Sprintf("%.40q to %.40q on line %d, and %.40q to %.40q",
				earlier.cells[0], earlier.cells[1], earlier.line, edge.cells[0], edge.cells[1]))
		}
	}
	return nil
}
