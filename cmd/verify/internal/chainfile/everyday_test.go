package chainfile_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/internal/testkit"
)

// Each is the clean matrix, with the state names that it should give.
var pasted = map[string]string{
	"[[0.5, 0.25, 0.25], [0, 0.1, 0.9], [1, 0, 0]]":                                                   "",
	"[\n [\n  0.5,\n  0.25,\n  0.25\n ],\n [\"0\", \"1/10\", \"9/10\"],\n [1, 0, 0]\n]":               "",
	"P = np.array([\n  [1 / 2, .25, .25],  # from [a]\n  [0, .1, .9],\n  [1, 0, 0],\n], dtype=float)": "",
	"states = ['a', 'b c', 'd']\nx0 = [1, 0, 0]\nP = [[.5, .25, .25], [0, .1, .9], [1, 0, 0]]":        "a b c d",
	`{"P": [[0.5, 0.25, 0.25], [0, 0.1, 0.9], [1, 0, 0]], "states": ["up", "down", "local"]}`:         "up down local",
	"% a chain\nP = [0.5 0.25 ...\n 0.25 % first\n 0 0.1 0.9;% second\n 1 0 0];":                      "",
	"[0.5, 0.25, 0.25]\n[0, 0.1, 0.9]\n[1, 0, 0]":                                                     "",
	"m = {{1/2, 1/4, 1/4},\n {0, 0.1, 0.9}, {1, 0, 0}};":                                              "",
	`$P=\begin{pmatrix}\frac12&\frac{1}{4}&25\%\\0&0{,}1&\tfrac{9}{10}\\[2pt]1&&\end{pmatrix}$`:       "",
	"\\begin{tabular}{l|p{1cm}cc}\\hline\n & a & b & \\textbf{c} \\\\ \\hline % names\n" +
		"a & $.5$ & .25 & .25 \\\\\nb & 0 & .1 & .9 \\\\\nc & 1 & 0 & 0 \\\\ \\hline\n\\end{tabular}": "a b c",
	"# Title\n\nText, 2024.\n\n| from | c | a | b |\n|:--|--:|--:|--:|\n| **a** | .25 | .5 | .25 |\n" +
		"| **b** | .9 | | .1 |\n| **c** | | 1 | |\n\nMore text.": "a b c",

	"P = np.matrix('.5 .25 .25; 0, .1, .9; 1 0 0')":                                   "",
	"##   a   b   c\n## a .5 .25 .25\n## b 0 .1 .9\n## c 1 0 0":                       "a b c",
	"```\n#> [,1] [,2] [,3]\n#> [1,] .5 .25 .25\n#> [2,] 0 .1 .9\n#> [3,] 1 0 0\n```": "1 2 3",
	`\bordermatrix{&c&a&b\cr a&\frac{1}{4}&.5&.25\cr b&.9&0&.1\cr c&0&1&0\cr}`:        "a b c",

	"from,to,p\na,a,.5\na,b,.25\na,c,.25\nb,b,.1\nb,c,.9\nc,a,1":                   "a b c",
	"to;from;p\na;a;0,5\nb;a;0,25\nc;a;0,25\nb;b;0,1\nc;b;0,9\na;c;1":              "a b c",
	",From,To,P\n0,a,a,.5\n1,a,b,.25\n2,a,c,.25\n3,b,b,.1\n4,b,c,.9\n5,c,a,1":      "a b c",
	"1 1 .5\n1 2 .25\n1 3.0 .25\n2 2 .1\n2 3 .9\n3 1 1":                            "1 2 3",
	"source,target,weight\n7,7,50\n7,x,25\n7,9,25\nx,x,10\nx,9,90\nx,7,0\n9,7,100": "7 x 9",
	"dtmc\n0 0 .5\n0 1 .25\n0 2 .25\n1 1 .1\n1 2 .9\n2 0 1":                        "",

	"0.5,0.25,0.25\n,0.1,0.9\n1,,": "",
	"from,to,other\n" + clean:      "from to other",
	"```\np,note,To,From\n.5,x,a,a\n.25,,b,a\n.25,,c,a\n.1,,b,b\n.9,,c,b\n1,,a,c\n```":                "a b c",
	",from,to,p\nfrom,.5,.25,.25\nto,0,.1,.9\np,1,0,0":                                                "from to p",
	"state,prev_state,count,probability\na,a,1,.5\nb,a,1,.25\nc,a,1,.25\nb,b,1,.1\nc,b,1,.9\na,c,1,1": "a b c",
	"  from to prob\n0 a a .5\n1 a b .25\n2 a c .25\n3 b b .1\n4 b c .9\n5 c a 1":                     "a b c",
	"Matrix([[Rational(1, 2), .25, .25], [0, .1, .9], [1, 0, 0]])":                                    "",
	"{{.5, .25, .25}, {0, .1, .9}, {1, 0, 0}} // MatrixForm":                                          "",
	"50,25,25\n0,10,90\n100,0,0":                                                                      "",
	"x,2.0,0.0,1.0\n0,0.25,0.5,0.25\n1,0.9,,0.1\n2,,1,":                                               "0 1 2",
	"x\t0.5\t1.5\t2.5\n0.50\t.5\t.25\t.25\n1.50\t\t.1\t.9\n2.50\t1\t\t":                               "0.50 1.50 2.50",

	",ToA-,ToA+,ToA\nFromA+,.25,.5,.25\nFromA,.9,0,.1\nFromA-,0,1,0":             "FromA+ FromA FromA-",
	",a,b,c,Total\na,.5,.25,.25,1\nb,0,.1,.9,1\nc,1,0,0,1\nTotal,1.5,.35,1.15,3": "a b c",
	",x,y,z\na,.5,.25,.25\nb,0,.1,.9\nc,1,0,0":                                   "a b c",
	",some,none,all\nsome,.5,.25,.25\nnone,0,.1,.9\nall,1,0,0":                   "some none all",

	",\"[0,5)\",\"[5,9)\",\"[9,20]\"\n\"[0,5)\",.5,.25,.25\n\"[5,9)\",0,.1,.9\n\"[9,20]\",1,0,0": "[0,5) [5,9) [9,20]",
}

