package slot_test

// Properties of models that are drawn at random.

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/slot"
)

// drawer writes random pieces of a model whose state is n, a mode from 0 to 2, and two flags.
type drawer struct{ t *rapid.T }

func (d drawer) number(from, to int) int { return rapid.IntRange(from, to).Draw(d.t, "number") }

// expand picks a form, and fills each of its holes.
func (d drawer) expand(forms ...string) string {
	form := rapid.SampledFrom(forms).Draw(d.t, "form")
	var text strings.Builder
	for _, r := range form {
		switch r {
		case 'K':
			fmt.Fprint(&text, d.number(0, 5))
		case 'P':
			text.WriteString(d.expand("a", "s", "1 - a", "a * s", "K / 5", "(s if C else a)", "min(n, 3) / 4"))
		case 'C':
			text.WriteString(d.expand("mode == 1", "flags[0]", "n > K", "n == K", "2 * n <= K", "n * n < K * n + K",
				"n in (1, K)", "coin(P)", "not flags[1]", "K < n + mode < 8"))
		case 'X':
			text.WriteString(
				d.expand("coin(P)", "(C)", "uniform(3)", "2 * coin(P)", "choice([a, 1 - a - a * s, a * s])",
					"sum(coin(P) for _ in range(2))", "min(n, 2)", "mode", "len(flags[:n])"),
			)
		default:
			text.WriteRune(r)
		}
	}
	return text.String()
}

// drawModel returns a model that holds n to at most "limit", unless that is set to 0.
func drawModel(t *rapid.T) string {
	d := drawer{t}
	source := "a = probability(0.3)\ns = probability(0.6)\nlimit = 0\n" +
		"def slot(n=unbounded(), mode=0, flags=[False] * 2):\n" +
		"    record(square=n * n, seen=" + d.expand("X", "n * (X)", "P") + ")\n"
	for range d.number(1, 4) {
		source += "    " + d.expand("", "if C: ") + d.expand("n += X", "n -= min(n, X)", "n = max(0, n - 2 * (X))",
			"mode = (mode + (X)) % 3", "flags[coin(P)] = C", "flags = flags[::-1]", "n = n or K + K") + "\n"
	}
	return source + "    n += " + d.expand(
		"X",
	) + "\n    n -= min(n, " + d.expand(
		"2 * coin(s)",
		"uniform(5)",
		"3",
	) + ")\n" +
		"    return min(n, limit) if limit else n, mode, flags\n"
}

// solveDrawn reports false for the one refusal that these models can earn.
func solveDrawn(t *rapid.T, source, settings string) (*slot.Model, slot.Result, bool) {
	m := testkit.Must(slot.Load([]byte(source), settingsOf(settings)))
	result, err := m.Solve(t.Context(), decimal.Request{Method: decimal.Float64, Digits: 10})
	if errors.Is(err, arith.ErrPrecision) {
		result, err = m.Solve(t.Context(), decimal.Request{Method: decimal.Certified, Digits: 10})
	}
	if err != nil && !strings.Contains(err.Error(), "can stop for good") {
		t.Fatalf("%v in\n%s", err, source)
	}
	return m, result, err == nil
}

// isComfortable picks models that forget their start soon.
func isComfortable(r slot.Result) bool {
	return r.Stable && r.Classes == 1 && (r.Drift.Text == "" || r.Drift.Float < -0.3)
}

func TestRowsSumToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := drawModel(t)
		m := testkit.Must(slot.Load([]byte(source), nil))
		chain := testkit.Must(slot.NewChain(t.Context(), arith.Rat{}, m, nil))
		// In fractions this checks each row exactly.
		if _, err := markov.NewHeaded(arith.Rat{}, chain.Blocks); err != nil {
			t.Fatalf("%v in\n%s", err, source)
		}
	})
}

