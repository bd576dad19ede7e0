package verify_test

import (
	"math/big"
	"os"
	"regexp"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify"
)

// revision is an edit of the sheet, and the verdict that it deserves on one claim.
type revision struct {
	source, id string
	want       verify.Verdict
}

func findings(t *testing.T, source string, ids ...string) []verify.Finding {
	sheet, _, err := pgf.Revise(source)
	return testkit.Must(verify.Check(t.Context(), testkit.Must(sheet, err), testkit.Must(verify.Claims(ids...))))
}

func judge(t *testing.T, revisions []revision) {
	t.Helper()
	for _, r := range revisions {
		if f := findings(t, r.source, r.id)[0]; f.Verdict != r.want {
			t.Errorf("%s: %s is %s, want %s: %s", r.source, r.id, f.Verdict, r.want, f.Evidence)
		}
	}
}

// body returns the right side of one of the paper's definitions, in parentheses.
func body(name string) string {
	d, _ := pgf.Sheet().Lookup(name)
	return "(" + d.Body.String() + ")"
}

func TestRevisedSheetsAreJudged(t *testing.T) {
	judge(t, []revision{
		{"tau2 = ps/(2 - p20)", "eq6", verify.Proved},
		{"tau2 = ps/(2 - p20) + 1e-60", "eq6", verify.Refuted},
		{"tau2 = ps/(2 - p20) + (p10 - 0.59)*(p20 - 0.37)", "eq6", verify.Refuted},
		{"tau2 = ps/(p20 - p20)", "eq6", verify.Refuted},
		{"tau2 = exp(p10)", "eq6", verify.Undecided},
		{"D3 = (Q1 + Q2 + Q3)/lambda", "eq14", verify.Proved},
		{"D3 = (Q1 + Q2 + Q2)/lambda", "eq14", verify.Refuted},
		{"D3 = (Q1 + Q2 + Q3)/lambda + 1e-60", "eq14", verify.Refuted},
		{"P20 = exp(-8*theta/gamma)", "channel", verify.Refuted},
		// A remark about a wrong formula is neither proved nor refuted.
		{"det30b = p11", "determinants-positive", verify.Undecided},
		{"tau2 = 5", "two-hop-gain", verify.Undecided},
		{"C_approx = lambda/(p10 + p20)", "eq34", verify.Refuted},
		// These limits exist, though the evaluator cannot take them.
		{"tau2 = lim(w(1))\nw(y) = ps/(2 - p20) + y/(y - 1) - 1/(y - 1) - 1", "eq6", verify.Undecided},
		{"tau2 = lim(w(1))\nw(y) = ps/(2 - p20)*(y - 1)^5/(y - 1)^5", "eq6", verify.Undecided},
	})
}

func TestFormat1SheetIsStillProved(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, f := range findings(t, string(testkit.Must(os.ReadFile("../testdata/format1.sheet"))), "formulas") {
		if !f.Verdict.Holds() {
			t.Errorf("%s is %s: %s", f.ID, f.Verdict, f.Evidence)
		}
	}
}

func TestGHasItsValueAtOne(t *testing.T) {
	judge(t, []revision{
		{"right7(x1, x2) = g(1, 1)*" + body("right7"), "eq7", verify.Proved},
		{"right12(x1, x2, x3) = " + body("right12") + "/g(1, 1, 1)", "eq12", verify.Proved},
		{"right20 = g(0, 0, 1)/g(0, 0, 0) - g(1, 1, 1)", "eq20", verify.Proved},
		{"D2 = g(1, 1)*" + body("D2"), "eq5", verify.Proved},
		{"Q2_a = g(1, 1, 1) - g(1, 0, 1)", "eq32", verify.Proved},
		{"Q2_a = g(1, 1, 0) - g(1, 0, 0)", "eq32", verify.Refuted},
		{"Q2_a = 1 - g(1, 1, 0)", "eq32", verify.Refuted},
		{"right7(x1, x2) = g(1, 0)*" + body("right7"), "eq7", verify.Refuted},
		// This holds for distributions with at most one packet at the source, and no others.
		{"right7(x1, x2) = g(0, x2) + x1*(g(1, x2) - g(0, x2))", "eq7", verify.Refuted},
		// This holds for those with at most two: it is the parabola through g at -1, 0 and 1.
		{"right7(x1, x2) = ~(x1^2)*g(0, x2) + x1*((x1 + 1)*g(1, x2) - ~x1*g(-1, x2))/2", "eq7", verify.Refuted},
		{"right7(x1, x2) = g(x1, x2) + g(x2, 0) - g(x2, 0)", "eq7", verify.Undecided},
	})
}

