package chainfile_test

import (
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/chainfile"
)

// outcome has a chain's steps and then its notes, each followed by " | ", or else the error.
func outcome(text string, options chainfile.Options) string {
	c, err := chainfile.Read(strings.NewReader(text), "-", options)
	if err != nil {
		return "error: " + err.Error()
	}
	steps := denseText(c)
	if c.Names != nil {
		steps = describe(c)
	}
	return strings.Join(append([]string{steps}, c.Notes...), " | ") + " | "
}

// checkOutcomes looks for a part of each text's outcome.
func checkOutcomes(t *testing.T, options chainfile.Options, wants map[string]string) {
	t.Helper()
	for text, want := range wants {
		if got := outcome(text, options); !strings.Contains(got, want) {
			t.Errorf("%q gave %s, want %s", text, got, want)
		}
	}
}

func TestBothEncodingsOfANameAreOneState(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, map[string]string{
		"café,bar,1\nbar,cafe\u0301,1":             "café>bar:1 bar>café:1 | ",
		",bar,cafe\u0301\ncafé,1,0\nbar,0,1":       "café>bar:1 bar>café:1 | ",
		",cafe,CAFE\u0301\ncafé,.5,.5":             "café>cafe:1/2 café>café:1/2 cafe>cafe:1 | ",
		"cafe\u0301,1,0\ncafé,0,1":                 "used twice",
		",\u1112\u1161\u11ab,b\nb,1,0\n\ud55c,0,1": "b>\ud55c:1 \ud55c>b:1 | ",
	})
}

const genotypes = ",AA,Aa,aa\nAA,.5,.5,0\nAa,.25,.5,.25\naa,0,.5,.5"

func TestLetterCaseSeparatesStates(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, map[string]string{
		"up,down,1\ndown,Up,1":                   `warning: "up" and "Up" differ only in letter case`,
		",up,Up,down\nup,0,0,1\ndown,0,1,0":      "--ignore-case",
		"up,up,.6\nUp,down,.4\ndown,up,1":        `use --normalize. Also, "up" and "Up" differ`,
		"été,hiver,1\nhiver,E\u0301TE\u0301,1\n": "--ignore-case",
	})
	const want = "AA>AA:1/2 AA>Aa:1/2 Aa>AA:1/4 Aa>Aa:1/2 Aa>aa:1/4 aa>Aa:1/2 aa>aa:1/2 | "
	if got := outcome(genotypes, chainfile.Options{}); got != want {
		t.Errorf("got %s", got)
	}
}

func TestIgnoreCase(t *testing.T) {
	checkOutcomes(t, chainfile.Options{IgnoreCase: true, Normalize: true}, map[string]string{
		"up,up,3\nUp,down,1\nDOWN,UP,1": "up>up:3/4 up>DOWN:1/4 DOWN>up:1 | ",
		"οδος,b,1\nB,ΟΔΟΣ,1":            "οδος>B:1 B>οδος:1 | ",
		",A*,a,end\na*,0,1,0\nA,1,0,1":  "a*>A:1 A>a*:1/2 A>end:1/2 end>end:1 | ",
		"a,b,1\na,b,1\nB,a,1":           "a>B:1/2 a>B:1/2 B>a:1 | ",

		genotypes:                           `line 3: --ignore-case would make one of two rows: "AA", "Aa"`,
		"up,Up\n1,0\n0,1":                   `line 1: --ignore-case would make one of two columns: "up", "Up"`,
		",up,Up,down\nup,0,0,1\ndown,0,1,0": "two columns",
		"a,b,1\nb,a,1\nb,A,1":               `line 3: --ignore-case would make one of two edges: "b" to "a" on line 2`,
	})
}