func TestPastedAndListedForms(t *testing.T) {
	want := denseText(testkit.Must(read(clean)))
	for text, names := range pasted {
		if c, err := read(text); err != nil || denseText(c) != want || strings.Join(c.Names, " ") != names {
			t.Errorf("%q gave %s with names %q (%v)", text, denseText(c), c.Names, err)
		}
	}
}

// describe lists each transition by its states' names.
func describe(c chainfile.Chain) string {
	var steps []string
	for from, row := range c.Rows {
		for _, t := range row {
			steps = append(steps, fmt.Sprintf("%s>%s:%s", c.Names[from], c.Names[t.To], t.Probability.RatString()))
		}
	}
	return strings.Join(steps, " ")
}

var joined = map[string]string{
	",b,x\na,1,0\nb,0,1":                  "a>b:1 b>x:1 x>x:1",
	",a,b,end\na,0,.5,.5\nb,1,0,0":        "a>b:1/2 a>end:1/2 b>a:1 end>end:1",
	",a,b,c\na,0,.5,.5\nSource: a survey": "a>b:1/2 a>c:1/2 b>b:1 c>c:1",
	"a end\nstart 1 0\na 0 1":             "start>a:1 a>end:1 end>end:1",
	",a,b\nstart,1,0\na,0,1\nb,1,0":       "start>a:1 a>b:1 b>a:1",
	",a,end\na,.5,.5\nend,,":              "a>a:1/2 a>end:1/2 end>end:1",
	"n,2,3\n1,1,0\n2,0,1":                 "1>2:1 2>3:1 3>3:1",
	"n,1,2\n0,1,0\n1,0,1\n2,1,0":          "0>1:1 1>2:1 2>1:1",
	"n,21,12\n11,1,0\n12,0,1":             "11>21:1 12>12:1 21>21:1",
	",AA-,AA\nAA+,1,0\nAA-,0,1":           "AA+>AA-:1 AA->AA:1 AA>AA:1",
	"a b 1\nb c 1":                        "a>b:1 b>c:1 c>c:1",
	",To a,To b,To c\nFrom a,0,.5,.5":     "From a>To b:1/2 From a>To c:1/2 To b>To b:1 To c>To c:1",
}

