package line_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

var fractions arith.Rat

func printed(n decimal.Number) *big.Rat { return testkit.Rat(n.Text) }

func total(ns []decimal.Number) *big.Rat { return arith.Sum(fractions, arith.Map(ns, printed)) }

// raised is a state with more packets at the source.
func raised(s line.Snapshot, by int) string {
	return fmt.Sprint(s.Queues[0]+by, s.Queues[1:], s.Clock)
}

// checkBalance asks that πP = π, at each state whose every predecessor is listed. Each printed number is off by at
// most half a unit in its last digit, and all terms are positive, so the two sides agree to the given share.
func checkBalance(t rapid.TB, n network.Network, d line.Distribution, m line.Matrix, last int, share string) {
	from := map[string][]line.Step[decimal.Number]{}
	for _, s := range m.Steps {
		from[raised(s.From, 0)] = append(from[raised(s.From, 0)], s)
	}
	inflow := map[string][]*big.Rat{}
	for i, state := range d.States {
		shift := 0
		if n.SourceBuffer == network.Unlimited {
			shift = max(0, state.Queues[0]-1)
		}
		for _, s := range from[raised(state, -shift)] {
			flow := fractions.Mul(printed(d.Probabilities[i]), printed(s.Probability))
			inflow[raised(s.To, shift)] = append(inflow[raised(s.To, shift)], flow)
		}
	}
	for i, state := range d.States {
		got := arith.Sum(fractions, inflow[raised(state, 0)])
		isComplete := state.Queues[0] < last || d.Beyond.Text == "0"
		if isComplete && !testkit.Close(got, printed(d.Probabilities[i]), share) {
			t.Fatalf("%v has the probability %s, and the inflow %s", state, d.Probabilities[i], got.FloatString(20))
		}
	}
	for _, parts := range [][]decimal.Number{d.Probabilities, d.Levels} {
		if sum := total(append(slices.Clone(parts), d.Beyond)); !testkit.Close(sum, big.NewRat(1, 1), share) {
			t.Fatalf("the probabilities sum to %s", sum.FloatString(20))
		}
	}
}

// checkRate asks that R take level 1 to level 2.
func checkRate(t rapid.TB, d line.Distribution, share string) {
	phases := len(d.R)
	if phases == 0 || len(d.Levels) < 3 {
		return
	}
	first := arith.Map(d.Probabilities[phases:2*phases], printed)
	for phase, got := range arith.MapMatrix(d.R, printed).LeftTimes(fractions, first) {
		if want := d.Probabilities[2*phases+phase]; !testkit.Close(got, printed(want), share) {
			t.Fatalf("R gives %s in phase %d, for %s", got.FloatString(20), phase, want)
		}
	}
}

func drawTraffic(t *rapid.T) (traffic network.Traffic) {
	if rapid.Bool().Draw(t, "other arrivals") {
		traffic.Arrivals = testkit.OtherArrivals(t)
	}
	traffic.Load = testkit.Rat(rapid.SampledFrom([]string{"0.5", "0.9", "0.999", "1e-6", "0"}).Draw(t, "load"))
	return traffic
}

func TestPrintedDistributionIsStationaryUnderThePrintedMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, traffic, last := testkit.Faded(t, 4), drawTraffic(t), rapid.IntRange(0, 7).Draw(t, "levels")
		request, share := decimal.Request{Method: decimal.Certified, Digits: 20}, "2e-19"
		if phases, _ := line.Size(n); phases > 8 || rapid.Bool().Draw(t, "float64") {
			request, share = decimal.Request{Method: decimal.Float64, Digits: 6}, "2e-5"
		}
		d := testkit.Must(line.Stationary(t.Context(), n, traffic, last, request))
		m := testkit.Must(line.TransitionMatrix(t.Context(), n, traffic, last, request))
		checkBalance(t, n, d, m, last, share)
		checkRate(t, d, share)
		empty := slices.IndexFunc(d.States, func(s line.Snapshot) bool { return slices.Max(s.Queues) > 0 })
		solved := testkit.Must(line.Solve(t.Context(), n, traffic, request))
		if empty >= 0 && !testkit.Close(total(d.Probabilities[:empty]), printed(solved.Empty), share) {
			t.Fatalf("Solve finds the network empty with the probability %s", solved.Empty)
		}
	})
}

