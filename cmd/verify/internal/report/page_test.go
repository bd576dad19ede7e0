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
	ours := regexp.MustCompile(`\b(left|right|det|tau|chain|[DP])[_\d]\w*|\b(C_[a-z]|g_x|Q_\d,)\w*|[~*^]\w`)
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
		`href="#eq5"`, `id="findings"`, `id="eq5"`,
		`id="two-hop-simulation"`, "holds in part", "up to load 0.7", "<td>0.75", `id="figure-delay-2-hops"`,
		`id="approximation"`, `id="figure-relay-positions"`, `id="relay-position"`,
	} {
		var isFound bool
		if _, page, isFound = strings.Cut(page, next); !isFound {
			t.Fatalf("%s is missing or out of order", next)
		}
	}
}

// The labels are multiplied out as they are made, so this is about what the arrows join.
func TestPhasesAreDrawnFromTheChain(t *testing.T) {
	d := testkit.Must(drawPhases(t.Context()))
	if len(d.Circles) != 4 || len(d.Arrows) != 12 {
		t.Fatalf("%d phases and %d moves", len(d.Circles), len(d.Arrows))
	}
	at := func(queues string) point {
		return d.Circles[slices.IndexFunc(d.Circles, func(c phaseCircle) bool { return c.Queues == queues })].At
	}
	// The source gets through beside the second relay, which fails.
	want := arrowBetween(at("0, 1"), at("1, 1"))
	k := slices.IndexFunc(d.Arrows, func(a phaseArrow) bool { return a.Path == want.Path })
	if k < 0 || !d.Arrows[k].SourceSends ||
		!slices.Equal(d.Arrows[k].Chance, []linkFactor{{"10,3", true}, {"11", false}}) {
		t.Errorf("arrow %d of %+v", k, d.Arrows)
	}
}
