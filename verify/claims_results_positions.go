package verify

// The claims about the best relay positions.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/network"
)

// SNRs in dB: the range that the paper calls realistic, and that in which it says that its curves part.
var (
	realistic = []int64{6, 8, 10}
	highSNRs  = []int64{12, 14, 16, 18, 20}
)

func distance(a, b Placement) float64 {
	first := math.Abs(a.Positions[0].Float - b.Positions[0].Float)
	second := math.Abs(a.Positions[1].Float - b.Positions[1].Float)
	return max(first, second)
}

func checkPositionsDiverge(ctx context.Context, t *trial) (Finding, error) {
	decibels := slices.Concat(realistic, highSNRs)
	theory, err := t.placeAt(ctx, network.Paper(3), decibels)
	if err != nil {
		return Finding{}, err
	}
	simulated, err := t.placeAt(ctx, setting{3, 8}.smart(), decibels)
	if err != nil {
		return Finding{}, err
	}
	var gaps []float64
	for i := range decibels {
		gaps = append(gaps, distance(theory[i], simulated[i]))
	}
	f := Finding{
		Verdict:  judgeParting(gaps[:len(realistic)], gaps[len(realistic):]),
		Command:  "verify place --gamma-db 6:20:2 --reach all --interference all --relay-buffer 50",
		Headline: "the best positions in theory and simulation do not part above 10 dB",
		Evidence: "The gap is the larger of the two relays' distances from theory to the lifted network's chain. " +
			"The paper gives no size, so we ask that above 10 dB it grow with the SNR, and pass every gap below.",
	}
	f.addRow("SNR", "gap")
	for i, gamma := range decibels {
		f.addRow(inDecibels(gamma), position(gaps[i]))
		f.record(inDecibels(gamma), lab.Position(gaps[i]))
	}
	return f, nil
}

// judgeParting takes the gaps up to the SNR at which the curves are said to part, and those beyond it.
func judgeParting(below, above []float64) Verdict {
	exceeds := func(a, b float64) Verdict { return within(minus(lab.Position(a), 1, lab.Position(b)), 0, math.Inf(1)) }
	verdict := exceeds(above[len(above)-1], slices.Max(below))
	for i := 1; i < len(above); i++ {
		verdict = both(verdict, exceeds(above[i], above[i-1]))
	}
	return verdict
}

func inDecibels(gamma int64) string { return fmt.Sprint(gamma, " dB") }
func position(x float64) string     { return fmt.Sprintf("%.3f", x) }

// quotedPosition is where the paper says that the best first relay lies beyond, in hundredths.
const quotedPosition = 33

func checkRelayPosition(ctx context.Context, t *trial) (Finding, error) {
	theory, err := t.placeAt(ctx, network.Paper(3), realistic)
	if err != nil {
		return Finding{}, err
	}
	lifted, err := t.placeAt(ctx, setting{3, 8}.smart(), realistic)
	if err != nil {
		return Finding{}, err
	}
	noReuse, err := t.placeAt(ctx, withoutReuse(network.Paper(3)), realistic)
	if err != nil {
		return Finding{}, err
	}
	f, err := judgeFirstRelay(ctx, theory, big.NewRat(quotedPosition, 100))
	if err != nil {
		return f, err
	}
	f.Command = "verify place --gamma-db 6:10:2"
	f.Values = slices.Concat(
		firstRelays("theory", theory),
		firstRelays("lifted", lifted),
		firstRelays("no reuse", noReuse),
	)
	f.Evidence += " The table has the best first relay, by a float64 search."
	f.Table = firstRelayTable([]string{"by (36)", "A1-A3 lifted", "no spatial reuse"}, theory, lifted, noReuse)
	if f.Verdict == Refuted {
		f.Evidence += " We have not seen the paper's figure, so this may be a slip of one word."
	}
	return f, nil
}

// judgeFirstRelay decides whether the first relay belongs beyond a position, given the peaks at the realistic SNRs.
// The search that found them only suggests a champion. A refutation rests on the bound alone.
func judgeFirstRelay(ctx context.Context, peaks []Placement, quoted *big.Rat) (Finding, error) {
	limit := arith.FormatRat(quoted)
	isShort := func(p Placement) bool { return p.Positions[0].Float <= arith.Float64{}.FromRat(quoted) }
	if !slices.ContainsFunc(peaks, isShort) {
		return Finding{Verdict: Supported, Evidence: "Tolerance: any position beyond " + limit + "."}, nil
	}
	middle := peaks[len(peaks)/2].Positions
	c := contest{
		champion:   [2]*big.Rat{hundredths(middle[0].Float), hundredths(middle[1].Float)},
		firstRelay: [2]*big.Rat{quoted, big.NewRat(1, 1)},
		gammaDB:    [2]*big.Rat{big.NewRat(slices.Min(realistic), 1), big.NewRat(slices.Max(realistic), 1)},
	}
	ratio, err := c.bestRatio(ctx)
	if err != nil {
		return Finding{}, err
	}
	ceiling := roundedUp(ratio.High)
	if !(0 < ceiling && ceiling < 1) { // true of NaN, and of an empty region
		evidence := "No one placement was certified to beat all with the first relay at " + limit + " or beyond."
		return Finding{Verdict: Undecided, Evidence: evidence}, nil
	}
	return Finding{
		Verdict:  Refuted,
		Headline: "the best first relay lies nearer the source than " + limit + ", not nearer the destination",
		Evidence: fmt.Sprintf("Certified under A1-A3, by interval bounds on (36): at every SNR from 6 to 10 dB, "+
			"every placement with the first relay at %s or beyond has at most %.4f times the throughput "+
			"of relays at %s and %s.",
			limit, ceiling, arith.FormatRat(c.champion[0]), arith.FormatRat(c.champion[1])),
	}, nil
}

func hundredths(x float64) *big.Rat { return big.NewRat(int64(math.Round(100*x)), 100) }

// roundedUp gives an upper bound four places. The extra step covers the rounding of the product.
func roundedUp(bound float64) float64 { return math.Ceil(math.Nextafter(bound*1e4, math.Inf(1))) / 1e4 }

// firstRelays names the first relay's position at each realistic SNR.
func firstRelays(name string, placements []Placement) (values []NamedValue) {
	for k, p := range placements {
		label := fmt.Sprintf("%s, %d dB", name, realistic[k])
		values = append(values, NamedValue{label, lab.Position(p.Positions[0].Float)})
	}
	return values
}

// firstRelayTable has a row for each realistic SNR, and a column for each named case.
func firstRelayTable(names []string, cases ...[]Placement) [][]string {
	table := [][]string{append([]string{"SNR"}, names...)}
	for k := range cases[0] {
		cells := arith.Map(cases, func(c []Placement) string { return position(c[k].Positions[0].Float) })
		table = append(table, append([]string{inDecibels(realistic[k])}, cells...))
	}
	return table
}
