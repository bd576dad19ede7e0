package chainfile

// A dict of dicts, in Python or JSON: from, to, and a number.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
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
	textfile.Scanner
	options Options
	// states are the outer keys. Each edge has two keys and a number.
	states []string
	edges  []record
}

func readDict(text string, options Options) (Chain, error) {
	text = textfile.FencedCode(text, hasDict)
	start := dictStart.FindStringSubmatchIndex(text)
	before, brace := text[start[2]:start[3]], start[3]
	r := dictReader{Scanner: textfile.Scanner{Rest: text[brace+1:], Line: lineAt(text, brace)}, options: options}
	assigned := assignedName.FindStringSubmatch(before)
	if assigned == nil {
		return Chain{}, changesDict(r.Line, strings.TrimSpace(before))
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
	return textfile.LineError(line, "%.30q may change the dict; give the dict alone", code)
}

// entries reads a dict after its opening brace. Its keys are the rows or the columns of the matrix.
func (r *dictReader) entries(side string, readValue func(key string) error) error {
	taken := map[string]string{}
	return r.List("}", func() error {
		key, err := r.readKey()
		if err != nil {
			return err
		}
		switch earlier := taken[r.options.key(key)]; {
		case key == "" || stateKey(earlier) == stateKey(key):
			return textfile.LineError(
				r.Line,
				"the key %.40q is empty or used twice in one dict; give each state its own",
				key,
			)
		case earlier != "":
			return caseCollision(r.Line, side, listStates([]string{earlier, key}))
		case !r.Accept(":"):
			return r.Unexpected("a colon")
		}
		taken[r.options.key(key)] = key
		return readValue(key)
	})
}

func (r *dictReader) readKey() (string, error) {
	if key, isString := r.Quoted(); isString {
		return strings.TrimSpace(key), nil
	}
	if key := r.Match(bareKey); key != nil {
		return key[0], nil
	}
	return "", r.Unexpected("a state's name in straight quotes")
}

func (r *dictReader) readRow(from string) error {
	if !r.Accept("{") {
		return r.Unexpected(`the steps from ` + listStates([]string{from}) + `, as in {"a": 0.5, "b": 0.5},`)
	}
	r.states = append(r.states, from)
	return r.entries("columns", func(to string) error {
		number := r.readNumber()
		if number == "" {
			return r.Unexpected("a number")
		}
		r.edges = append(r.edges, record{line: r.Line, cells: []string{from, to, number}})
		return nil
	})
}

func (r *dictReader) readNumber() string {
	if text, isString := r.Quoted(); isString {
		return text
	}
	if parts := r.Match(fractionCall); parts != nil {
		return parts[1] + "/" + parts[2]
	}
	if parts := r.Match(numpyFloat); parts != nil {
		return parts[1]
	}
	number, _, _ := strings.Cut(r.Bare(), " // ") // a comment
	return number
}

// checkRest allows other statements after the dict, unless they hold a second one or change the one of that name.
func (r *dictReader) checkRest(name string) error {
	lastLine := r.Line
	r.Accept(";")
	r.Skip()
	if hasDict(r.Rest) {
		return secondMatrix(r.Line - 1 + lineAt(r.Rest, dictStart.FindStringIndex(r.Rest)[0]))
	}
	if r.Rest != "" && (r.Line == lastLine || !statement.MatchString(r.Rest)) {
		return changesDict(r.Line, r.RestOfLine())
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
	for number, line := range textfile.Lines(r.Rest) {
		if isComment(line) {
			continue
		}
		isUsed = isUsed || use.MatchString(line)
		if change.MatchString(line) || isUsed && itemChange.MatchString(line) {
			return changesDict(r.Line-1+number, line)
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
