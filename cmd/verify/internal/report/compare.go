package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
)

// Difference is one thing in a stored report that a fresh computation does not bear out.
type Difference struct{ File, Item, Stored, Recomputed string }

// Comparison is the outcome of checking a stored report.
type Comparison struct {
	Differences []Difference
	// Values counts those compared, verdicts included.
	Values int
	Notes  []string
	// Revised has a sentence for each thing that a later release changed on purpose. Those are no differences.
	Revised []string
}

// Compare checks the files in dir, as they are, against the manifest's
// checksums and against this report's values.
func (r *Report) Compare(dir string, m Manifest, program Program) (Comparison, error) {
	fresh, err := r.files(nil)
	if err != nil {
		return Comparison{}, err
	}
	return compareFolder(dir, m, program, fresh), nil
}

func compareFolder(dir string, m Manifest, program Program, fresh map[string][]byte) Comparison {
	c := comparer{release: m.Program.Version, sameRelease: m.Program.Version == program.Version}
	c.isOfModel = m.IsOfModel()
	for _, name := range slices.Sorted(maps.Keys(fresh)) {
		if m.Files[name] == "" && c.sameRelease {
			c.differ(name, "file", "not in the manifest", "present")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		c.compareFile(dir, name, m.Files[name], fresh[name])
	}
	// The page and figures follow from the data only for one and the same program.
	sameBuild := program.Executable != "" && m.Program.Executable == program.Executable
	if sameBuild && !c.dataChanged {
		for _, name := range c.redrawn {
			c.differ(name, "content", "differs from what the data gives", "")
		}
	} else if len(c.redrawn) > 0 {
		c.Notes = append(c.Notes, "the report comes from another build or its data differ in the last digits, "+
			"so its page and figures were checked against their checksums only")
	}
	return c.Comparison
}

// comparer is a comparison under way.
type comparer struct {
	Comparison
	release     string // that wrote the stored report
	sameRelease bool
	isOfModel   bool
	// dataChanged says that some table's bytes differ, if only within the tolerance.
	dataChanged bool
	// redrawn names the page and figures whose bytes differ.
	redrawn []string
}

func (c *comparer) differ(file, item, stored, recomputed string) {
	d := Difference{file, item, stored, recomputed}
	if sentence := c.describeRevision(d); sentence != "" {
		c.Revised = append(c.Revised, sentence)
		return
	}
	c.Differences = append(c.Differences, d)
}

// compareFile takes nil for fresh if the file was not made again.
func (c *comparer) compareFile(dir, name, checksum string, fresh []byte) {
	stored, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		c.differ(name, "file", "missing or unreadable", "present")
		return
	}
	// A checkout on Windows may have changed the line ends, and nothing else.
	unix := bytes.ReplaceAll(stored, []byte("\r\n"), []byte("\n"))
	if Checksum(stored) != checksum && Checksum(unix) != checksum {
		c.differ(name, "checksum", "changed since the manifest", "")
	}
	changed := fresh != nil && !bytes.Equal(unix, fresh)
	if strings.HasSuffix(name, ".csv") {
		c.dataChanged = c.dataChanged || changed
		c.compareTable(name, stored, fresh)
	} else if changed {
		c.redrawn = append(c.redrawn, name)
	}
}

// entry is one value of a table, or one verdict.
type entry struct {
	key, value string
	method     decimal.Method
	err        float64
}

// readEntries takes the columns before "value" as a row's key, or for claims and formulas the first.
func readEntries(content []byte) (entries []entry, ok bool) {
	records, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\ufeff")))).ReadAll()
	if err != nil || len(records) == 0 {
		return nil, false
	}
	value := slices.Index(records[0], "value")
	text := slices.IndexFunc(records[0], func(key string) bool { return key == "verdict" || key == "formula" })
	seen := map[string]int{}
	for _, cells := range records[1:] {
		var e entry
		switch {
		case text > 0:
			e = entry{key: cells[0], value: cells[text], method: decimal.Exact}
		case value > 0 && value+1 < len(cells):
			e.key = strings.Join(cells[:value], ", ")
			e.method = decimal.Method(cells[value-1])
			e.value = cells[value]
			e.err, _ = strconv.ParseFloat(cells[value+1], 64) // an error that is no number allows no difference
		default:
			return nil, false
		}
		seen[e.key]++
		if seen[e.key] > 1 {
			e.key += fmt.Sprintf(" (%d)", seen[e.key])
		}
		entries = append(entries, e)
	}
	return entries, true
}

// agrees takes its tolerance from the fresh value, so that a stored one cannot widen it.
func (fresh entry) agrees(stored entry) bool {
	if stored.value == fresh.value {
		return true
	}
	allowed := 2 * fresh.err // each of the two values may be that far from the truth
	if fresh.method == decimal.Simulated {
		allowed = lab.MaxStandardErrors * fresh.err
	}
	a, errA := strconv.ParseFloat(stored.value, 64)
	b, errB := strconv.ParseFloat(fresh.value, 64)
	return errA == nil && errB == nil && allowed > 0 && math.Abs(a-b) <= allowed
}

// lacksOnlyZeros allows for release 0.2.0, which wrote a model's 3.5000000 as 3.5 if nothing had been rounded.
func (c *comparer) lacksOnlyZeros(stored, fresh entry) bool {
	x, err := arith.ParseRat(fresh.value)
	return c.isOfModel && !c.sameRelease && err == nil && stored.value == decimal.Round(x, ModelDigits).Text
}

func (c *comparer) compareTable(name string, storedContent, freshContent []byte) {
	stored, readable := readEntries(storedContent)
	// A model with no claims has a blank file for them.
	isBlank := len(bytes.TrimSpace(storedContent)) == 0 && len(bytes.TrimSpace(freshContent)) == 0
	if !readable && !isBlank {
		c.differ(name, "file", "not a table of a report", "")
		return
	}
	fresh, _ := readEntries(freshContent) // a table that is no longer made has no entries
	for _, s := range stored {
		c.Values++
		i := slices.IndexFunc(fresh, func(f entry) bool { return f.key == s.key })
		if i < 0 {
			c.differ(name, s.key, s.value, "no such value")
			continue
		}
		if !fresh[i].agrees(s) && !c.lacksOnlyZeros(s, fresh[i]) {
			c.differ(name, s.key, s.value, fresh[i].value)
		}
		fresh = slices.Delete(fresh, i, i+1)
	}
	if !c.sameRelease { // a later release may add values
		return
	}
	for _, f := range fresh {
		c.differ(name, f.key, "missing", f.value)
	}
}
