package verify

import (
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
	"relayproof/network"
	"relayproof/verify/internal/taylor"
)

// smallBudget brings the limit within reach of a quick search.
const smallBudget = 6000

// channelOf reads alpha, theta in dB, and any positions.
func channelOf(text string) network.Network {
	n, values := network.Paper(3), testkit.Rats(strings.Fields(text)...)
	n.Channel.Alpha, n.Channel.ThetaDB = values[0], values[1]
	if len(values) > 2 {
		n.Channel.Positions = values[2:]
	}
	return n
}

func TestTheRangeThatARefusalNamesWorks(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	named := regexp.MustCompile(`within (-?\d+):(\d+) dB works`)
	for channel, budget := range map[string]int{"3 3": boxesForInterval, "6 20 0.15 0.8": smallBudget} {
		n := channelOf(channel)
		_, err := snrSpan{lab.WithGamma(n, -30), big.NewRat(40, 1), budget}.worst(t.Context())
		if !errors.Is(err, errNoBound) || !named.MatchString(err.Error()) {
			t.Fatalf("%s gave %v", channel, err)
		}
		ends := testkit.Rats(named.FindStringSubmatch(err.Error())[1:]...)
		n.Channel.GammaDB = ends[0]
		for _, last := range []*big.Rat{nil, new(big.Rat).Add(ends[0], big.NewRat(1, 10)), ends[1]} {
			if _, err := (snrSpan{n, last, budget}).worst(t.Context()); err != nil {
				t.Errorf("%s from %v to %v dB gave %v", channel, ends[0], last, err)
			}
		}
	}
}

func TestAnIntervalIsTakenOnIfTheBudgetWouldDoAndThenHasABound(t *testing.T) {
	testkit.SkipIfShort(t)
	isBounded := func(r taylor.Range) (low, high bool) { return r.Low.HasBound, r.High.HasBound }
	for channel, ends := range map[string][2]int64{
		"3 3": {-14, 40}, "0 -10": {-25, 300}, "10 3": {-8, -7}, "6 20 0.15 0.8": {20, 60},
	} {
		s := snrSpan{first: lab.WithGamma(channelOf(channel), ends[0]), lastDB: big.NewRat(ends[1], 1)}
		needed := 0
		for _, q := range bothErrors {
			found := testkit.Must(testkit.Must(s.family()).Range(t.Context(), q, isBounded, boxesForInterval))
			needed = max(needed, found.Boxes)
		}
		s.budget = needed
		if _, err := s.maxBoxes(t.Context()); err != nil {
			t.Errorf("%s, with all %d boxes that it needs, gave %v", channel, needed, err)
		}
		s.budget = needed * 4 / 5
		if allowed, err := s.maxBoxes(t.Context()); err == nil && allowed < needed {
			t.Errorf("%s needs %d boxes, and was taken on with %d", channel, needed, allowed)
		}
		s.budget = needed / 3
		if _, err := s.maxBoxes(t.Context()); !errors.Is(err, errNoBound) {
			t.Errorf("%s, with a third of the %d boxes that it needs, gave %v", channel, needed, err)
		}
	}
}

func TestHopelessIntervalsAreRefusedBeforeTheSearch(t *testing.T) {
	for _, ends := range [][2]string{{"-30", "40"}, {"40", "-30"}, {"-300", "300"}, {"-43", "-42.999"}} {
		s := snrSpan{network.Paper(3), testkit.Rat(ends[1]), boxesForInterval}
		s.first.Channel.GammaDB = testkit.Rat(ends[0])
		if _, err := s.maxBoxes(t.Context()); !errors.Is(err, errNoBound) {
			t.Errorf("%v gave %v", ends, err)
		}
	}
}

func TestARefusalNamesNoRangeWhereThereIsNone(t *testing.T) {
	testkit.SkipIfShort(t)
	weak := func(count, exponent int) []*big.Rat {
		return slices.Repeat([]*big.Rat{arith.PowerOfTen(exponent)}, count)
	}
	for remedy, n := range map[string]network.Network{
		"give a lower theta or alpha": channelOf("10 300 0.01 0.02"),
		"give larger probabilities": network.WithLinks(
			network.Links[*big.Rat]{P10: weak(3, -1), P20: weak(2, -99_000), P11: weak(1, -2)}),
	} {
		_, err := Worst(t.Context(), n, nil)
		if !errors.Is(err, errNoBound) || !strings.HasSuffix(err.Error(), remedy) {
			t.Errorf("got %v, want the remedy %q", err, remedy)
		}
	}
}
