package portable_test

// One token is changed, or a region is dropped. The script must fail, unless what it prints is still true.

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/slot"
	"relayproof/slot/internal/covertest"
	"relayproof/slot/internal/portable"

	"pgregory.net/rapid"
)

var (
	modelTokens       = regexp.MustCompile(`\b[abps]\b|\b\d+\b| [-+*/] | [<>]=? | == | (and|or) |not |min`)
	certificateTokens = regexp.MustCompile(`\b[abps]\b|\d+| [-+] `)
	typos             = map[string][]string{
		"a": {"s", "p"}, "b": {"a"}, "p": {"a"}, "s": {"a"}, "not ": {""}, "min": {"max"},
		" + ": {" - "}, " - ": {" + "}, " * ": {" / ", " + "}, " / ": {" * "}, " and ": {" or "}, " or ": {" and "},
		" < ": {" <= ", " > "}, " > ": {" >= ", " < "}, " >= ": {" > "}, " <= ": {" < "}, " == ": {" != ", " <= "},
	}
)

// changeOneToken returns the text with a typo, and what comes before that.
func changeOneToken(t *rapid.T, text string, tokens *regexp.Regexp) (changed, before string) {
	places := tokens.FindAllStringIndex(text, -1)
	// A drawn index would favour the first tokens.
	place := places[rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "place"), 0)).IntN(len(places))]
	token := text[place[0]:place[1]]
	others := typos[token]
	if others == nil {
		others = []string{new(big.Rat).Add(testkit.Rat(token), big.NewRat(1, 1)).RatString()}
	}
	return text[:place[0]] + rapid.SampledFrom(others).Draw(t, "typo") + text[place[1]:], text[:place[0]]
}

// subjects have each kind of witness among them.
var subjects = sync.OnceValue(func() (all []slot.Certificates) {
	comment := regexp.MustCompile(`#.*`)
	const names = "priority aloha aloha-region tandem age disasters geo-geo-1 gilbert-arq tasep"
	for name := range strings.FieldsSeq(names) {
		all = append(all, certify(context.Background(), comment.ReplaceAllString(example(name), "")))
	}
	return all
})

func drawSubject(t *rapid.T) map[string][]byte {
	return maps.Clone(subjects()[rapid.Uint64().Draw(t, "subject")%uint64(len(subjects()))].Files)
}

// checkTruth asks the prover about each claim that is said to hold, and the solver about the stable point.
func checkTruth(t *rapid.T, files map[string][]byte, output string) {
	source := files["model.slot"]
	m, err := slot.Load(source, nil)
	if err != nil {
		// The script has no use for the numbers at which the parameters start.
		if !strings.Contains(err.Error(), "probabilit") {
			t.Fatalf("%v in\n%s\nand the script says\n%s", err, source, output)
		}
		return
	}
	for k, f := range testkit.Must(m.Check(t.Context())) {
		if holding(output)[k] && f.Verdict != slot.Proved {
			t.Fatalf("claim %d is %s in\n%s\nand the script says\n%s", k+1, f.Verdict, source, output)
		}
	}
	point := map[string]*big.Rat{}
	for name, value := range caseOf(files).Point {
		point[name] = testkit.Rat(value)
	}
	rough := decimal.Request{Method: decimal.Auto, Digits: 1}
	if r, err := testkit.Must(slot.Load(source, point)).Solve(t.Context(), rough); err != nil || !r.Stable {
		t.Fatalf("it gave %+v, %v, and the script says\n%s", r, err, output)
	}
}

func TestATypoInTheModelIsCaughtUnlessAllStaysTrue(t *testing.T) {
	r := newRunner(t)
	var tally covertest.Tally
	rapid.Check(t, func(t *rapid.T) {
		files := drawSubject(t)
		changed, _ := changeOneToken(t, string(files["model.slot"]), modelTokens)
		files["model.slot"] = []byte(changed)
		output, holds := r.run(files)
		if !holds {
			tally.Refused++
			return
		}
		tally.Accepted++
		checkTruth(t, files, output)
	})
	tally.Check(t, 15)
}

var key = regexp.MustCompile(`(?m)^ {1,3}"(\w+)":`)

func TestATypoInTheCertificateIsCaughtUnlessAllStaysTrue(t *testing.T) {
	r := newRunner(t)
	var tally covertest.Tally
	rapid.Check(t, func(t *rapid.T) {
		files := drawSubject(t)
		changed, before := changeOneToken(t, string(files["certificate.json"]), certificateTokens)
		files["certificate.json"] = []byte(changed)
		output, holds := r.run(files)
		if !holds {
			tally.Refused++
			return
		}
		tally.Accepted++
		// An inequality has slack, and an identity has none.
		keys := key.FindAllStringSubmatch(before, -1)
		if part := keys[len(keys)-1][1]; slices.Contains(
			[]string{"format", "thresholds", "regions", "relations"},
			part,
		) {
			t.Fatalf("a typo in the %s was accepted:\n%s", part, changed)
		}
		checkTruth(t, files, output)
	})
	tally.Check(t, 3)
}

func caseOf(files map[string][]byte) *portable.Case {
	var certificate struct{ Cases []*portable.Case }
	testkit.Must(0, json.Unmarshal(files["certificate.json"], &certificate))
	return certificate.Cases[0]
}

// Each function loses its entry too, so that only the moves into the region can tell.
func TestNoRegionCanBeDropped(t *testing.T) {
	r := newRunner(t)
	for _, subject := range subjects()[:5] {
		for k, region := range caseOf(subject.Files).Regions {
			c := caseOf(subject.Files)
			c.Regions, c.Lyapunov.Function = slices.Delete(
				c.Regions,
				k,
				k+1,
			), slices.Delete(
				c.Lyapunov.Function,
				k,
				k+1,
			)
			for i, own := range c.Relations {
				c.Relations[i].Potential, c.Relations[i].Limit = slices.Delete(
					own.Potential,
					k,
					k+1,
				), slices.Delete(
					own.Limit,
					k,
					k+1,
				)
			}
			output, holds := r.run(
				testkit.Must(portable.Files(string(subject.Files["model.slot"]), []*portable.Case{c})),
			)
			if holds || !strings.Contains(output, fmt.Sprint("leads to ", region)) && k > 0 {
				t.Errorf("without %s it says\n%s", region, output)
			}
		}
	}
}