// With a cap, every level is run as it is. So this holds the run for a large counter against plain ones.
func TestAGrowingCapApproachesTheInfiniteAnswer(t *testing.T) {
	cases, compared := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		source := drawModel(t)
		_, infinite, solved := solveDrawn(t, source, "")
		if !solved || !isComfortable(infinite) {
			return
		}
		compared++
		finite := strings.Replace(source, "unbounded()", "0", 1)
		for limit := 25; limit <= 800; limit *= 2 {
			_, capped, _ := solveDrawn(t, finite, fmt.Sprint("limit=", limit))
			gap := 0.0
			for k, value := range capped.Values {
				gap = max(gap, math.Abs(value.Float-infinite.Values[k].Float)/(1+math.Abs(value.Float)))
			}
			if gap < 1e-8 {
				return
			}
		}
		t.Fatalf("no cap comes near %v in\n%s", infinite.Values, source)
	})
	if compared < cases/3 {
		t.Errorf("only %d of %d models were compared", compared, cases)
	}
}

func TestTheSimulatorAgreesWithTheChain(t *testing.T) {
	testkit.SkipIfShort(t)
	const slots = 32_000
	cases, compared := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		source := drawModel(t)
		m, want, solved := solveDrawn(t, source, "")
		if !solved || !isComfortable(want) {
			return
		}
		run := testkit.Must(m.Simulate(t.Context(), slots, 1))
		if run.TooShort || run.Trending != nil {
			return
		}
		compared++
		for k, e := range run.Values {
			// An event that is too rare to be seen leaves no standard error.
			if math.Abs(e.Mean-want.Values[k].Float) > 5*e.StandardError+100.0/slots {
				t.Fatalf("%s is %+v, want %v in\n%s", m.Names()[k], e, want.Values[k], source)
			}
		}
	})
	if compared < cases/3 {
		t.Errorf("only %d of %d models were compared", compared, cases)
	}
}

func TestIntervalsCoverTheExactValues(t *testing.T) {
	testkit.SkipIfShort(t)
	const seeds = 100
	m := testkit.Must(slot.Load([]byte(read("../examples/geo-geo-1.slot")), nil))
	want := testkit.Must(m.Solve(t.Context(), exactly))
	covered := make([]int, len(want.Values))
	for seed := range uint64(seeds) {
		for k, e := range testkit.Must(m.Simulate(t.Context(), 20_000, seed)).Values {
			if math.Abs(e.Mean-want.Values[k].Float) <= e.Margin {
				covered[k]++
			}
		}
	}
	// The count is 95 ± 2.2, and all of them would be as suspicious as too few.
	for k, count := range covered {
		if count < 88 || count == seeds {
			t.Errorf("the interval of %s held %d times in %d", m.Names()[k], count, seeds)
		}
	}
}

func TestASimulationGivesNoMeanForWhatGrows(t *testing.T) {
	m := testkit.Must(slot.Load([]byte(read("../examples/geo-geo-1.slot")), map[string]*big.Rat{"a": big.NewRat(3, 5)}))
	run := testkit.Must(m.Simulate(t.Context(), 50_000, 1))
	n, throughput, delay := run.Values[0], run.Values[1], run.Values[3]
	if fmt.Sprint(run.Trending) != "[n]" || n.Exists || delay.Exists || math.Abs(throughput.Mean-0.5) > 0.02 {
		t.Errorf("got %+v", run)
	}
}

func TestARegimeThatNoReplicationEntersMakesARunTooShort(t *testing.T) {
	for change, want := range map[string]bool{
		"busy != coin(1e-9)":            true,
		"busy != (uniform(10**9) == 0)": true,
		"busy != coin(0.1)":             false,
		// This regime is left so soon that it adds nothing.
		"coin(0.5 if busy else 1e-9)": false,
	} {
		source := rates + "def slot(n=unbounded(), busy=False):\n" +
			" return n - (n > 0 and coin(s)) + coin(2 * a if busy else a), " + change
		s := testkit.Must(testkit.Must(slot.Load([]byte(source), nil)).Simulate(t.Context(), 200_000, 1))
		if s.TooShort != want {
			t.Errorf("with %s, too short is %v", change, s.TooShort)
		}
	}
}
