package chainfile

// A dict of dicts, in Python or JSON: from, to, and a number.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
)

var (
	// dictStart has what stands before the brace on its line, and then a first key.
	dictStart = regexp.MustCompile(`(?m)^([^#%/{\n]*[=(][ \t]*|[ \t]*)\{(?:\s|(?:#|//).*\n)*` +
		`(?:"[^\n]*?"|'[^\n]*?'|\([^\n]*?\)|[^\s:{}]+)\s*:`)
	innerDict    = regexp.MustCompile(`:\s*\{`)
	assignedName = regexp.MustCompile(`^[ \t]*(?:(?:(?:const|let|var) +)?([\pL\pN_.]+)[ \t]*(?::[^=]*)?=[ \t]*)?$`)
	bareKey      = regexp.MustCompile(`^-?[\pL\pM\pN_.]+`)
	numpyFloat   = regexp.MustCompile(`^(?:np|numpy)\.(?:float|int)64\(([^()\n]*)\)`)
	fractionCall = regexp.MustCompile(`^` + pythonFraction.String())
	itemChange   = regexp.MustCompile(`\]\s*[-+*/]?=[^=]|\.(update|pop|clear|setdefault)\(|\bdel `)
	statement    = regexp.MustCompile(`^(\pL|$)`)
)

func hasDict(text string) bool {
	if !strings.Contains(text, "{") {
		return false
	}
	start := dictStart.FindStringIndex(text)
	return start != nil && innerDict.MatchString(text[start[0]:])
}

type dictReader struct {
	source
	options Options
	// states are the outer keys. Each edge has two keys and a number.
	states []string
	edges  []record
}

func readDict(text string, options Options) (Chain, error) {
	text = fencedCode(text, hasDict)
	start := dictStart.FindStringSubmatchIndex(text)
	before, brace := text[start[2]:start[3]], start[3]
	r := dictReader{source: source{text[brace+1:], lineAt(text, brace)}, options: options}
	assigned := assignedName.FindStringSubmatch(before)
	if assigned == nil {
		return Chain{}, changesDict(r.line, strings.TrimSpace(before))
	}
	if err := r.entries("rows", r.readRow); err != nil {
		return Chain{}, err
	}
	if err := r.checkRest(assigned[1]); err != nil {
		return Chain{}, err
	}
	m, err := r.matrix()
	if err != nil {
		return Chain{}, err
	}
	return m.chain(options)
}

// dictWarning is for a file in which a pasted matrix is read, and a dict of dicts may be the chain that was meant.
func dictWarning(text string) string {
	return fmt.Sprintf("warning: the dict on line %d was left out, and the matrix was read; "+
		"if the dict is the chain, give it alone", lineAt(text, dictStart.FindStringIndex(text)[0]))
}

func changesDict(line int, code string) error {
	return lineError(line, "%.30q may change the dict; give the dict alone", code)
}

// entries reads a dict after its opening brace. Its keys are the rows or the columns of the matrix.
func (r *dictReader) entries(side string, readValue func(key string) error) error {
	taken := map[string]string{}
	return r.list("}", func() error {
		key, err := r.readKey()
		if err != nil {
			return err
		}
		switch earlier := taken[r.options.key(key)]; {
		case key == "" || stateKey(earlier) == stateKey(key):
			return lineError(r.line, "the key %.40q is empty or used twice in one dict; give each state its own", key)
		case earlier != "":
			return caseCollision(r.line, side, listStates([]string{earlier, key}))
		case !r.accept(":"):
			return r.unexpected("a colon")
		}
		taken[r.options.key(key)] = key
		return readValue(key)
	})
}

func (r *dictReader) readKey() (string, error) {
	if key, isString := r.quoted(); isString {
		return strings.TrimSpace(key), nil
	}
	if key := r.match(bareKey); key != nil {
		return key[0], nil
	}
	return "", r.unexpected("a state's name in straight quotes")
}

func (r *dictReader) readRow(from string) error {
	if !r.accept("{") {
		return r.unexpected(`the steps from ` + listStates([]string{from}) + `, as in {"a": 0.5, "b": 0.5},`)
	}
	r.states = append(r.states, from)
	return r.entries("columns", func(to string) error {
		number := r.readNumber()
		if number == "" {
			return r.unexpected("a number")
		}
		r.edges = append(r.edges, record{line: r.line, cells: []string{from, to, number}})
		return nil
	})
}

func (r *dictReader) readNumber() string {
	if text, isString := r.quoted(); isString {
		return text
	}
	if parts := r.match(fractionCall); parts != nil {
		return parts[1] + "/" + parts[2]
	}
	if parts := r.match(numpyFloat); parts != nil {
		return parts[1]
	}
	number, _, _ := strings.Cut(r.bare(), " // ") // a comment
	return number
}

// checkRest allows other statements after the dict, unless they hold a second one or change the one of that name.
func (r *dictReader) checkRest(name string) error {
	lastLine := r.line
	r.accept(";")
	r.skip()
	if hasDict(r.rest) {
		return secondMatrix(r.line - 1 + lineAt(r.rest, dictStart.FindStringIndex(r.rest)[0]))
	}
	if r.rest != "" && (r.line == lastLine || !statement.MatchString(r.rest)) {
		return changesDict(r.line, r.restOfLine())
	}
	if name == "" {
		return nil
	}
	return r.checkUnchanged(regexp.QuoteMeta(name))
}

// checkUnchanged refuses a statement that starts with the dict's name. Once the name has been used, any item that is
// assigned may be one of its own, as in a loop over its rows.
func (r *dictReader) checkUnchanged(name string) error {
	change := regexp.MustCompile(`(^|[:;])\s*(del +)?` + name + `\s*[\[.=|]`)
	use := regexp.MustCompile(`(^|[^\pL\pN_])` + name + `($|[^\pL\pN_])`)
	isUsed := false
	for number, line := range lines(r.rest) {
		if isComment(line) {
			continue
		}
		isUsed = isUsed || use.MatchString(line)
		if change.MatchString(line) || isUsed && itemChange.MatchString(line) {
			return changesDict(r.line-1+number, line)
		}
	}
	return nil
}

// matrix lists the outer keys first. One whose dict is empty has no row.
func (r *dictReader) matrix() (*matrix, error) {
	if r.edges == nil {
		return nil, errNoRows
	}
	starts := slices.Concat(r.states, firstCells(r.edges))
	ends := arith.Map(r.edges, func(edge record) string { return edge.cells[1] })
	m, from, to := joinStates(starts, ends, arith.Map(starts, r.options.key), arith.Map(ends, r.options.key))
	from = from[len(r.states):]
	m.hasRow = marks(m.size, from)
	m.notes = []string{"the file was read as a dict of dicts: from, to, and a number"}
	return m, m.setEdges(r.edges, from, to)
}
