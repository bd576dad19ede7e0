package chainfile

// The part of R that builds a matrix: c, list, matrix, and assignments.

import (
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// rValue is a vector, a list or a matrix. NULL is none of them.
type rValue struct {
	cells  []rCell
	items  []rValue
	matrix *rMatrix
}

type rCell struct {
	line int
	text string
}

// rArgument has a name only if the call gives one.
type rArgument struct {
	name  string
	value rValue
}

type rReader struct {
	textfile.Scanner
	variables map[string]rValue
	matrix    *rMatrix
	// matrixName is the variable that holds the matrix, if one does.
	matrixName string
	depth      int
}

const rName = `[\pL.][\pL\pN._]*`

var (
	rVector       = regexp.MustCompile(`(?m)^[^#\n]*\bmatrix\s*\((\s|#.*\n)*(\w+\s*=[^()]*)?\bc\s*\(`)
	rAssignment   = regexp.MustCompile(`^(` + rName + `)[ \t]*(?:<-|=)`)
	rNaming       = regexp.MustCompile(`^(row|col|dim)names\( *(` + rName + `) *\)[ \t]*(?:<-|=)`)
	rHarmless     = regexp.MustCompile(`^(?:library|require|print|rowSums|colSums)\( *"?` + rName + `"? *\)`)
	rCall         = regexp.MustCompile(`^(` + rName + `)[ \t]*\(`)
	rArgumentName = regexp.MustCompile(`^(` + rName + `)\s*=`)
	rWord         = regexp.MustCompile(`^` + rName + `$`)
	rInteger      = regexp.MustCompile(`^\d+L$`)
	rStatementEnd = regexp.MustCompile(`^[ \t]*([;#\n]|$)`)
)

// hasRMatrix makes a plain search first, which spares a large table the slow pattern.
func hasRMatrix(text string) bool {
	return strings.Contains(text, "matrix") && rVector.MatchString(text)
}

func readRMatrix(text string, options Options) (*matrix, error) {
	r := rReader{
		Scanner:   textfile.Scanner{Rest: textfile.FencedCode(text, hasRMatrix), Line: 1},
		variables: map[string]rValue{},
	}
	for r.Skip(); r.Rest != ""; r.Skip() {
		if err := r.readStatement(); err != nil {
			return nil, err
		}
		if !rStatementEnd.MatchString(r.Rest) {
			return nil, r.notRead(strings.TrimSpace(r.RestOfLine()))
		}
		r.Accept(";")
	}
	if r.matrix == nil {
		return nil, errNoRows
	}
	return r.matrix.read(options)
}

func (r *rReader) notRead(code string) error {
	return textfile.LineError(r.Line, "the R code %.30q is not read, and neither is arithmetic; "+
		"give matrix(c(…)) alone, or print the result and give that", code)
}

// readStatement reads a value, and any assignments before it, as in rownames(P) <- colnames(P) <- states.
func (r *rReader) readStatement() error {
	if r.Match(rHarmless) != nil {
		return nil
	}
	var variables []string
	var namings [][]string
	for {
		if naming := r.Match(rNaming); naming != nil {
			namings = append(namings, naming)
		} else if assignment := r.Match(rAssignment); assignment != nil {
			variables = append(variables, assignment[1])
		} else {
			break
		}
	}
	value, err := r.readValue()
	if err != nil {
		return err
	}
	for _, naming := range namings {
		named := r.variables[naming[2]].matrix
		if named == nil {
			return r.notRead(naming[0])
		}
		if err := named.setNames(r.Line, naming[1], value); err != nil {
			return err
		}
	}
	for _, variable := range variables {
		if err := r.assign(variable, value); err != nil {
			return err
		}
	}
	return nil
}

// assign refuses a copy of the matrix, which could then be given other names.
func (r *rReader) assign(variable string, value rValue) error {
	if value.matrix != nil {
		if r.matrixName != "" && r.matrixName != variable {
			return secondMatrix(r.Line)
		}
		r.matrixName = variable
	}
	r.variables[variable] = value
	return nil
}

func (r *rReader) readValue() (rValue, error) {
	if text, isString := r.Quoted(); isString {
		return r.scalar(text), nil
	}
	if call := r.Match(rCall); call != nil {
		return r.readCall(call[1])
	}
	word := r.Bare()
	value, isVariable := r.variables[word]
	switch {
	case isVariable:
		return value, nil
	case word == "NULL":
		return rValue{}, nil
	case word == "":
		return value, r.Unexpected("a value")
	case rInteger.MatchString(word):
		return r.scalar(strings.TrimSuffix(word, "L")), nil
	case looksNumeric(word) || slices.Contains([]string{"TRUE", "T", "FALSE", "F", "NA"}, word):
		return r.scalar(word), nil
	case rWord.MatchString(word):
		return value, textfile.LineError(r.Line, "%.30q has no value in this file; write the value in its place", word)
	}
	return value, r.notRead(word)
}

func (r *rReader) scalar(text string) rValue {
	return rValue{cells: []rCell{{r.Line, text}}}
}

// readCall starts after the opening bracket.
func (r *rReader) readCall(function string) (value rValue, err error) {
	const deepest = 8
	line := r.Line
	switch {
	case function == "t":
		return value, textfile.LineError(line, "the text transposes its matrix; remove t(), and use --transpose")
	case !slices.Contains([]string{"c", "list", "matrix"}, function) || r.depth == deepest:
		return value, r.notRead(function + "(")
	}
	arguments, err := r.readArguments()
	switch {
	case err != nil:
		return value, err
	case function == "matrix" && r.matrix != nil:
		return value, secondMatrix(line)
	case function == "matrix":
		r.matrix, err = newRMatrix(line, arguments)
		return rValue{matrix: r.matrix}, err
	case function == "c":
		return r.combine(arguments)
	}
	for _, argument := range arguments {
		value.items = append(value.items, argument.value)
	}
	return value, nil
}

func (r *rReader) readArguments() (arguments []rArgument, err error) {
	r.depth++
	defer func() { r.depth-- }()
	err = r.List(")", func() (err error) {
		var argument rArgument
		if name := r.Match(rArgumentName); name != nil {
			argument.name = name[1]
		}
		argument.value, err = r.readValue()
		arguments = append(arguments, argument)
		return err
	})
	return arguments, err
}

// combine takes single values only, so that no vector can double in length from line to line.
func (r *rReader) combine(arguments []rArgument) (vector rValue, err error) {
	for _, argument := range arguments {
		if len(argument.value.cells) != 1 {
			return vector, textfile.LineError(
				r.Line,
				"c(…) holds more than single values; write the entries in one c(…)",
			)
		}
		vector.cells = append(vector.cells, argument.value.cells[0])
	}
	return vector, nil
}
