package slot_test

import (
	"context"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot"
)

func check(ctx context.Context, source, settings string) []slot.Finding {
	return testkit.Must(testkit.Must(slot.Load([]byte(source), settingsOf(settings))).Check(ctx))
}

func verdictsOf(findings []slot.Finding) string {
	return fmt.Sprint(arith.Map(findings, func(f slot.Finding) slot.Verdict { return f.Verdict }))
}

// The verdicts come from a separate implementation, which only tests a claim that has a square root.
func TestExamplesGetTheReferenceVerdicts(t *testing.T) {
	for _, c := range slices.Concat(references("index.json"), references("counters.json")) {
		if c.Verdicts == nil {
			continue
		}
		got := map[string]slot.Verdict{}
		for _, f := range check(t.Context(), read("../examples/"+c.File), "") {
			got[f.Label] = f.Verdict
		}
		if fmt.Sprint(got) != strings.ReplaceAll(fmt.Sprint(c.Verdicts), "certified", "proved") {
			t.Errorf("%s: got %v, want %v", c.File, got, c.Verdicts)
		}
	}
}

const (
	oneServer  = whole + "q = mean('n')\nexact = a * (1 - a) / (s - a)\n"
	twoServers = queue + "record(empty=n == 0)\n    return n - sum(coin(s) for _ in range(min(n, 2))) + coin(a)\n"
	threeWays  = rates + "def slot(k=0): return choice([a, s, 1 - a - s])\n"

	threeServers = queue + "record(empty=n == 0)\n    return n - sum(coin(s) for _ in range(min(n, 3))) + coin(a)\n"
	longBuffer   = rates + "K = 600\ndef slot(n=0):\n record(full=n == K)\n" +
		" return min(K, n - (n > 0 and coin(s)) + coin(a))\n"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ source, settings, want string }{
		{oneServer + "claim('', q == exact)", "", "proved…No denominator can be zero."},
		{oneServer + "claim('', q == exact + 1e-40)", "", "refuted"},
		{oneServer + "claim('', q == exact + 1e-400)", "", "refuted"},
		{oneServer + "claim('', q == exact * (1 + (a - 0.2) * (s - 0.5)))", "", "refuted"},
		{oneServer + "claim('', q == exact * (2 * a - 1) / (2 * a - 1))", "", "proved…1 - 2*a"},
		{oneServer + "claim('', q == exact / (a - a))", "", "undecided…no value"},
		{oneServer + "claim('', q == 8 / 15)", "a=0.2 s=0.5", "proved…With a = 0.2 and s = 0.5."},
		{oneServer + "claim('', q >= exact)", "", "proved"},
		{oneServer + "claim('', q > exact)", "", "refuted"},
		{oneServer + "claim('', q != a)", "", "proved"},
		{oneServer + "claim('', a / s < q < a / (s - a) and q > 0)", "", "proved"},
		{oneServer + "claim('', 2 * s > a)", "", "proved"},
		{oneServer + "claim('', q * (1 - 3 * a + 3 * a**2) > 0)", "", "proved"},
		{oneServer + "claim('', q * (1 - 2 * a)**2 >= 0)", "", "proved"},
		{oneServer + "claim('', q * (1 - 7 * a)**2 > 0)", "", "refuted…a = 1/7"},
		{oneServer + "claim('', q < 1e30)", "", "refuted"},
		{oneServer + "claim('', q > 1e-40)", "", "refuted"},
		{oneServer + "claim('', s < 1 - 1e-40)", "", "refuted"},
		{oneServer + "claim('', q > sqrt(a) - 1)", "", "proved"},
		{oneServer + "claim('', sqrt(-1 - q) == sqrt(-1 - q))", "", "undecided"},
		{oneServer + "claim('', sqrt(a * s) < sqrt(s * a))", "a=0.2 s=0.5", "refuted…the exact formulas"},
		{oneServer + "claim('', 1e400 * sqrt(a * s) == 1e400 * sqrt(s * a))", "a=0.2 s=0.5", "undecided…loose bounds"},
		{oneServer + "claim('', 1 == 2)", "", "refuted"},
		{oneServer + "claim('', q == 7)", "a=1", "undecided…No parameters were found"},
		{oneServer + "claim('', 1 == 1)", "s=0", "undecided"},

		{oneServer + "claim_stable('', a / s < 1)", "", "proved"},
		{oneServer + "claim_stable('', a**2 < s**2 and s < 2)", "", "proved"},
		{oneServer + "claim_stable('', a <= s)", "", "refuted…the model is not stable"},
		{oneServer + "claim_stable('', s >= a)", "s=0.5", "refuted…the model is not stable"},
		{queue + "return n - (n > 0 and coin(s)) + coin(s - (1 - 7 * a)**2 / 100)\nclaim_stable('', a > 0)",
			"s=0.5", "refuted…a = 1/7, the condition holds"},
		{oneServer + "claim_stable('', a < s - 1e-40)", "", "refuted…the model is stable"},
		{oneServer + "claim_stable('', a < s + 1e-40)", "", "refuted…the model is not stable"},
		{oneServer + "claim_stable('', a < s and a < 0.999999)", "", "refuted"},
		{oneServer + "claim_stable('', sqrt(a) < sqrt(s))", "", "proved"},
		{oneServer + "claim_stable('', q < 1)", "", "undecided…in the parameters"},
		{oneServer + "claim_stable('', s > 1)", "a=1", "undecided"},
		{oneServer + "claim_stable('', a + sqrt(-a) < s + sqrt(-a))", "s=0.5", "undecided…no value"},
		{oneServer + "claim_stable('', a + sqrt(a - 0.1) < s + sqrt(a - 0.1))", "", "proved…Assumed not negative"},
		{oneServer + "claim_stable('', sqrt(a - s) < 0)", "", "undecided…at no stable one"},
		{oneServer + "claim_stable('', sqrt(s - a - 0.4) >= 0)", "", "undecided…marks no threshold"},
		{oneServer + "claim('', sqrt(2 * a - s)**2 >= 0)", "", "proved…Assumed not negative: 2*a - s."},

		{twoServers + "claim('', mean('empty') < mean('empty'))", "s=0.6", "refuted"},
		{twoServers + "claim('', mean('n') >= mean('n') + 1e-400)", "s=0.6", "refuted"},
		{twoServers + "claim('', 0 < mean('n') == mean('n') + 1e-400)", "s=0.6", "refuted"},
		{rates + "def slot(k=0): return coin(a)\nclaim('', mean('k')**10**9 < 1)", "a=0.3 s=1", "certified…too large"},
		{twoServers + "claim('', mean('empty') < 1 - a / (2 * s))", "", "proved"},
		{twoServers + "claim('', mean('empty') > 0)", "", "proved"},
		{threeServers + "claim('', mean('empty') > (1 - a) * (1 - a / (3 * s)) / 100)", "",
			"certified…linear equations leave open"},
		{longBuffer + "claim('', sqrt(a * mean('n')) < sqrt(mean('n') * a))", "", "undecided…too close"},
		{twoServers + "claim('', mean('empty') == 1 - a / s)", "", "refuted"},
		{read("../examples/geo-geo-2.slot") + "claim('', mean('empty') == zero / (zero + 1 + two / (1 - z)) + 1e-100)",
			"", "refuted"},
		{threeWays + "claim('', mean('k') > s)", "", "proved…covers only a < 1 - s"},
		{threeWays + "claim_stable('', a + s < 1)", "", "proved…finite"},
		{rates + "def slot(k=0): return k or 1 + coin(a)\nclaim('', mean('k') == 1 + a)", "", "proved…2 closed"},
		{longBuffer + "claim('', mean('n') >= K * mean('full'))", "", "certified…With K = 600.…too large for algebra"},
	} {
		if testing.Short() && strings.HasPrefix(c.want, "certified") {
			continue
		}
		findings := check(t.Context(), c.source, c.settings)
		last := findings[len(findings)-1]
		verdict, parts, _ := strings.Cut(c.want, "…")
		for part := range strings.SplitSeq(parts, "…") {
			if string(last.Verdict) != verdict || !strings.Contains(last.Evidence, part) {
				t.Errorf("%s: got %s: %.400s; want %s",
					c.source[strings.LastIndex(c.source, "claim"):], last.Verdict, last.Evidence, c.want)
			}
		}
	}
}

