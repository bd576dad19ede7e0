package chainfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/internal/testkit"
)

// One chain, with names and without.
const (
	cafeBar = "bar>bar:7/10 bar>café:3/10 café>bar:2/5 café>café:3/5"
	unnamed = "[[3/5 2/5] [3/10 7/10]]"
)

// Tables have | between their cells. Each gives its chain with any separator.
var tablesToResave = map[string]string{
	"6.0D-01|4.0D-01\n3.0D-01|7.0D-01\n":                                              unnamed,
	"6D-1|4D-1\n3D-1|7D-1\n":                                                          unnamed,
	"state|café|bar\ncafé|0.6d0|0.4d0\nbar|0.3d0|0.7d0\n":                             cafeBar,
	"0.6|0.4|café\n0.3|0.7|bar\n":                                                     cafeBar,
	"bar|café|state\n0.4|0.6|café\n0.7|0.3|bar\n":                                     cafeBar,
	"state|bar|café|note\ncafé|0.4|0.6|früh\nbar|0.7|0.3|spät\n":                      cafeBar,
	"state|label|café|bar\ncafé|früh|0.6|0.4\nbar|spät|0.3|0.7\n":                     cafeBar,
	"café|café|0.6|stay\ncafé|bar|0.4|go\nbar|café|0.3|back\nbar|bar|0.7|stay\n":      cafeBar,
	"from|to|p|why\ncafé|café|0.6|x\ncafé|bar|0.4|y\nbar|café|0.3|z\nbar|bar|0.7|à\n": cafeBar,
	"café|0.6|0.4\nbar|0.3|0.7\n":                                                     cafeBar,
	"state|café|bar\ncafé|60.0%|40.0%\nbar|30.0%|70.0%\n":                             cafeBar,
}

var withArticles = strings.NewReplacer("café", "le café", "bar", "le bar")

// With spaces for a separator, the words of these cannot always be told from their cells.
var wordyTablesToResave = map[string]string{
	"0.6|0.4|le café\n0.3|0.7|le bar\n": inOrder(withArticles.Replace(cafeBar)),

	"state|bar|café|note\ncafé|0.4|0.6|open at 8\nbar|0.7|0.3|open at 20\n":                cafeBar,
	"state|label|café|bar\ncafé|day 1|0.6|0.4\nbar|day 2|0.3|0.7\n":                        cafeBar,
	"café|0.6|0.4|at 8\nbar|0.3|0.7|2 of 3\n":                                              cafeBar,
	"café|6D-1|4D-1|2 of 3\nbar|3D-1|7D-1|see page 4\n":                                    cafeBar,
	"state|label|café|bar\ncafé|a café|0.6|0.4\nbar|the old bar|0.3|0.7\n":                 cafeBar,
	"café|café|0.6|stay in\ncafé|bar|0.4|go at 8\nbar|café|0.3|back\nbar|bar|0.7|2 more\n": cafeBar,
}

const (
	cafeQBD = `{"down": [["2/5"]], "local": [[0.5]], "up": [[0.1]],` + "\n" +
		`"boundary_down": [[0.4]], "boundary_local": [[0.8]], "boundary_up": [[0.2]]}` + "\n"
	cafeQBDBlocks = "[[2/5]] [[1/2]] [[1/10]] [[2/5]] [[4/5]] [[1/5]]"
)

// Code has its language's commas, and may be refused with anything else.
var codeToResave = map[string]string{
	"s <- c('café', 'bar') # states\nP <- matrix(c(0.6, 0.3,\n0.4, 0.7), 2, dimnames = list(s, s))\n": cafeBar,
	"matrix(c(0.6, 0.4, # café\n0.3, 0.7), nrow = 2, byrow = TRUE)\n":                                 unnamed,
	"{\"café\": {\"café\": 0.6, \"bar\": 0.4},\n\"bar\": {\"café\": 0.3, \"bar\": 0.7}}\n":            cafeBar,
	"P = { # a day\n'caf\\xe9': {'café': 0.6, 'bar': 0.4},\n'bar': {'café': 0.3, 'bar': 0.7},\n}\n":   cafeBar,
	"# a café\n" + cafeQBD:                            cafeQBDBlocks,
	"A café:\n```json\n" + cafeQBD + "```\nThe end\n": cafeQBDBlocks,
}

var (
	separators = []string{",", ";", "\t", " "}
	lineEnds   = []string{"\n", "\r\n", "\r"}
	encodings  = map[string]encoding.Encoding{
		"UTF-8":                unicode.UTF8,
		"UTF-8 with BOM":       unicode.UTF8BOM,
		"UTF-16LE with BOM":    unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with BOM":    unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE without BOM": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"Latin-1":              charmap.ISO8859_1,
		"Windows-1252":         charmap.Windows1252,
	}
)

// resaved is the text in each encoding, with each line end.
func resaved(text string) map[string]string {
	files := map[string]string{}
	for _, end := range lineEnds {
		ended := strings.ReplaceAll(text, "\n", end)
		files[fmt.Sprintf("NFD and %q", end)] = norm.NFD.String(ended)
		for name, e := range encodings {
			files[fmt.Sprintf("%s and %q", name, end)] = testkit.Must(e.NewEncoder().String(ended))
		}
	}
	return files
}

