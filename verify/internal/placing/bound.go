package placing

// The certificate that one placement of two relays beats a whole region of others.

import (
	"context"
	"math/big"

	"relayproof/arith/expr"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify/internal/branch"
	"relayproof/verify/internal/maximum"
)

// Contest sets one placement of the paper's two relays against its rivals: every placement whose
// first relay is in a range, at every SNR of a range. Both ranges include their ends.
type Contest struct {
	Champion            [2]*big.Rat
	FirstRelay, GammaDB [2]*big.Rat
}

// The bounds end this close, unless they take more than maxBoxes.
const (
	ratioTolerance = 5e-4
	maxBoxes       = 200_000
)

// BestRatio encloses the highest ratio of a rival's throughput (36) to the champion's at the same SNR.
// Throughputs are positive, so if that is below 1 the champion wins throughout.
//
// The sheet's (35) and (36) are recorded as one formula in r1, r2 and the SNR in dB, and its maximum is bounded by
// branch and bound in intervals. Bounding the ratio, and not each throughput, lets their common growth with the SNR
// cancel. The region is open, as 0 < r1 < r2 < 1, since (35) divides by r2 - r1. Boxes that touch an edge are
// bounded over their part inside, so the bound also holds for any limit at an edge.
func (c Contest) BestRatio(ctx context.Context) (maximum.Interval, error) {
	p, variables := branch.NewProgram(maximum.Variables)
	r1, r2, decibels := variables[0], variables[1], variables[2]
	end := p.FromInt(1)
	p.Require(r1, r2, p.Sub(r2, r1), p.Sub(end, r1), p.Sub(end, r2))

	ten := p.FromInt(10)
	channel := pgf.ChannelSymbols(p, network.Paper(3)).With("gamma", p.Pow(ten, p.Quo(decibels, ten)))
	rival, err := placedThroughput(p, channel, r1, r2)
	if err != nil {
		return maximum.Interval{}, err
	}
	champion, err := placedThroughput(p, channel, p.FromRat(c.Champion[0]), p.FromRat(c.Champion[1]))
	if err != nil {
		return maximum.Interval{}, err
	}
	within := maximum.Box{
		maximum.Between(c.FirstRelay[0], c.FirstRelay[1]),
		maximum.Between(c.FirstRelay[0], big.NewRat(1, 1)),
		maximum.Between(c.GammaDB[0], c.GammaDB[1]),
	}
	search := maximum.Search{Within: within, Tolerance: ratioTolerance, MaxBoxes: maxBoxes}
	return search.Maximum(ctx, p, p.Quo(rival, champion))
}

// linkFormulas names the formula of (35) for each symbol of (36).
var linkFormulas = [][2]string{
	{"p10_1", "P10_1"}, {"p10_2", "P10_2"}, {"p10_3", "P10_3"},
	{"p20_1", "P20_1"}, {"p20_2", "P20_2"}, {"p11", "P11_1"},
}

// placedThroughput records (36), with (35) substituted, for relays at r1 and r2.
func placedThroughput(
	p *branch.Program,
	channel pgf.Symbols[branch.Term],
	r1, r2 branch.Term,
) (branch.Term, error) {
	symbols := channel.With("r1", r1).With("r2", r2)
	formulas := expr.NewEvaluator(pgf.Sheet(), p, symbols.Given)
	for _, link := range linkFormulas {
		probability, err := formulas.Call(link[1])
		if err != nil {
			return 0, err
		}
		symbols[link[0]] = probability
	}
	return formulas.Call("tau3_links")
}
