package report

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/figure"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

var tags = regexp.MustCompile(`(?s)<style>.*</style>|<[^>]*>`)

// reading is the text of some markup, with _ before each subscript of a formula.
func reading(markup string) string {
	return html.UnescapeString(tags.ReplaceAllString(strings.ReplaceAll(markup, "<mtext>", "_"), ""))
}

func TestEquationsReadAsInThePaper(t *testing.T) {
	for id, want := range map[string]string{
		"eq7":      "g(x_1,x_2)=g(x_1,0)+(g(x_1,1)−g(x_1,0))x_2",
		"eq8":      "g(x_1,x_2)f(x_1)−1=g(0,0)+",
		"eq11":     "D=1λ(g′(1,1)+1−g(1,0))",
		"eq29":     "K′(1)=a(0)b(0,1)",
		"eq34":     "C≈λ",
		"special3": "τ_s=p_102+",
	} {
		claim := testkit.Must(verify.Claims(id))[0]
		if got := reading(string(equations(claim.Definitions(pgf.Sheet()))[0].Math)); !strings.HasPrefix(got, want) {
			t.Errorf("%s reads %s, want %s…", id, got, want)
		}
	}
}

func TestEveryNameOfTheSheetIsThePapersOrIsSpelt(t *testing.T) {
	papers := strings.Fields("ps ps_1 ps_2 f a b c d K K00 K01 K10 K11 u v gamma_tot")
	for _, d := range pgf.Sheet().Definitions() {
		_, isPair := pgf.Sheet().Lookup("left" + strings.TrimPrefix(strings.TrimPrefix(d.Name, "left"), "right"))
		if !isPair && !isOurs(d.Name) && !slices.Contains(papers, d.Name) {
			t.Errorf("add %s to the spellings", d.Name)
		}
	}
}

func TestProse(t *testing.T) {
	for text, want := range map[string]string{
		"Not zero: x1; chain_det(x); chain_empty.": "Not zero: x_1; Δ(x); g(0,0,0).",
		"tau2 - p10/2 is a gain, as a rule":        "τ_s−p_10/2 is a gain, as a rule",
		"it is (5) + f''(1)/(2*lambda).":           "it is (5) + f′′(1)/(2λ).",
		"so det30b is -33/2000":                    "so the second determinant of (30) is -33/2000",
		"far off (p10_1, even) or (at p11)":        "far off (p_10,1, even) or (at p_11)",
		"give --p10 <b>, with p20 < 1":             "give --p10 <b>, with p_20 < 1",
	} {
		if got := reading(string(prose(text))); got != want {
			t.Errorf("%q reads %q, want %q", text, got, want)
		}
	}
}

func TestPageHasEachClaimAndNoNameOfOurs(t *testing.T) {
	testkit.SkipIfShort(t)
	page := string(testkit.Must(computed().page(nil)))
	for _, f := range computed().Findings {
		if count := strings.Count(page, ` id="`+f.ID+`"`); count != 1 {
			t.Errorf("%s is on the page %d times", f.ID, count)
		}
		// A claim's id is public, even where a formula has the same name.
		page = strings.ReplaceAll(page, "verify check "+f.ID+"<", "<")
	}
	// The end of an example is quoted as it is written.
	page = regexp.MustCompile(`(?s)<pre>.*?</pre>`).ReplaceAllString(page, "")
	ours := regexp.MustCompile(`\b(left|right|det|tau|chain|[DP])[_\d]\w*|\b(C_[a-z]{2}|g_x|Q_\d,)\w*|[~*^]\w`)
	if found := ours.FindAllString(reading(page), -1); found != nil {
		t.Errorf("the page has %q", found)
	}
}

func TestVerdictsDecideWhatIsAFinding(t *testing.T) {
	r := &Report{figures: []figure.Figure{{Name: "relay-positions"}, {Name: "delay-2-hops"}}}
	for _, claim := range testkit.Must(verify.Claims("eq5", "two-hop-simulation", "relay-position")) {
		r.Findings = append(r.Findings, verify.Finding{Claim: claim, Verdict: verify.Supported})
	}
	if l := r.layout(); l.Findings != nil || len(l.NumericalResults.Figures) != 2 {
		t.Errorf("with all claims true: %+v", l)
	}
	r.Findings[0].Verdict = verify.Refuted
	partly := &r.Findings[1]
	partly.Verdict, partly.Scope, partly.Table = verify.Refuted, "up to load 0.7", [][]string{{"load"}, {"0.75"}}
	page := string(testkit.Must(r.page(nil)))
	for _, next := range []string{
		`href="#eq5"`, `id="model"`, `id="matrices"`, `id="findings"`, `id="eq5"`,
		`id="two-hop-simulation"`, "holds in part", "up to load 0.7", "<td>0.75", `id="figure-delay-2-hops"`,
		`id="approximation"`, `id="figure-relay-positions"`, `id="relay-position"`,
	} {
		var isFound bool
		if _, page, isFound = strings.Cut(page, next); !isFound {
			t.Fatalf("%s is missing or out of order", next)
		}
	}
}

// labelBetween returns the text on the arrow from one circle to another, with ~ for a bar.
func labelBetween(d diagram, from, to string) (label string, isHeavy bool) {
	at := func(queues string) point {
		return d.Circles[slices.IndexFunc(d.Circles, func(c circle) bool { return c.Queues == queues })].At
	}
	path := arrowBetween(at(from), at(to)).Path
	a := d.Arrows[slices.IndexFunc(d.Arrows, func(a arrow) bool { return a.Path == path })]
	var terms []string
	for _, product := range a.Label {
		term := ""
		for _, f := range product {
			if f.Barred {
				term += "~"
			}
			term += f.Letter + f.Subscript
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, " + "), a.Heavy
}

func TestDiagramsAreDrawnFromTheChains(t *testing.T) {
	c := testkit.Must(exhibitChains(t.Context()))
	if len(c.Phases.Circles) != 4 || len(c.Phases.Arrows) != 12 || len(c.TwoHops.Circles) != 6 ||
		len(c.TwoHops.Arrows) != 21 {
		t.Fatalf("got %+v and %+v", c.Phases, c.TwoHops)
	}
	for _, want := range []struct {
		diagram
		from, to, label string
		isHeavy         bool
	}{
		// The source gets through beside the second relay, which fails.
		{c.Phases, "0, 1", "1, 1", "~p10,3p11", true},
		{c.TwoHops, "0, 0", "1, 0", "λ", false},
		{c.TwoHops, "2, 0", "1, 1", "~λp10,1~p20,1", true},
		{c.TwoHops, "2, 0", "2, 0", "λp20,1 + ~λ~p10,1~p20,1", false},
	} {
		label, isHeavy := labelBetween(want.diagram, want.from, want.to)
		if label != want.label || isHeavy != want.isHeavy {
			t.Errorf("from %s to %s: %s, %v", want.from, want.to, label, isHeavy)
		}
	}
}

func TestPageShowsTheMatricesAndTheExactC(t *testing.T) {
	r := &Report{chains: testkit.Must(exhibitChains(t.Context()))}
	page := string(testkit.Must(r.page(nil)))
	if blocks := strings.Count(page, "<caption>"); blocks != 10 {
		t.Errorf("the two matrices have %d blocks", blocks)
	}
	for _, want := range []string{"(k,0,1)00λp_10,3p_11λp_10,3p_11", "B=p_11f(", "0.325010344239", "z=2q_0"} {
		if !strings.Contains(reading(page), want) {
			t.Errorf("%s is not on the page", want)
		}
	}
}
