package chainfile

// Readers of the formats of PRISM and Storm: .tra, .sta and .drn.

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

var (
	traType          = regexp.MustCompile(`^#\s*Transitions\s*\((\w+)\)`)
	stormType        = regexp.MustCompile(`(?i)^\s*(dtmc|ctmc|mdp|ma)\s*$`)
	otherSection     = regexp.MustCompile(`^#\s*(States|Labels|Reward structure.*|(State|Transition) rewards)\s*$`)
	rowEntry         = regexp.MustCompile(`^[^:]+:\d+$`)
	spreadsheetError = regexp.MustCompile(`^#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)`)
	drnType          = regexp.MustCompile(`(?m)^\s*@type:`)
)

func isCount(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	if strings.HasPrefix(line, "#") {
		return !spreadsheetError.MatchString(line)
	}
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "```") || strings.HasPrefix(line, "//")
}

// looksLikeTra spots a line of counts and then a longer one that starts with
// two states. No dense matrix starts so, unless its header is the numbers from 0 or 1.
func looksLikeTra(text string) bool {
	var counts []string
	for _, line := range textfile.Lines(text) {
		fields := strings.Fields(line)
		switch {
		case traType.MatchString(line) || counts == nil && stormType.MatchString(line):
			return true
		case isComment(line):
		case counts != nil:
			isRow := len(fields) > 1 && rowEntry.MatchString(fields[1])
			return isRow || len(fields) > len(counts) && isCount(fields[0]) && isCount(fields[1])
		case !looksLikeCounts(fields):
			return false
		default:
			counts = fields
		}
	}
	return false
}

func looksLikeCounts(fields []string) bool {
	if len(fields) < 2 || len(fields) > 3 || !allCounts(fields) {
		return false
	}
	numbersColumns := fields[0] == "0" || fields[0] == "1" && fields[1] == "2"
	return !numbersColumns
}

func allCounts(fields []string) bool { return isCount(strings.Join(fields, "")) }

// parseCount reads digits. A count too large for an int becomes the largest, which no file can match.
func parseCount(digits string) int {
	count, _ := strconv.Atoi(digits)
	return count
}

func otherModel(line int, kind string) error {
	return textfile.LineError(
		line,
		"the model is of type %.40s; only a DTMC can be solved, or with --continuous a CTMC",
		kind,
	)
}

// checkType holds the type that a file states against the options.
func checkType(line int, kind string, options Options) error {
	switch kind = strings.ToUpper(kind); {
	case kind == "DTMC" && options.Continuous:
		return textfile.LineError(line, "the model is of type DTMC, so its entries are no rates; drop --continuous")
	case kind == "DTMC" || kind == "CTMC" && options.Continuous:
		return nil
	case kind == "IDTMC" || kind == "IMDP":
		kind += ", an interval model"
	}
	return otherModel(line, kind)
}

var errCombinedExport = errors.New("PRISM's combined .pexp export is not read; export the transitions alone, as .tra")

// traReader holds the state of reading a .tra file.
type traReader struct {
	*matrix
	options Options
	// countsLine is 0 in Storm's form, which has the model's type in place of the counts.
	countsLine, promised int
}

func readTra(text string, options Options) (*matrix, error) {
	r := traReader{options: options}
	for number, line := range textfile.Lines(text) {
		if err := r.readLine(number, line); err != nil {
			return nil, err
		}
	}
	switch {
	case r.matrix == nil || r.countsLine == 0 && r.entries == nil:
		return nil, errors.New("the file has no transitions; " +
			"it should have the numbers of states and of transitions, and then a line for each")
	case r.countsLine > 0:
		return r.matrix, checkCount(r.countsLine, r.promised, len(r.entries))
	}
	r.size = 0
	for _, e := range r.entries {
		r.size = max(r.size, e.from+1, e.to+1)
	}
	return r.matrix, nil
}

func (r *traReader) readLine(number int, line string) (err error) {
	if isComment(line) {
		if kind := traType.FindStringSubmatch(line); kind != nil {
			return checkType(number, kind[1], r.options)
		}
		if r.matrix != nil && otherSection.MatchString(line) {
			return errCombinedExport
		}
		return nil
	}
	switch {
	case r.matrix != nil:
		return readTransition(r.matrix, number, line)
	case stormType.MatchString(line):
		r.matrix = newMatrix(MaxStates, 0)
		r.loopIfSilent = true
		return checkType(number, strings.TrimSpace(line), r.options)
	}
	r.countsLine = number
	r.matrix, r.promised, err = readTraCounts(number, line)
	return err
}