func TestExactDistributionIsStationaryWithDeadAndPerfectLinks(t *testing.T) {
	exact := decimal.Request{Method: decimal.Exact, Digits: 12}
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		if n.Hops == 3 || rapid.Bool().Draw(t, "finite") {
			n.SourceBuffer = rapid.IntRange(1, 4).Draw(t, "buffer")
		}
		traffic := network.Traffic{Lambda: testkit.Probability(t, "lambda")}
		traffic.Arrivals = rapid.SampledFrom([]network.Arrivals{
			{}, {Law: network.Geometric}, {Law: network.Batch, Size: 1}, {Law: network.Batch, Size: 3},
		}).Draw(t, "arrivals")
		const last = 4
		d := testkit.Must(line.Stationary(t.Context(), n, traffic, last, exact))
		if d.Stable != testkit.Must(line.Solve(t.Context(), n, traffic, exact)).Stable {
			t.Fatal("Solve differs on stability")
		}
		m := testkit.Must(line.TransitionMatrix(t.Context(), n, traffic, last, exact))
		checkBalance(t, n, d, m, last, "0")
		checkRate(t, d, "0")
		rows := map[string][]decimal.Number{}
		for _, s := range m.Steps {
			rows[raised(s.From, 0)] = append(rows[raised(s.From, 0)], s.Probability)
			if printed(s.Probability).Sign() <= 0 {
				t.Fatalf("%v is listed", s)
			}
		}
		for from, row := range rows {
			if sum := total(append(row, m.Beyond)); sum.Cmp(big.NewRat(1, 1)) != 0 {
				t.Fatalf("the row of %s sums to %v", from, sum)
			}
		}
	})
}

// With over 64 phases the levels come from one linear system each, and R is their check.
func TestManyPhasesAreStationaryToo(t *testing.T) {
	testkit.SkipIfShort(t)
	n, traffic := network.Paper(8), network.Traffic{Load: big.NewRat(1, 2)}
	request := decimal.Request{Method: decimal.Float64, Digits: 9}
	d := testkit.Must(line.Stationary(t.Context(), n, traffic, 4, request))
	checkBalance(t, n, d, testkit.Must(line.TransitionMatrix(t.Context(), n, traffic, 0, request)), 4, "2e-8")
	checkRate(t, d, "2e-8")
}

func TestATinyRemainderKeepsItsDigits(t *testing.T) {
	for _, arrivals := range []network.Arrivals{{}, {Law: network.Poisson}, {Law: network.Batch, Size: 2}} {
		traffic := network.Traffic{Load: big.NewRat(1, 10), Arrivals: arrivals}
		request := decimal.Request{Method: decimal.Float64, Digits: 8}
		short := testkit.Must(line.Stationary(t.Context(), network.Paper(3), traffic, 60, request))
		long := testkit.Must(line.Stationary(t.Context(), network.Paper(3), traffic, 90, request))
		if short.Beyond.Float > 1e-20 || !testkit.Close(total(long.Levels[61:]), printed(short.Beyond), "2e-7") {
			t.Errorf("under %v arrivals, %s is beyond level 60", arrivals, short.Beyond)
		}
	}
}

func TestListingsRefuseWhatTheyCannotGive(t *testing.T) {
	traffic := network.Traffic{Lambda: big.NewRat(1, 10), Arrivals: network.Arrivals{Law: network.Poisson}}
	exact := decimal.Request{Method: decimal.Exact, Digits: 12}
	twoHops := network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("0.8", "0.8"), P20: testkit.Rats("0.2")})
	// Solve has fractions for this network's means.
	if _, err := line.Stationary(t.Context(), twoHops, traffic, 3, exact); !errors.Is(err, arith.ErrIrrational) {
		t.Errorf("an exact distribution under Poisson arrivals gave %v", err)
	}
	_, errLevels := line.Stationary(t.Context(), twoHops, traffic, 1e6, exact)
	_, errSteps := line.TransitionMatrix(t.Context(), twoHops, traffic, 1e6, exact)
	for _, err := range []error{errLevels, errSteps} {
		if _, isTooLarge := errors.AsType[*markov.TooLargeError](err); !isTooLarge {
			t.Errorf("a million levels gave %v", err)
		}
	}
	if _, err := line.Stationary(t.Context(), twoHops, traffic, -1, exact); err == nil {
		t.Error("level -1 was listed")
	}
}
