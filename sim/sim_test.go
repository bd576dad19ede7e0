package sim

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/internal/testkit"
	"relayproof/network"
)

func ExampleRun() {
	r, _ := Run(context.Background(), network.Paper(3), 0.2, Options{Slots: 4_000_000, Seed: 1})
	fmt.Printf("delay %.0f, median %d, too short: %v\n", r.Delay.Mean, r.DelayP50, r.TooShort)
	// Output: delay 7, median 6, too short: false
}

func TestFadesAreExponential(t *testing.T) {
	fades := make([]float64, 2_000_000)
	exponentials().fill(newStream(1, 0), fades)
	for _, x := range []float64{0.01, 0.06, 0.3, 1, 2, 4, 7.5, 9} {
		above := len(slices.DeleteFunc(slices.Clone(fades), func(fade float64) bool { return fade <= x }))
		p, n := math.Exp(-x), float64(len(fades))
		if errors := (float64(above) - n*p) / math.Sqrt(n*p*(1-p)); math.Abs(errors) > 4 {
			t.Errorf("P(fade > %v) is off by %.1f standard errors", x, errors)
		}
	}
	z := exponentials()
	topArea := z.widths[layers-1] * (1 - z.heights[layers-1])
	bottomArea := z.widths[0] * z.heights[1]
	if math.Abs(topArea/bottomArea-1) > 1e-9 {
		t.Error("the top layer's area differs from the others'")
	}
}

func TestPacketsAreConservedAndObeyLittlesLaw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 9)
		lambda := rapid.Float64Range(0.01, 0.5).Draw(t, "lambda")
		r := testkit.Must(Run(t.Context(), n, lambda, Options{Slots: 200_000, Seed: 1}))
		if sum := r.Totals; sum.Offered != sum.Lost+sum.Delivered+sum.Remaining || sum.Offered == 0 {
			t.Fatalf("packets went missing: %+v", sum)
		}
		gap := r.Throughput.Mean*r.Delay.Mean - r.Packets.Mean
		if !r.Unstable && !r.TooShort && math.Abs(gap) > 5*r.Packets.StandardError {
			t.Fatalf("throughput × delay misses the mean packets %v by %v", r.Packets, gap)
		}
	})
}

func TestPackedSlotsAgreeWithPlainOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, lanes)
		lambda := rapid.Float64Range(0.05, 1).Draw(t, "lambda")
		n.SourceBuffer = rapid.SampledFrom([]int{1, 63, 64, 130}).Draw(t, "source")
		n.RelayBuffer = rapid.SampledFrom([]int{1, 2, 70}).Draw(t, "relay")
		simulate := func(seed uint64, packed bool) Result {
			var runs []*replication
			for i := range replications {
				l := newLine(newChannel(n), lambda, newStream(seed, i))
				if !packed {
					l.patterns = nil
				}
				runs = append(runs, testkit.Must(replicate(t.Context(), l, 1500)))
			}
			return summarise(runs, false)
		}
		a, b := simulate(0, true), simulate(1, false)
		for _, pair := range [][2]Estimate{{a.Throughput, b.Throughput}, {a.Delay, b.Delay}, {a.Packets, b.Packets}} {
			if math.Abs(pair[0].Mean-pair[1].Mean) > 5*math.Hypot(pair[0].StandardError, pair[1].StandardError) {
				t.Fatalf("packed %+v, plain %+v", a, b)
			}
		}
	})
}

func TestPerfectLinksHaveAKnownDelay(t *testing.T) {
	n := network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("1")})
	r := testkit.Must(Run(t.Context(), n, 1, Options{Slots: 100_000}))
	if r.Delay != (Estimate{1, 0}) || r.Throughput.Mean != 1 || r.DelayP99 != 1 || r.Unstable {
		t.Errorf("got %+v", r)
	}
}

// One hop is a Geo/Geo/1 queue, whose delay is geometric with ratio (1-p)/(1-λ).
func TestQuantilesOfASingleQueue(t *testing.T) {
	n := network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("0.5")})
	r := testkit.Must(Run(t.Context(), n, 0.25, Options{Slots: 4_000_000}))
	if r.DelayP50 != 2 || r.DelayP95 != 8 || r.DelayP99 != 12 {
		t.Errorf("got %d, %d and %d; want 2, 8 and 12", r.DelayP50, r.DelayP95, r.DelayP99)
	}
}

func TestHistogramKeepsLeadingBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delay := rapid.Int64Range(1, 1<<40).Draw(t, "delay")
		var h histogram
		h.add(delay)
		got := h.ranked(1)
		if got > delay || delay-got > delay/2048 || (delay < 4096 && got != delay) {
			t.Fatalf("%d came back as %d", delay, got)
		}
	})
}

func TestCoresDoNotChangeTheResult(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	on := func(cores int, seed uint64) Result {
		runtime.GOMAXPROCS(cores)
		return testkit.Must(Run(t.Context(), network.Paper(64), 0.05, Options{Slots: 50_000, Seed: seed}))
	}
	if one := on(1, 7); one != on(5, 7) || one == on(1, 8) {
		t.Error("the result does not follow from the seed alone")
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		lambda             float64
		slots              int64
		unstable, tooShort bool
	}{
		{0.25, 2e6, false, false},
		{0.25, 1e4, false, true},
		{0.289, 1e6, false, true},
		{0.32, 1e6, true, false},
		{0, 1e5, false, true},
	} {
		r := testkit.Must(Run(t.Context(), network.Paper(3), c.lambda, Options{Slots: c.slots, Seed: 1}))
		if r.Unstable != c.unstable || r.TooShort != c.tooShort {
			t.Errorf("%+v gave %+v", c, r)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	for lambda, most := range map[float64]int{0.2: 256, 1: 2 * backlogCap} {
		l := newLine(newChannel(network.Paper(3)), lambda, 1)
		r := testkit.Must(replicate(t.Context(), l, 7e6))
		if size := len(l.queues[0].packets); size > most || len(r.delays) > 16<<exactBits {
			t.Errorf("at lambda %v the source has room for %d packets, and the histogram %d buckets",
				lambda, size, len(r.delays))
		}
	}
}

// Below 0 dB two senders can both pass the threshold; the stronger is kept.
func TestTheStrongerSenderWins(t *testing.T) {
	n := network.Paper(2)
	n.Protocol = network.Opportunistic
	n.Channel.GammaDB = testkit.Rat("100")
	n.Channel.ThetaDB = testkit.Rat("-100")
	r := newRadio(newChannel(n))
	random := newStream(1, 0)
	far := 0
	for range 1000 {
		r.target[0], r.target[1] = [maxBatch]uint8{}, [maxBatch]uint8{}
		random = r.listen(random, 2, []int{0, 1}, maxBatch)
		for b := range maxBatch {
			if r.target[0][b] == 2 {
				far++
			}
			if r.target[0][b]+r.target[1][b] != 2 {
				t.Fatal("not exactly one packet was kept")
			}
		}
	}
	if share := float64(far) / (1000 * maxBatch); math.Abs(share-1.0/9) > 0.003 {
		t.Errorf("the sender with an eighth of the power won %v of the slots, want 1/9", share)
	}
}
