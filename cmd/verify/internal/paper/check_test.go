package paper

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

// madeUp gives each named claim a verdict without judging it.
func madeUp(verdict verify.Verdict, names ...string) []verify.Finding {
	return arith.Map(testkit.Must(verify.Claims(names...)), func(c verify.Claim) verify.Finding {
		return verify.Finding{Claim: c, Verdict: verdict, Command: "verify check " + c.ID}
	})
}

func partialFinding() verify.Finding {
	f := madeUp(verify.NotReproduced, "relay-buffer")[0]
	f.Scope, f.Headline = "up to load 0.7", "the buffer matters at heavy load"
	f.Prose, f.Evidence = "The delay grows.", "The whole text."
	f.Table = [][]string{{"line", "λ | error"}, {"3 hops", "+9.4 %"}, {"4 hops", "-1 %"}}
	return f
}

func TestScreenKeepsCorrectionsAndQuestionsApart(t *testing.T) {
	findings := slices.Concat([]verify.Finding{partialFinding()}, madeUp(verify.Proved, "eq5", "c-exact"),
		madeUp(verify.Refuted, "eq6", "c-vanishes"), madeUp(verify.NotReproduced, "gain-5-db"))
	const want = `These checks fail: eq6.

The paper's formulas: 1 of 2 hold (1 proved).

Checks that fail:
eq6           refuted         the claim: The two-hop saturation throughput: the chain's drift is λ
                              minus it.

To correct:
c-vanishes    refuted         the claim: C tends to 0 with λ.

Questions for the authors, on results that we could not reproduce:
gain-5-db     not-reproduced  the claim: With four and five hops at 5 dB, S-OPP gains about 15 %
                              over OPP.
relay-buffer  holds in part   the buffer matters at heavy load; the remark holds up to load 0.7

formulas    The paper's equations that are not named above hold (proved).
extensions  Our additions all hold (proved).

` + legend + "More.\n"
	if got := oneScreen(findings, "More.\n"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestScreenFitsAndNamesEveryFinding(t *testing.T) {
	all := madeUp(verify.Proved)
	all[0].Verdict, all[0].Headline = verify.Certified, strings.Repeat("word ", 150)
	rapid.Check(t, func(t *rapid.T) {
		findings := slices.Clone(all)
		for i := range rapid.IntRange(0, len(findings)).Draw(t, "changed") {
			f := &findings[len(findings)-1-i]
			f.Verdict = rapid.SampledFrom(verify.Verdicts()[2:]).Draw(t, "verdict")
			f.Scope = rapid.SampledFrom([]string{"", "", "at light load"}).Draw(t, "scope")
			f.Disagreement = rapid.IntRange(0, 9).Draw(t, "disagreement") == 9
		}
		screen := oneScreen(findings, "More.\n")
		lines := strings.Split(strings.TrimSuffix(screen, "\n"), "\n")
		if len(lines) > 45 || slices.Max(arith.Map(lines, utf8.RuneCountInString)) > table.Width {
			t.Fatalf("too large:\n%s", screen)
		}
		words := strings.FieldsFunc(screen, func(r rune) bool { return strings.ContainsRune(" \n,.", r) })
		for _, f := range findings {
			if !holdsInFull(f) && !slices.Contains(words, f.ID) {
				t.Fatalf("%s is missing from\n%s", f.ID, screen)
			}
		}
	})
}

func listed(format table.Format) []byte {
	c := checkCommand{Output: &cli.Output{Format: format}}
	return testkit.Must(c.list(append([]verify.Finding{partialFinding()}, madeUp(verify.Proved, "eq5")...), nil).
		Render(format))
}

func TestReadersSeeTheTableUnderItsRow(t *testing.T) {
	for format, want := range map[table.Format]string{
		table.Plain: "grows.\n      line    λ | error\n      3 hops  +9.4 %\n      4 hops  -1 %\neq5 ",
		table.Markdown: "The delay grows. |\n\n| line | λ \\| error |\n| --- | --- |\n| 3 hops | +9.4 % |\n" +
			"| 4 hops | -1 % |\n\n| id |",
	} {
		got := string(listed(format))
		for _, part := range []string{want, "holds in part", "Holds up to load 0.7 (not-reproduced as a whole)."} {
			if !strings.Contains(got, part) {
				t.Errorf("%q is missing from\n%s", part, got)
			}
		}
	}
}

func TestProgramsGetTheVerdictScopeAndTable(t *testing.T) {
	const grid = `[["line","λ | error"],["3 hops","+9.4 %"],["4 hops","-1 %"]]`
	records := testkit.Must(csv.NewReader(bytes.NewReader(listed(table.CSV))).ReadAll())
	const columns = "id group reference verdict statement command evidence scope table"
	if got := strings.Join(records[0], " "); got != columns {
		t.Errorf("the columns are %s", got)
	}
	if !slices.Equal(records[1][6:], []string{"The whole text.", "up to load 0.7", grid}) || records[2][8] != "" {
		t.Errorf("CSV gave %q", records)
	}
	var compact bytes.Buffer
	testkit.Must(0, json.Compact(&compact, listed(table.JSON)))
	for _, want := range []string{
		`"verdict":"not-reproduced"`,
		`"evidence":"The whole text.","scope":"up to load 0.7","table":` + grid + "}",
		`"scope":null,"table":null}`,
	} {
		if !strings.Contains(compact.String(), want) {
			t.Errorf("%s is missing from %s", want, &compact)
		}
	}
}

func TestExplanationsDefineTheChainsNames(t *testing.T) {
	chainName := regexp.MustCompile(`chain_[a-z]+`)
	for _, f := range madeUp(verify.Proved, "formulas", "statements", "extensions") {
		text := string(testkit.Must(explanations([]verify.Finding{f}, pgf.Sheet())))
		_, glossary, _ := strings.Cut(text, "\nwhere ")
		for _, name := range chainName.FindAllString(text, -1) {
			if !strings.Contains(glossary, name) {
				t.Errorf("%s does not explain %s", f.ID, name)
			}
		}
		showsAlgebra := strings.Contains(text, "\nformula ") && strings.Contains(text, "\nidentity ")
		if f.Group == verify.Formulas && !showsAlgebra {
			t.Errorf("no formula or no identity in\n%s", text)
		}
	}
}

var judgedOnce = sync.OnceValue(func() []verify.Finding {
	return testkit.Must(judgeAsPrinted(context.Background(), testkit.Must(verify.Claims())))
})

// paperFindings are the verdicts on every claim, which the tests of this package share.
func paperFindings(t *testing.T) []verify.Finding {
	testkit.SkipIfShort(t)
	return slices.Clone(judgedOnce())
}