func TestRowsAndColumnsAreJoinedByName(t *testing.T) {
	for text, want := range joined {
		c, err := read(text)
		if err != nil || describe(c) != want || !strings.Contains(strings.Join(c.Notes, " "), "states with no ") {
			t.Errorf("%q gave %s, with the notes %q (%v)", text, describe(c), c.Notes, err)
		}
	}
}

func TestTheOrderOfColumnsNeverMatters(t *testing.T) {
	names := []string{"home", "cart", "AA+", "AA-", "7", "exit"}
	some := rapid.SliceOfNDistinct(rapid.SampledFrom(names), 1, 5, rapid.ID[string])
	rapid.Check(t, func(t *rapid.T) {
		labels := rapid.Permutation(append(some.Draw(t, "rows"), "both")).Draw(t, "row order")
		heads := rapid.Permutation(append(some.Draw(t, "columns"), "both")).Draw(t, "column order")
		text := "page," + strings.Join(heads, ",")
		var want []string
		for _, label := range labels {
			cells := make([]string, len(heads))
			k := rapid.IntRange(0, len(heads)-1).Draw(t, "target")
			cells[k] = "1"
			text += "\n" + label + "," + strings.Join(cells, ",")
			want = append(want, label+">"+heads[k]+":1")
		}
		c, err := read(text)
		if err != nil && strings.Contains(err.Error(), "two ways") {
			return
		}
		if err != nil || !strings.HasPrefix(describe(c), strings.Join(want, " ")) {
			t.Fatalf("%q gave %s (%v)", text, describe(c), err)
		}
	})
}

var misses = map[string]string{
	",Sunny,Rainy\nSuny,.5,.5\nRainy,.5,.5":            "two ways",
	"n,1,2\n0,.5,.5\n1,.5,.5":                          "two ways",
	"70,20\n1,3":                                       "--normalize",
	".33,.33,.33\n0,1,0\n0,0,1":                        "--normalize",
	"90,10\n.5,.5":                                     "sums to 1, not 100",
	"50,10\n50,90":                                     "--transpose",
	",a,b\na,0,0\nb,0,1":                               "never left",
	",a,b\na,.5,.5\nb,.5":                              "the row has 2 cells",
	"from,to,p\na,b,1\nb,a":                            "line 3: each line of an edge list",
	"from,to,p\na,b,q":                                 "has a symbol",
	"a,b,NaN\na,a,1\nb,a,1":                            `line 1: "NaN" is a placeholder`,
	"x,0,1\n0,,NaN\n1,1,":                              `line 2: cell 3, "NaN"`,
	",a,b\na,NaN,NaN\nb,1,0":                           `line 2: cell 2, "NaN"`,
	",a,b\na,0,1\nb,NaN,NaN":                           `line 3: cell 2, "NaN"`,
	"a,a,about 0.7\na,b,0.3\nb,a,1.5":                  `line 1: "about 0.7"`,
	",A,Default\nA,.9,.1\nD,0,1":                       "two ways",
	",A,Bold\nA,.9,.1\nCold,0,1":                       "two ways",
	"P = [.9 .1; .5 .5]^2":                             "arithmetic",
	"Q = 0.1*[-2 2; 3 -3];":                            "arithmetic",
	"np.array([[0, 1], [1, 0]], dtype=float) / 60":     "arithmetic",
	`\frac{1}{10}\begin{pmatrix}0&1\\1&0\end{pmatrix}`: "arithmetic",
	"np.transpose([[0, 1], [1, 0]])":                   "--transpose",
	"Transpose[{{0, 1}, {1, 0}}]":                      "--transpose",
	"10,10,.9\n10,20,.1\n20,10,.5\n20,20,.5":           "edge list",
	"a,b,1\nb,a,1-p":                                   "slot model",
	"1-p,p\nq,1-q":                                     "slot model",
	"0,1\np,1-p":                                       "slot model",
	"[[p, 1], [q, 0]]":                                 `line 1: cell 1, "p", has a symbol`,
	`\begin{bmatrix}0&1\\\alpha&1-\alpha\end{bmatrix}`: "slot model",
	`\begin{bmatrix}0&1\\1&0`:                          "cut short",
	"[[0, ..., 1],\n [1, ..., 0]]":                     "placeholder",
	`[[""], [0]]`:                                      "never left",
	"1,0,0\n0,?,0\n0,0,1":                              "placeholder",
	"[[[0.1, 0.9], 1], [1, 0]]":                        "interval",
	"A = [0 1; 1 0]\nB = [1 0; 0 1]":                   "line 2: a second matrix",
	"np.array([[0, 1], [1, 0]]).T":                     "--transpose",
	"np.matrix('0 1; 1 0').T":                          "--transpose",
	`\bordermatrix{&a&b\cr a&0&1\cr b&1&0}^2`:          "arithmetic",
	"P = [0 1; 1 0]';":                                 "--transpose",
	`{"columns": ["b", "a"], "index": ["a", "b"], "data": [[0, 1], [1, 0]]}`: "both name the states",
	"2 2\n0 1 1 -p\n1 0 1":                                      "parametric",
	"2 2\n0 1 p\n1 0 1":                                         "parametric",
	"2 2\n0 1 1 - p\n1 0 1":                                     "parametric",
	"2 3\n0 0.5:0 0.5:1\n1 1:0":                                 "by rows",
	"# Transitions (IDTMC)\n1 1":                                "interval",
	"# Transitions (DTMC)\n1 1\n0 0 1\n# States\n(x)":           ".pexp",
	"mdp\n0 0 0 1":                                              "type MDP",
	"ctmc\n0 1 3":                                               "--continuous",
	"@type: DTMC\n@parameters\np q\n":                           "parametric",
	"@type: DTMC\n@parameters\n\n@placeholders\n$0 : 1/2":       "placeholders",
	"@type: DTMC\n@nr_states\n1\n@model\nstate 0\n0 : [0.1, 1]": "interval",
}