// drawSmallModel draws a model whose formulas are short: a queue, capped or not, with a mode that is on or off.
func drawSmallModel(t *rapid.T) string {
	pick := func(forms ...string) string { return rapid.SampledFrom(forms).Draw(t, "form") }
	return "a = probability(0.2)\ns = probability(0.7)\ndef slot(n=unbounded(), on=False):\n" +
		"    record(x=" + pick("n * n", "n == 0", "on * n", "a * (n > 1)", "coin(s) and n > 0") + ")\n" +
		"    n += " + pick("coin(a)", "on and coin(a)", "2 * coin(a)", "coin(a if n < 2 else a * s)") + "\n" +
		"    n -= n > " + pick("0", "0", "1") + " and " + pick("coin(s)", "(on or coin(s))", "coin(1 - a)") + "\n" +
		"    return " + pick("n", "n", "min(n, 3)") + ", " +
		pick("True", "coin(s)", "not on", "n > 1", "on != coin(a)") + "\n"
}

var tokens = regexp.MustCompile(`\b[as]\b|\d+| [+-] `)

// changeOneToken makes a typo.
func changeOneToken(t *rapid.T, formula string) string {
	place := rapid.SampledFrom(tokens.FindAllStringIndex(formula, -1)).Draw(t, "token")
	token := formula[place[0]:place[1]]
	changed := map[string]string{"a": "s", "s": "a", " + ": " - ", " - ": " + "}[token]
	if changed == "" {
		changed = new(big.Rat).Add(testkit.Rat(token), big.NewRat(1, 1)).RatString()
	}
	return formula[:place[0]] + changed + formula[place[1]:]
}