func readTraCounts(number int, line string) (empty *matrix, transitions int, err error) {
	fields := strings.Fields(line)
	if len(fields) >= 3 && fields[0] != "0" && allCounts(fields) {
		return nil, 0, otherModel(number, "MDP or game, by its counts of choices")
	}
	if len(fields) != 2 || !isCount(fields[1]) {
		return nil, 0, textfile.LineError(
			number,
			"%.40q should be the numbers of states and of transitions; add that line",
			line,
		)
	}
	size, err := readSize(number, fields[0])
	if err != nil {
		return nil, 0, err
	}
	empty = newMatrix(size, 0)
	empty.loopIfSilent = true
	return empty, parseCount(fields[1]), nil
}

func readTransition(m *matrix, number int, line string) error {
	fields := strings.Fields(line)
	if len(fields) > 2 && strings.HasPrefix(fields[2], "[") {
		return otherModel(number, "interval DTMC")
	}
	if len(fields) > 1 && rowEntry.MatchString(fields[1]) {
		return textfile.LineError(
			number,
			"this is PRISM's export by rows, which is not read; export without the option rows",
		)
	}
	hasAction := len(fields) == 4 && isName(fields[3]) && !strings.ContainsAny(fields[3][:1], "+-*/^")
	if len(fields) > 3 && !hasAction && formula.MatchString(strings.Join(fields[2:], "")) {
		return textfile.LineError(number, "the model is parametric; %s", useSlotModel)
	}
	if len(fields) != 3 && !hasAction {
		return textfile.LineError(number, "%.40q is not a transition of a DTMC; "+
			"write from, to, probability and at most an action", line)
	}
	return m.add(number, fields[0], fields[1], fields[2])
}

// checkCount catches a file cut short, which could otherwise read as a valid chain.
func checkCount(line, promised, found int) error {
	if promised != found {
		return textfile.LineError(line, "the header gives %d entries, but the file has %d; "+
			"it may be cut short, or the header needs correcting", promised, found)
	}
	return nil
}

// ReadVariables reads a PRISM .sta file: the variables' values in each of the given number of states.
func ReadVariables(r io.Reader, states int) (names string, values []string, err error) {
	text, _, err := textfile.Read(r)
	if err != nil {
		return "", nil, err
	}
	for number, line := range textfile.Lines(text) {
		index, value, isState := strings.Cut(strings.TrimSpace(line), ":")
		switch {
		case isComment(line):
		case !isState && names == "":
			names = index
		case index != strconv.Itoa(len(values)):
			return "", nil, textfile.LineError(number, "%.40q should describe state %d", line, len(values))
		default:
			values = append(values, value)
		}
	}
	if len(values) != states {
		return "", nil, fmt.Errorf("it describes %d states, and the chain has %d", len(values), states)
	}
	return names, values, nil
}

// drnReader holds the state of reading a DRN file.
type drnReader struct {
	*matrix
	options        Options
	section, state string
}

func readDRN(text string, options Options) (*matrix, error) {
	r := drnReader{options: options}
	for number, line := range textfile.Lines(text) {
		if err := r.readLine(number, strings.TrimSpace(line)); err != nil {
			return nil, err
		}
	}
	if r.matrix == nil {
		return nil, errors.New("the DRN file has no @nr_states; it may be cut short")
	}
	return r.matrix, nil
}

func (r *drnReader) readLine(number int, line string) error {
	key, value, hasColon := strings.Cut(line, ":")
	fields := strings.Fields(line)
	switch {
	case isComment(line):
	case key == "@type":
		return checkType(number, strings.TrimSpace(value), r.options)
	case key == "@value_type" && strings.Contains(value, "interval"):
		return otherModel(number, "interval DTMC")
	case line[0] == '@':
		r.section = key
	case r.section == "@parameters":
		return textfile.LineError(number, "the model is parametric, in %.40q; %s", line, useSlotModel)
	case r.section == "@placeholders":
		return textfile.LineError(number, "placeholders are not read; export with Storm's --no-drn-placeholders")
	case r.section == "@nr_states":
		size, err := readSize(number, line)
		if err != nil {
			return err
		}
		r.matrix = newMatrix(size, 0)
	case r.section != "@model" || fields[0] == "action":
	case fields[0] == "state" && len(fields) > 1:
		r.state = fields[1]
	case r.matrix == nil || !hasColon:
		return textfile.LineError(number, "%.40q is out of place; "+
			`a DRN file has @nr_states, then states with lines "target : probability"`, line)
	default:
		return r.add(number, r.state, strings.TrimSpace(key), value)
	}
	return nil
}