func TestWhatIsNotReadIsNamed(t *testing.T) {
	for text, want := range misses {
		if c, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %s and %v, want %q", text, denseText(c), err, want)
		}
	}
}

func TestCountsAndRates(t *testing.T) {
	normalize, continuous := chainfile.Options{Normalize: true}, chainfile.Options{Continuous: true}
	for _, c := range []struct {
		text    string
		options chainfile.Options
		want    string
	}{
		{"3,1\n0,0", normalize, "[[3/4 1/4] [0/1 1/1]]"},
		{"3,0\n1,2", chainfile.Options{Normalize: true, Transpose: true}, "[[3/4 1/4] [0/1 1/1]]"},
		{",a,b,All\na,3,1,4\nb,0,2,2\nAll,3,3,6", normalize, "[[3/4 1/4] [0/1 1/1]]"},
		{",a,b,Total\na,3,1,4\nb,0,2,2\nTotal,3,3,", normalize, "[[3/4 1/4] [0/1 1/1]]"},
		{",N,a,b\na,4,3,1\nb,2,0,2", normalize, "as a state or as totals"},
		{",a,b,Summe\na,3,1,4\nb,0,2,2\nSumme,3,3,6", normalize, "as a state or as totals"},
		{"1,200\t300\n1\t2", normalize, "as thousands"},
		{"state_to,state_from,n\na,a,3\nb,a,1\nb,b,1", normalize, "[[3/4 1/4] [0/1 1/1]]"},
		{"from,to,n,rate\na,b,10,3\nb,a,10,2", continuous, "[[0/1 3/1] [2/1 0/1]]"},
		{"1,1,2\n0,1,3\n1,0,1", normalize, "two ways"},
		{"-1,1\n2,-2", normalize, "--continuous"},
		{"-3,3\n2,-2.001", continuous, "[[0/1 3/1] [2/1 0/1]]"},
		{"0,3\n2,0", continuous, "[[0/1 3/1] [2/1 0/1]]"},
		{"ctmc\n0 1 3\n1 1 5\n1 0 2", continuous, "[[0/1 3/1] [2/1 0/1]]"},
		{"a b 3", continuous, "[[0/1 3/1] [0/1 0/1]]"},
		{"-3,3\n2,-1", continuous, "line 2: row 1 sums to 1, not 0"},
		{"-3,2\n3,-2", continuous, "--transpose"},
		{"3,-3\n2,-2", continuous, "only the diagonal"},
		{"dtmc\n0 0 1", continuous, "drop --continuous"},
		{"1", chainfile.Options{Normalize: true, Continuous: true}, "conflicts"},
	} {
		chain, err := chainfile.Read(strings.NewReader(c.text), "-", c.options)
		if got := fmt.Sprint(denseText(chain), err); !strings.Contains(got, c.want) {
			t.Errorf("%q with %+v gave %s, want %s", c.text, c.options, got, c.want)
		}
	}
}