func TestWhatHoldsInTheStationaryStateIsNotRefuted(t *testing.T) {
	testkit.SkipIfShort(t)
	const balance = "(p10_3*C + p20_2*(g(0, 1, 0)/g(0, 0, 0) - 1) - lambda/~lambda)"
	judge(t, []revision{
		{"right4(x1, x2) = g(x1, x2)", "eq4", verify.Undecided},
		{"right7(x1, x2) = g(x1, x2) + g(0, 0) - g00", "eq7", verify.Undecided},
		{"tau2 = lambda/~g(0, 0)", "eq6", verify.Undecided},
		{"right20 = C + " + balance, "eq20", verify.Undecided},
		{"right30 = " + body("right30") + " + " + balance, "eq30", verify.Undecided},
		{"D3 = " + body("D3") + " + " + balance, "eq14", verify.Undecided},
		{"tau3_alone = p10/3 + C - lambda/(~lambda*p10)", "special3", verify.Undecided},
		{"tau3_alone = p10/3 + C", "special3", verify.Refuted},
		// An equation at another scale, or added to another, is not false. One with a wrong term is.
		{"left_boundary = 2*(p10*g(0,0,1) + p20*g(0,1,0)) - right_boundary", "boundary", verify.Undecided},
		{"left23(x) = " + body("left23") + " + left25(x) - right25(x)", "eq23", verify.Undecided},
		{"left23(x) = " + body("left23") + " + left25(x)", "eq23", verify.Refuted},
		{"left_boundary = p10*g(0,0,1) + p10*g(0,1,0)", "boundary", verify.Refuted},
	})
}

func TestANarrowFamilyProvesNoWiderFormula(t *testing.T) {
	judge(t, []revision{
		{"tau2 = ps_1/(1 + ~p20_1)", "eq6", verify.Undecided},
		{"tau2 = ps_1/(1 + ~p20_1)", "two-hop-gain", verify.Undecided},
		{"tau2 = ps/(2 - p20) + p10_1 - p10_2", "eq6", verify.Undecided},
		{"tau2 = ps/(2 - p20) + w(1)\nw(y) = y*gap\ngap = p10_1 - p10", "eq6", verify.Undecided},
		{"ps = p10_2 + ~p10_2*p20", "success", verify.Undecided},
		{"D2 = " + strings.ReplaceAll(body("D2"), "p10", "p10_2"), "eq5", verify.Undecided},
		{"tau2_short = p10_1/2", "special2", verify.Undecided},
		{"tau2_short = p10/2 + p20", "special2", verify.Undecided},
		{"tau2_short = p10/2 + p20_1", "special2", verify.Undecided},
		{"u = p10_3/p10*" + body("u"), "eq33", verify.Undecided},
		{"u = " + body("u") + " + p20_1 - p20_2", "eq33", verify.Undecided},
		{"tau3_alone = p10_2/3", "special3", verify.Undecided},
		{"tau3_alone = p10/3 + p11", "special3", verify.Undecided},
		{"tau3_short = p10/denominator + p20_2", "special3", verify.Undecided},
		{"denominator = " + body("denominator") + " + p20", "denominator-below-3", verify.Undecided},
		{"denominator = " + body("denominator") + "*p10_1/p10_2", "denominator-below-3", verify.Undecided},
		{"left_boundary = p10_1*g(0, 0, 1) + p20_1*g(0, 1, 0)", "boundary", verify.Undecided},
		{"C_approx = lambda/(~lambda*(p10_1 + p20_1))", "eq34", verify.Undecided},
		{"C_approx = " + body("C_approx") + "*g(0, 1, 0)/g(0, 0, 1)", "eq34", verify.Undecided},
		{"C_approx = C", "eq34", verify.Undecided},
		{"P10 = P10_2", "channel", verify.Undecided},
		{"P20 = exp(-(r2/r1)^alpha*theta/gamma)", "channel", verify.Undecided},
		{"P11 = p10_3/(1 + theta)", "channel", verify.Undecided},
		// One that is right for the wider family is proved, and one that is wrong for the narrow is refuted.
		{"tau2 = ps_1*p10_2/(p10_2 + p10_1*~p20_1)", "eq6", verify.Proved},
		{"tau2 = ps/(2 - p20_1)", "eq6", verify.Proved},
		{"tau2_short = tau2", "special2", verify.Proved},
		{"tau3_symmetric = tau3", "eq33", verify.Proved},
		{"tau3_alone = p10/denominator", "special3", verify.Proved},
		{"tau2 = ps_1/(1 + p20_1)", "eq6", verify.Refuted},
	})
}

