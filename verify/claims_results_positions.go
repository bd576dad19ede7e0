package verify

// The claims about the best relay positions.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/task"
	"relayproof/verify/internal/outward"
	"relayproof/verify/internal/placing"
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
	simulated, err := t.placeAt(ctx, lab.Setting{Hops: 3, GammaDB: 8}.Smart(), decibels)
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
		Headline: "the best positions in theory and simulation do not diverge above 10 dB",
		Evidence: "The gap is the larger of the two relays' distances from theory to the chain without A1-A3. " +
			"The paper gives no size, so we ask that above 10 dB it grow with the SNR, and exceed every gap below.",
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
	relaxed, err := t.placeAt(ctx, lab.Setting{Hops: 3, GammaDB: 8}.Smart(), realistic)
	if err != nil {
		return Finding{}, err
	}
	noReuse, err := t.placeAt(ctx, lab.WithoutReuse(network.Paper(3)), realistic)
	if err != nil {
		return Finding{}, err
	}
	f, err := judgeFirstRelay(ctx, theory, big.NewRat(quotedPosition, 100))
	if err != nil {
		return f, err
	}
	other, err := task.Map(task.Part(ctx, 0, 0), realistic, placeWithSymmetricP11)
	if err != nil {
		return f, err
	}
	f.Command = "verify place --gamma-db 6:10:2"
	f.Values = slices.Concat(
		firstRelays("theory", theory),
		firstRelays("lifted", relaxed),
		firstRelays("no reuse", noReuse),
		firstRelays("symmetric p11", other),
	)
	f.Table = firstRelayTable([]string{"by (35)", "symmetric p11", "without A1-A3", "no spatial reuse"},
		theory, other, relaxed, noReuse)
	for k := range realistic {
		f.Table[k+1][1] += " (" + percentGain(gainOf(theory[k])) + ")"
		f.Table[k+1][2] += " (" + percentGain(gainOf(other[k])) + ")"
	}
	otherReading := "If p11 keeps its symmetric form p10_1/(1 + theta) while the relays move, " +
		"the best first relay is at " + spanOf(other, firstRelayOf, position)
	if !slices.ContainsFunc(other, func(p Placement) bool { return firstRelayOf(p) <= quotedPosition/100.0 }) {
		otherReading += ", as the paper says"
		f.Headline += ", though the paper is right if p11 keeps its symmetric form"
	}
	gains := spanOf(slices.Concat(theory, other), gainOf, percentGain)
	otherReading += ". On either reading the best placement gains only " + gains + " over even spacing."
	f.Evidence += " The table has the best first relay, by a float64 search, with its gain in brackets. " + otherReading
	if f.Verdict == Refuted {
		f.Headline += ", and on either reading the best placement gains " + gains
		f.Amendment = "By (35) and (36) the best first relay is at " + spanOf(theory, firstRelayOf, position) +
			", nearer the source. " + inPapersNotation(otherReading)
	}
	return f, nil
}

// placeWithSymmetricP11 is another reading of Fig. 5: (36) and (35), but with the p11 of an evenly spaced line,
// as if the second relay always interfered from one hop's distance.
func placeWithSymmetricP11(ctx context.Context, gammaDB int64) (Placement, error) {
	even := lab.WithGamma(network.Paper(3), gammaDB)
	theta := math.Pow(10, arith.Float64{}.FromRat(even.Channel.ThetaDB)/10)
	throughput := func(_ context.Context, n network.Network) (float64, error) {
		symbols, err := pgf.SymbolsOf(arith.Float64{}, n)
		if err != nil {
			return 0, err
		}
		return pgf.Evaluate(arith.Float64{}, symbols.With("p11", symbols["p10_1"]/(1+theta)), "tau3_links")
	}
	best, err := placing.HighestPeak(ctx, even, throughput)
	if err != nil {
		return Placement{}, err
	}
	evenThroughput, err := throughput(ctx, even)
	gain := decimal.Number{Float: math.Exp(best.Height)/evenThroughput - 1}
	return Placement{Positions: arith.Map(best.Positions, placing.ToFivePlaces), Gain: gain}, err
}

func firstRelayOf(p Placement) float64 { return p.Positions[0].Float }
func gainOf(p Placement) float64       { return p.Gain.Float }
func percentGain(gain float64) string  { return fmt.Sprintf("%.1f %%", 100*gain) }

// spanOf gives the least and the greatest of a quantity.
func spanOf(placements []Placement, quantity func(Placement) float64, write func(float64) string) string {
	values := arith.Map(placements, quantity)
	return write(slices.Min(values)) + " to " + write(slices.Max(values))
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
	c := placing.Contest{
		Champion:   [2]*big.Rat{hundredths(middle[0].Float), hundredths(middle[1].Float)},
		FirstRelay: [2]*big.Rat{quoted, big.NewRat(1, 1)},
		GammaDB:    [2]*big.Rat{big.NewRat(slices.Min(realistic), 1), big.NewRat(slices.Max(realistic), 1)},
	}
	ratio, err := c.BestRatio(ctx)
	if err != nil {
		return Finding{}, err
	}
	ceiling := decimal.Number{Float: 1}
	if 0 < ratio.High && ratio.High < 1 { // false of NaN, and of an empty region
		ceiling = outward.Round(new(big.Rat).SetFloat64(ratio.High), 4, 1)
	}
	if ceiling.Float >= 1 {
		evidence := "No one placement was certified to beat all with the first relay at " + limit + " or beyond."
		return Finding{Verdict: Undecided, Evidence: evidence}, nil
	}
	return Finding{
		Verdict:  Refuted,
		Headline: "by (35) the best first relay lies short of " + limit + ", not beyond it",
		Evidence: fmt.Sprintf("Certified under A1-A3, by interval bounds on (36): at every SNR from 6 to 10 dB, "+
			"every placement with the first relay at %s or beyond has at most %s times the throughput "+
			"of relays at %s and %s.",
			limit, ceiling, arith.FormatRat(c.Champion[0]), arith.FormatRat(c.Champion[1])),
	}, nil
}

func hundredths(x float64) *big.Rat { return big.NewRat(int64(math.Round(100*x)), 100) }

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
