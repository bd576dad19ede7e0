package chainfile_test

import (
	"bytes"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/cmd/verify/internal/chainfile/export"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

var exact = arith.Rat{}

func read(text string) (chainfile.Chain, error) {
	return chainfile.Read(strings.NewReader(text), "-", chainfile.Options{})
}

func denseText(c chainfile.Chain) string {
	m := arith.NewMatrix(exact, len(c.Rows), len(c.Rows))
	for from, row := range c.Rows {
		for _, t := range row {
			m[from][t.To] = exact.Add(m[from][t.To], t.Probability)
		}
	}
	return fmt.Sprint(m)
}

func littleEndian(text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

const clean = "0.5,0.25,0.25\n0,0.1,0.9\n1,0,0\n"

// Each is the clean matrix, with the state names that it should give.
var spellings = map[string]string{
	"\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"):                      "",
	strings.ReplaceAll(clean, "\n", "\r"):                                   "",
	littleEndian("\ufeff" + clean):                                          "",
	littleEndian(clean):                                                     "",
	"0,5;0,25;0,25\n0;0,1;0,9\n1;0;0":                                       "",
	"0,5 0,25 0,25\n0 0,1 0,9\n1 0 0":                                       "",
	"\"0,5\",\"0,25\",\"0,25\"\n0,\"0,1\",\"0,9\"\n1,0,0":                   "",
	"0.5\t0.25\t0.25\t\n\n0\t0.1\t0.9\t\n1\t0\t0\t\n\n":                     "",
	"  1/2   1/4   1/4\n  0     1/10  9/10\n  1     0     0":                "",
	"50%, 25 %, 25%\n0%, 10%, 90%\n100%, 0, 0":                              "",
	"5.0e-01 2.5e-01 2.5E-01\n0.0e+00 1e-1 9e-1\n1.0e+00 0 0":               "",
	"My chain, 2024\n# a comment\n% another\n\n" + clean:                    "",
	"Table 1\n0.5 0.25 0.25\n0 0.1 0.9\n1 0 0":                              "",
	"A matrix of two parts\n0.5 0.25 0.25\n0 0.1 0.9\n1 0 0":                "",
	"sep=,\nTitle,,\n,,\n" + clean + "Source: a survey\n":                   "",
	"[[0.5 0.25 0.25]\n [0. 0.1 0.9]\n [1. 0. 0.]]":                         "",
	"[0.5, 0.25, 0.25;\n 0, 0.1, 0.9;\n 1, 0, 0];":                          "",
	",0.5,0.25,0.25\n,0,0.1,0.9\n,1,0,0":                                    "",
	"\"a\nx\",b,c\n" + clean:                                                "a x b c",
	",C,A.x,B\na x,0.25,0.5,0.25\nb,0.9,0,0.1\nc,0,1,0":                     "a x b c",
	",to_c,to_a,to_b\nfrom_a,0.25,0.5,0.25\nfrom_b,0.9,0,0.1\nfrom_c,0,1,0": "from_a from_b from_c",
	",X3,X1,X2\n1,0.25,0.5,0.25\n2,0.9,0,0.1\n3,0,1,0":                      "1 2 3",
	",a,b,c\n0,0.5,0.25,0.25\n1,0,0.1,0.9\n2,1,0,0":                         "a b c",
	"col_0,0,1,2\nrow_0,,,\n0,0.5,0.25,0.25\n1,0,0.1,0.9\n2,1,0,0":          "0 1 2",
	"col_0,c,a,b\nrow_0,,,\na,0.25,0.5,0.25\nb,0.9,0,0.1\nc,0,1,0":          "a b c",
	"     [,1] [,2] [,3]\n[1,] 0.5 0.25 0.25\n[2,] 0 0.1 0.9\n[3,] 1 0 0":   "1 2 3",
	"a,b,c\n" + clean:                       "a b c",
	"# a,b,c\n" + clean:                     "a b c",
	"0,1,2\n" + clean:                       "0 1 2",
	"a,0.5,0.25,0.25\nb,0,0.1,0.9\nc,1,0,0": "a b c",
	"from\\to,a,b,c\na,0.5,0.25,0.25\nb,0,0.1,0.9\nc,1,0,0":         "a b c",
	",c,a,b\na,0.25,0.5,0.25\nb,0.9,0,0.1\nc,0,1,0":                 "a b c",
	",0,1,2\n0,0.5,0.25,0.25\n1,0,0.1,0.9\n2,1,0,0":                 "0 1 2",
	"state,5,7,9\n5,0.5,0.25,0.25\n7,0,0.1,0.9\n9,1,0,0":            "5 7 9",
	"   1 2 3\n1 0.5 0.25 0.25\n2 0 0.1 0.9\n3 1 0 0":               "1 2 3",
	"\ta\tb b\tc\na\t0.5\t0.25\t0.25\nb b\t0\t0.1\t0.9\nc\t1\t0\t0": "a b b c",
	",#1,=2,\xe9\n#1,0.5,0.25,0.25\n=2,0,0.1,0.9\n\xe9,1,0,0":       "#1 =2 é",

	`"","V1","V2","V3"` + "\n\"1\",0.5,0.25,0.25\n\"2\",0,0.1,0.9\n\"3\",1,0,0":            "1 2 3",
	`"a, x" "b" "c"` + "\n\"a, x\" 0.5 0.25 0.25\n\"b\" 0 0.1 0.9\n\"c\" 1 0 0":            "a, x b c",
	"3 6\n0 0 1/2\n0 1 1/4\n0 2 0.25 go\n1 1 0.1\n1 2 0.9\n2 0 1":                          "",
	"%%MatrixMarket matrix array real general\n% c\n3 3\n.5\n0\n1\n.25\n.1\n0\n.25\n.9\n0": "",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := denseText(testkit.Must(read(clean)))
	for text, names := range spellings {
		if c, err := read(text); err != nil || denseText(c) != want || strings.Join(c.Names, " ") != names {
			t.Errorf("%q gave %s with names %q (%v)", text, denseText(c), c.Names, err)
		}
	}
}

func TestSmallAndSymmetricMatrices(t *testing.T) {
	for text, want := range map[string]string{
		"1":                 "[[1/1]]",
		"1 0\n0 1":          "[[1/1 0/1] [0/1 1/1]]",
		"Table 1\n0 1\n1 0": "[[0/1 1/1] [1/1 0/1]]",
		"0,1\n1,0":          "[[0/1 1/1] [1/1 0/1]]",
		"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 .25\n2 1 .75\n2 2 .25": "[[1/4 3/4] [3/4 1/4]]",
		"%%MatrixMarket matrix array real symmetric\n2 2\n.25\n.75\n.25":                    "[[1/4 3/4] [3/4 1/4]]",
		"%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n2 1":                 "[[0/1 1/1] [1/1 0/1]]",
	} {
		if c, err := read(text); err != nil || denseText(c) != want {
			t.Errorf("%q gave %s (%v)", text, denseText(c), err)
		}
	}
}

var faults = map[string]string{
	"":                                    "empty",
	"PK\x03\x04\x00\x00":                  "not text",
	"hello":                               "no rows of numbers",
	"0.5,0.5\n0.5,0.498":                  "line 2: row 1 sums to 0.998",
	"0.5,0.5\n1.5,-0.5\n":                 "line 2: the entry -0.5 is negative",
	"0.5,0.5,0\n1,0\n0,0,1":               "line 2: the row has 2 cells",
	"0.5,0.5\n0,0,1\n0,0,1":               "line 1: the row has 2 cells",
	"0.5,0.5x,0\n0,1,0\n0,0,1":            `line 1: cell 2, "0.5x"`,
	"O.5,0.5,0\n0,1,0\n0,0,1":             `line 1: cell 1, "O.5"`,
	"1,0,0\n0,NaN,0\n0,0,1":               `line 2: cell 2, "NaN"`,
	"#DIV/0!,0,0\n0,1,0\n0,0,1":           `line 1: cell 1, "#DIV/0!"`,
	"1,0,0\n0,1,0":                        "2 rows of 3 numbers",
	"0,5,0,5\n0,2,0,8":                    "decimal marks",
	"-1,1\n2,-2":                          "rate matrix",
	"0.5,0.1\n0.5,0.9":                    "--transpose",
	"1e-99999,1\n0,1":                     "exponent",
	",a,a\na,1,0\na,0,1":                  "used twice",
	"1000000000 1\n0 0 1":                 "over the limit",
	"2 3\n0 1 1\n1 0 1":                   "cut short",
	"2 1\n0 2 1":                          `no state "2"`,
	"2 2 2\n0 0 1 1\n1 0 0 1":             "MDP",
	"2 1\n0 1 [0.1,0.9]":                  "interval",
	"2 2\n0 1 3\n1 0 2":                   "CTMC",
	"# Transitions (CTMC)\n1 1\n0 0 1":    "type CTMC",
	"@type: MDP\n@nr_states\n1\n@model\n": "type MDP",
	`{"down": [[1]]`:                      "damaged",
	`{"down": [[1]]}`:                     `"local": the block is missing`,

	"%%MatrixMarket matrix array real general\n1000000000 1000000000\n1": "over the limit",
	"%%MatrixMarket matrix array real general\n2000000 2000000\n1":       "cut short",
	"%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 1 0":   "banner",
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range faults {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestRoundedQBDIsRescaled(t *testing.T) {
	c, err := read(`{"down": [[0.3333]], "local": [[0.5]], "up": [[0.1666]],
		"boundary_down": [["1/3"]], "boundary_local": [[0.5]], "boundary_up": [[0.5]]}`)
	if err != nil || c.QBD.BoundaryDown[0][0].RatString() != "1/3" || !strings.Contains(c.Notes[0], "0.0001") {
		t.Errorf("got %+v, %v", c, err)
	}
}

var goType = regexp.MustCompile(`Go value|json\.|strconv\.|%!`)

func fuzz(f *testing.F, name, start string) {
	seeds := []map[string]string{spellings, faults, pasted, joined, misses, fortran, rMatrices, dicts, textColumns}
	for _, texts := range seeds {
		for text := range texts {
			f.Add(text, false)
		}
	}
	for _, path := range testkit.Must(filepath.Glob("../../../../testdata/chains/*" + filepath.Ext(name))) {
		f.Add(strings.TrimPrefix(string(testkit.Must(os.ReadFile(path))), start), true)
	}
	f.Add("@nr_states\n2\n@model\nstate 0\n\taction 0\n\t\t1 : 1\nstate 1\n\taction 0\n\t\t0 : 1", false)
	f.Fuzz(func(t *testing.T, text string, transpose bool) {
		_, _ = chainfile.Read(
			strings.NewReader(start+text),
			name,
			chainfile.Options{Continuous: true},
		) // must not panic
		options := chainfile.Options{Transpose: transpose && start != "{", Normalize: len(text)%2 == 1}
		options.IgnoreCase = len(text)%3 == 1
		c, err := chainfile.Read(strings.NewReader(start+text), name, options)
		if err != nil && goType.MatchString(err.Error()) && !goType.MatchString(text) {
			t.Fatalf("the message shows Go: %v", err)
		}
		if err != nil || c.QBD != nil {
			return
		}
		if _, err := markov.NewChain(exact, c.Rows); err != nil || c.Names != nil && len(c.Names) != len(c.Rows) {
			t.Fatalf("an invalid chain was read: %v", err)
		}
	})
}

func FuzzGrid(f *testing.F)         { fuzz(f, "a.csv", "") }
func FuzzTra(f *testing.F)          { fuzz(f, "a.tra", "") }
func FuzzDRN(f *testing.F)          { fuzz(f, "a.drn", "@type: DTMC\n") }
func FuzzMatrixMarket(f *testing.F) { fuzz(f, "a.mtx", "%%MatrixMarket matrix ") }
func FuzzQBD(f *testing.F)          { fuzz(f, "a.json", "{") }

func readBack(t *rapid.T, n network.Network, traffic network.Traffic, request decimal.Request) (empty *big.Rat) {
	readable := []export.Target{export.Tra, export.DRN, export.MatrixMarket}
	write := testkit.Must(export.Writer(rapid.SampledFrom(readable).Draw(t, "format")))
	parts := write(testkit.Must(export.OfNetwork(t.Context(), n, traffic, request)), "a title")
	c := testkit.Must(chainfile.Read(bytes.NewReader(parts[0].Content), "-", chainfile.Options{}))
	if c.Notes != nil {
		t.Fatalf("the export needed mending: %v", c.Notes)
	}
	shares := testkit.Must(testkit.Must(markov.NewChain(exact, c.Rows)).LongRun(t.Context(), 0))
	return shares.Mean(func(state int) *big.Rat {
		if state == 0 {
			return exact.FromInt(1)
		}
		return exact.FromInt(0)
	})
}

func TestExactExportReadsBackToTheSameFractions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		traffic := network.Traffic{Lambda: testkit.Probability(t, "lambda")}
		n.SourceBuffer = rapid.IntRange(1, 5).Draw(t, "source buffer")
		n.RelayBuffer = rapid.IntRange(1, 2).Draw(t, "relay buffer")
		request := decimal.Request{Method: decimal.Exact, Digits: 1}
		got := readBack(t, n, traffic, request)
		want := testkit.Must(line.Solve(t.Context(), n, traffic, request)).Empty
		if got.RatString() != want.Text {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestDecimalExportSumsToOneAndKeepsItsDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 3)
		traffic := network.Traffic{Load: testkit.Inside(t, "load")}
		n.SourceBuffer = rapid.IntRange(1, 3).Draw(t, "source buffer")
		n.Spacing = min(n.Spacing, 1)
		request := decimal.Request{Method: decimal.Auto, Digits: 17}
		got := readBack(t, n, traffic, request)
		want := testkit.Must(line.Solve(t.Context(), n, traffic, request)).Empty
		if !testkit.Close(got, testkit.Rat(want.Text), "1e-14") {
			t.Fatalf("got %v, want %v", got.FloatString(20), want)
		}
	})
}

// Rows are shared between levels, so the buffer is long enough for a batch to fit, and also not to.
func TestExportUnderOtherDistributionsReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 2).Draw(t, "hops"), testkit.Inside)
		n.SourceBuffer = rapid.IntRange(1, 7).Draw(t, "source buffer")
		traffic := network.Traffic{Load: testkit.Inside(t, "load"), Arrivals: testkit.OtherArrivals(t)}
		request := decimal.Request{Method: decimal.Auto, Digits: 17}
		got := readBack(t, n, traffic, request)
		want := testkit.Must(line.Solve(t.Context(), n, traffic, request)).Empty
		if !testkit.Close(got, testkit.Rat(want.Text), "1e-14") {
			t.Fatalf("got %v, want %v", got.FloatString(20), want)
		}
	})
}
