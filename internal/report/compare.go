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
}

// Compare checks the files in dir, as they are, against the manifest's
// checksums and against this report's values.
func (r *Report) Compare(dir string, m Manifest, program Program) (Comparison, error) {
	var c Comparison
	fresh, err := r.files(nil)
	if err != nil {
		return c, err
	}
	sameRelease, sameData := m.Program.Version == program.Version, true
	var drawn []Difference
	for _, name := range slices.Sorted(maps.Keys(fresh)) {
		if m.Files[name] == "" && sameRelease {
			c.Differences = append(c.Differences, Difference{name, "file", "not in the manifest", "present"})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		stored, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			c.Differences = append(c.Differences, Difference{name, "file", "missing or unreadable", "present"})
			continue
		}
		// A checkout on Windows may have changed the line ends, and nothing else.
		unix := bytes.ReplaceAll(stored, []byte("\r\n"), []byte("\n"))
		if Checksum(stored) != m.Files[name] && Checksum(unix) != m.Files[name] {
			c.Differences = append(c.Differences, Difference{name, "checksum", "changed since the manifest", ""})
		}
		switch same := fresh[name] == nil || bytes.Equal(unix, fresh[name]); {
		case strings.HasSuffix(name, ".csv"):
			sameData = sameData && same
			c.compareTable(name, stored, fresh[name], sameRelease)
		case !same:
			drawn = append(drawn, Difference{name, "content", "differs from what the data gives", ""})
		}
	}
	// The page and figures follow from the data only for one and the same program.
	if sameData && program.Executable != "" && m.Program.Executable == program.Executable {
		c.Differences = append(c.Differences, drawn...)
	} else if drawn != nil {
		c.Notes = append(c.Notes, "the report comes from another build or its data differ in the last digits, so its page and figures were checked against their checksums only")
	}
	return c, nil
}

// entry is one value of a table, or one verdict.
type entry struct {
	key, value string
	method     decimal.Method
	err        float64
}

// readEntries takes the columns before "value" as a row's key, or for claims the id.
func readEntries(content []byte) (entries []entry, ok bool) {
	records, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\ufeff")))).ReadAll()
	if err != nil || len(records) == 0 {
		return nil, false
	}
	value, verdict, seen := slices.Index(records[0], "value"), slices.Index(records[0], "verdict"), map[string]int{}
	for _, cells := range records[1:] {
		var e entry
		switch {
		case verdict > 0:
			e = entry{key: cells[0], value: cells[verdict], method: decimal.Exact}
		case value > 0 && value+1 < len(cells):
			e = entry{key: strings.Join(cells[:value], ", "), value: cells[value], method: decimal.Method(cells[value-1])}
			e.err, _ = strconv.ParseFloat(cells[value+1], 64)
		default:
			return nil, false
		}
		if seen[e.key]++; seen[e.key] > 1 {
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
	allowed := 2 * fresh.err
	if fresh.method == decimal.Simulated {
		allowed = lab.MaxStandardErrors * fresh.err
	}
	a, errA := strconv.ParseFloat(stored.value, 64)
	b, errB := strconv.ParseFloat(fresh.value, 64)
	return errA == nil && errB == nil && allowed > 0 && math.Abs(a-b) <= allowed
}

func (c *Comparison) compareTable(name string, storedContent, freshContent []byte, sameRelease bool) {
	stored, readable := readEntries(storedContent)
	if !readable {
		c.Differences = append(c.Differences, Difference{name, "file", "not a table of a report", ""})
		return
	}
	fresh, _ := readEntries(freshContent)
	for _, s := range stored {
		c.Values++
		i := slices.IndexFunc(fresh, func(f entry) bool { return f.key == s.key })
		if i < 0 {
			c.Differences = append(c.Differences, Difference{name, s.key, s.value, "no such value"})
			continue
		}
		if !fresh[i].agrees(s) {
			c.Differences = append(c.Differences, Difference{name, s.key, s.value, fresh[i].value})
		}
		fresh = slices.Delete(fresh, i, i+1)
	}
	// A later release may add values.
	for i := 0; i < len(fresh) && sameRelease; i++ {
		c.Differences = append(c.Differences, Difference{name, fresh[i].key, "missing", fresh[i].value})
	}
}