func TestANameWithNoMeaningSettlesNothing(t *testing.T) {
	judge(t, []revision{
		{"tau3 = tau3_symmetric", "eq15", verify.Undecided},
		{"a(x3) = p10 + ~p10*x3", "eq13", verify.Undecided},
		{"C_general = C_approx", "eq34", verify.Undecided},
		{"tau2 = ps/(2 - p20) + p10_3 - p10", "eq6", verify.Undecided},
		{"tau2 = ps/(2 - p20) + p11", "eq6", verify.Undecided},
		{"D2 = C", "eq5", verify.Undecided},
		{"P11_1 = p10/(1 + theta*(r1/(r2 - r1))^alpha)", "eq35", verify.Undecided},
		{"P10 = lambda", "channel", verify.Undecided},
		// A plain name does have a meaning in the symmetric networks among the claim's.
		{"tau3 = p10/3", "eq15", verify.Refuted},
	})
}

// The revision keeps (30) true, but its det30a is positive only while C < 1.
func TestSignsAreNotProvedOnPartOfTheRangeOfC(t *testing.T) {
	source := "det30a = ~C*first\nfirst = " + body("det30a") + "\ndet30b = first + " + body("det30b")
	judge(t, []revision{{source, "eq30", verify.Proved}, {source, "determinants-positive", verify.Undecided}})
}

func TestAListedCounterexampleIsADistribution(t *testing.T) {
	evidence := findings(t, "C_approx = lambda/(p10 + p20)", "eq34")[0].Evidence
	total, states := new(big.Rat), map[string]string{}
	for _, match := range regexp.MustCompile(`P\(([\d,]+)\) = ([^,]+),`).FindAllStringSubmatch(evidence, -1) {
		probability := testkit.Rat(match[2])
		if probability.Sign() < 0 {
			t.Errorf("%s is negative", match[0])
		}
		total.Add(total, probability)
		states[match[1]] = match[2]
	}
	if total.RatString() != "1" || states["0,0,1"] != states["0,1,0"] {
		t.Errorf("the total is %v, or g001 is not g010: %s", total, evidence)
	}
}

func TestAThreeHopCounterexampleHasTheTrueC(t *testing.T) {
	evidence := findings(t, "right20 = 0", "eq20")[0].Evidence
	pattern := `p10 = (\S+), p20 = (\S+), p11 = (\S+), lambda = (\S+), in the stationary .* C is (?:about )?(\S+)\.$`
	match := regexp.MustCompile(pattern).FindStringSubmatch(evidence)
	if match == nil {
		t.Fatalf("no point is named: %s", evidence)
	}
	list := func(text string) []*big.Rat { return testkit.Rats(strings.Split(text, ",")...) }
	n := network.WithLinks(network.Links[*big.Rat]{P10: list(match[1]), P20: list(match[2]), P11: list(match[3])})
	symbols := testkit.Must(pgf.SymbolsOf(arith.Rat{}, n)).With("lambda", testkit.Rat(match[4]))
	c := testkit.Must(pgf.AlgebraicC(symbols)).Rational()
	if c == nil || !testkit.Close(testkit.Rat(match[5]), c, "1e-11") {
		t.Errorf("the root of K gives C = %v: %s", c, evidence)
	}
}