// separated is the text with each separator in place of a mark, and with a decimal point or comma.
func separated(text, mark string) (texts []string) {
	for _, separator := range separators {
		texts = append(texts, strings.ReplaceAll(text, mark, separator))
		if separator != "," {
			texts = append(texts, strings.NewReplacer(mark, separator, ".", ",").Replace(text))
		}
	}
	return texts
}

// inOrder sorts the steps of a chain, which otherwise follow the file's columns.
func inOrder(steps string) string {
	return strings.Join(slices.Sorted(strings.FieldsSeq(steps)), " ")
}

func chainText(c chainfile.Chain) string {
	switch b := c.QBD; {
	case b != nil:
		return fmt.Sprint(b.Down, " ", b.Local, " ", b.Up, " ", b.BoundaryDown, " ", b.BoundaryLocal, " ", b.BoundaryUp)
	case c.Names != nil:
		return inOrder(norm.NFC.String(describe(c)))
	}
	return denseText(c)
}

// checkSameChain also reads the entries as counts, so that no row's sum would give a misreading away.
func checkSameChain(t *testing.T, label, file, want string, mayRefuse bool) {
	t.Helper()
	for _, options := range []chainfile.Options{{}, {Normalize: true}, {IgnoreCase: true}} {
		c, err := chainfile.Read(strings.NewReader(file), "-", options)
		if got := chainText(c); err == nil && got != want || err != nil && !mayRefuse {
			t.Errorf("%s with %+v gave %s (%v), want %s", label, options, got, err, want)
		}
	}
}

func checkResaved(t *testing.T, text, want string, mayRefuse bool) {
	t.Helper()
	for form, file := range resaved(text) {
		checkSameChain(t, fmt.Sprintf("%q in %s", text, form), file, want, mayRefuse)
	}
}

func TestResavedTables(t *testing.T) {
	for table, want := range tablesToResave {
		for _, text := range separated(table, "|") {
			checkResaved(t, text, want, false)
		}
	}
	for table, want := range wordyTablesToResave {
		for _, text := range separated(table, "|") {
			onlySpaces := strings.Count(text, " ") > strings.Count(table, " ")
			checkResaved(t, text, want, onlySpaces)
		}
	}
}

func TestResavedCode(t *testing.T) {
	for code, want := range codeToResave {
		for _, text := range append(separated(code, ","), strings.ReplaceAll(code, ".", ",")) {
			checkResaved(t, text, want, text != code)
		}
	}
}

func TestNamesMayHoldAnotherSeparator(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, map[string]string{
		"(0,1,up) (1,0,up) 1\n(1,0,up) (0,1,up) 1": "(0,1,up)>(1,0,up):1 ",
		"0,1,0 0,0,1 1\n0,0,1 0,1,0 1":             "0,1,0>0,0,1:1 ",
		"0 1,1 0,1\n1 0,0 1,1":                     "0 1>1 0:1 ",
		"state 1,state 2,1\nstate 2,state 1,1":     "state 1>state 2:1 ",
		"a,1,b;c;1\nc;a,1,b;1":                     "a,1,b>c:1 ",
	})
}

func TestResavedNamesInAnotherCase(t *testing.T) {
	for _, text := range separated("from|to|p\ncafé|café|0.6\ncafé|bar|0.4\nbar|CAFÉ|0.3\nbar|bar|0.7\n", "|") {
		for _, file := range resaved(text) {
			checkOutcomes(t, chainfile.Options{}, map[string]string{file: "differ only in letter case"})
			c, err := chainfile.Read(strings.NewReader(file), "-", chainfile.Options{IgnoreCase: true})
			if got := chainText(c); got != cafeBar {
				t.Errorf("%q gave %s (%v)", file, got, err)
			}
		}
	}
}

// smallXZ spares each file the default dictionary of 8 MB.
var smallXZ = xz.WriterConfig{DictCap: 1 << 12}

var packings = map[string]func(file string) string{
	"gzip":   gzipped,
	"xz":     func(file string) string { return xzipped(file, smallXZ) },
	"tar.gz": func(file string) string { return gzipped(archived(file, "a")) },
	"tar.xz": func(file string) string { return xzipped(archived(file, "a"), smallXZ) },
}

func TestResavedPackedFiles(t *testing.T) {
	wants := map[string]string{cleanDRN: denseText(testkit.Must(read(clean)))}
	for _, text := range separated("0.6|0.4|café\n0.3|0.7|bar\n", "|") {
		wants[text] = cafeBar
	}
	for text, want := range wants {
		for form, file := range resaved(text) {
			for packing, pack := range packings {
				if c, err := read(pack(file)); chainText(c) != want {
					t.Errorf("%q in %s, as %s, gave %s (%v)", text, form, packing, chainText(c), err)
				}
			}
		}
	}
}

func TestResavedVariables(t *testing.T) {
	for form, file := range resaved("(été,q)\n0:(4,1)\n1:(7,0)\n") {
		for packing, pack := range packings {
			names, values, err := chainfile.ReadVariables(strings.NewReader(pack(file)), 2)
			if got := norm.NFC.String(fmt.Sprint(names, values)); got != "(été,q)[(4,1) (7,0)]" {
				t.Errorf("%s, as %s, gave %s (%v)", form, packing, got, err)
			}
		}
	}
}