// valueAt works out a formula's text, as the interpreter reads it. It is empty where the formula has no value.
func valueAt(ctx context.Context, formula, settings string) string {
	values, _, _ := solve(ctx, rates+"def slot():\n record(x="+formula+")\n return ()", settings, exactly)
	return values["x"]
}

func TestDerivedFormulasAreTheExactAnswerAndTheirTyposAreNot(t *testing.T) {
	cases, explicit := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		if testing.Short() && cases%5 != 0 {
			explicit++
			return
		}
		source, name := drawSmallModel(t), rapid.SampledFrom([]string{"n", "x"}).Draw(t, "name")
		d, err := testkit.Must(slot.Load([]byte(source), nil)).Derive(t.Context(), name)
		if err != nil && !strings.Contains(err.Error(), "stable") && !strings.Contains(err.Error(), "closed classes") {
			t.Fatalf("%v in\n%s", err, source)
		}
		if err != nil || d.Unknowns != nil {
			return
		}
		explicit++
		formula := d.Formulas[0].Python
		at := fmt.Sprint("a=", arith.Rat{}.Quo(testkit.Inside(t, "a"), big.NewRat(3, 1)), " s=", testkit.Inside(t, "s"))
		solved, result, err := solve(t.Context(), source, at, exactly)
		if err == nil && result.Stable && solved[name] != valueAt(t.Context(), formula, at) {
			t.Fatalf("%s is %s at %s, but the formula is %s, in\n%s", name, solved[name], at, formula, source)
		}
		typo := changeOneToken(t, formula)
		claims := fmt.Sprintf("claim('', mean(%q) == %s)\nclaim('', mean(%[1]q) == %[3]s)\nclaim_stable('', %s)\n",
			name, formula, typo, d.StableIf.Python)
		findings := check(t.Context(), source+claims, "")
		const elsewhere = "a=0.1234567 s=0.7654321"
		want := slot.Refuted
		switch valueAt(t.Context(), typo, elsewhere) {
		case valueAt(t.Context(), formula, elsewhere):
			want = slot.Proved
		case "":
			want = slot.Undecided
		}
		if findings[0].Verdict != slot.Proved || findings[1].Verdict != want || findings[2].Verdict != slot.Proved {
			t.Fatalf("got %+v for\n%s", findings, source+claims)
		}
	})
	if explicit < cases/2 {
		t.Errorf("only %d of %d models had formulas with no unknown", explicit, cases)
	}
}

func TestAProofWithoutMeansLeavesTheMeansAlone(t *testing.T) {
	claims := "claim('', a > 0)\nclaim('', q < 1000)\nclaim('', q == exact)\nclaim('', sqrt(q) == sqrt(q))"
	findings := check(t.Context(), oneServer+claims, "s=0.5")
	if got := verdictsOf(findings); got != "[proved refuted proved proved]" {
		t.Errorf("got %v", got)
	}
}