func TestMarginsAreNoStates(t *testing.T) {
	transpose, normalize := chainfile.Options{Transpose: true}, chainfile.Options{Normalize: true}
	for _, c := range []struct {
		text    string
		options chainfile.Options
		states  string
	}{
		{"from,a,b\na,.5,.5\nb,.25,.75\nAll,.4,.6", chainfile.Options{}, "a b"},
		{"from,a,b\na,50,50\nb,25,75\nTotal,40,60", chainfile.Options{}, "a b"},
		{"from,a,end\na,.5,.5\nstart,1,0\nAll,.75,.25", chainfile.Options{}, "a start end"},
		{"to,a,b,All\na,.5,.25,.4\nb,.5,.75,.6", transpose, "a b"},
		{",a,b,Total\na,3,1,4\nb,0,2,2\nTotal,3,3,", normalize, "a b"},

		// In each of these it is a state.
		{"from,a,b\na,.5,.5\nb,.25,.75\nall,1,0", chainfile.Options{}, "a b all"},
		{"from,a,b,all\na,.5,.2,.3\nb,.1,.6,.3", chainfile.Options{}, "a b all"},
		{"to,a,b\na,.5,.1\nb,.2,.6\nall,.3,.3", transpose, "a b all"},
		{"from,a,b,all\na,.5,.2,.3\nb,.1,.6,.3\nall,.3,.4,.3", chainfile.Options{}, "a b all"},
		{"from,a,b,all\na,1,1,2\nb,3,1,\nall,,,1", normalize, "a b all"},
	} {
		chain, err := chainfile.Read(strings.NewReader(c.text), "-", c.options)
		isKept := strings.HasSuffix(c.states, "all")
		isNoted := strings.Contains(strings.Join(chain.Notes, " "), "left out")
		if err != nil || strings.Join(chain.Names, " ") != c.states || isKept == isNoted {
			t.Errorf("%q gave the states %q, with the notes %q (%v)", c.text, chain.Names, chain.Notes, err)
		}
	}
}

func packed(content io.Reader) []byte {
	var out bytes.Buffer
	w := testkit.Must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
	testkit.Must(io.Copy(w, content))
	testkit.Must(0, w.Close())
	return out.Bytes()
}

func TestGzip(t *testing.T) {
	whole := string(packed(strings.NewReader(clean)))
	if c, err := read(whole); err != nil || denseText(c) != denseText(testkit.Must(read(clean))) {
		t.Errorf("got %s, %v", denseText(c), err)
	}
	if _, err := read(whole[:len(whole)-4]); err == nil || !strings.Contains(err.Error(), "gzip") {
		t.Errorf("a file cut short gave %v", err)
	}
	testkit.SkipIfShort(t)
	// Members of a gzip file follow one another.
	megabyte := string(packed(strings.NewReader(strings.Repeat(" ", 1<<20))))
	if _, err := read(strings.Repeat(megabyte, 1000)); err == nil || !strings.Contains(err.Error(), "over the limit") {
		t.Errorf("a gigabyte gave %v", err)
	}
}
