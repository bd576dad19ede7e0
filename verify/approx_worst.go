package verify

// The errors of the approximation (34) over a continuum of loads and SNRs.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/network"
	"relayproof/task"
	"relayproof/verify/internal/outward"
	"relayproof/verify/internal/taylor"
	"relayproof/verify/internal/worst"
)

// Extreme is one end of the range of an error. The true end lies between Reached and Bound.
type Extreme struct {
	// Bound is rigorous, and rounded outward.
	Bound decimal.Number
	// Reached is the certified error at Load and GammaDB, unless it is too small for any digit to be known.
	// GammaDB is nil for a network given by its links.
	Reached       decimal.Number
	Load, GammaDB *big.Rat
}

// ErrorRange holds an error at every stable load, and its limits at both ends.
type ErrorRange struct {
	Lowest, Highest Extreme
	// Tight says that each bound is within 2 % of the larger extreme from a value that is reached.
	Tight bool
}

// WorstCase bounds the errors that [Approximate] gives.
type WorstCase struct{ C, Delay ErrorRange }

const (
	boundDigits, reachedDigits = 4, 6
	// The search aims far closer than it must, so that it also finds where the extremes lie.
	aimOwn, aimLarger, tightEnough = 1e-3, 1e-5, 0.02
	// The usual budgets for one error: a few seconds for one network, and half a minute for an interval.
	boxesForOne, boxesForInterval = 20_000, 200_000
)

// Worst bounds the errors of the approximation in an analysed three-hop network, at every stable load. Unless
// lastDB is nil, the bounds cover every SNR from the network's to lastDB. The chain checks each value reached.
// If the SNR is too low for that, the error names a range that works for this network.
func Worst(ctx context.Context, n network.Network, lastDB *big.Rat) (WorstCase, error) {
	return snrSpan{n, lastDB, boxesForInterval}.worst(ctx)
}

var bothErrors = []worst.Quantity{worst.OfC, worst.OfDelay}

// snrSpan is a network at every SNR from its own to lastDB, or at its own if that is nil.
type snrSpan struct {
	first  network.Network
	lastDB *big.Rat
	// budget is the usual number of boxes for one error over an interval.
	budget int
}

func (s snrSpan) worst(ctx context.Context) (WorstCase, error) {
	if err := s.validate(); err != nil {
		return WorstCase{}, err
	}
	ranges, err := s.errorRanges(ctx)
	if errors.Is(err, errNoBound) {
		return WorstCase{}, s.refusal(ctx)
	}
	if err != nil {
		return WorstCase{}, err
	}
	return WorstCase{C: ranges[0], Delay: ranges[1]}, nil
}

func (s snrSpan) at(gammaDB *big.Rat) network.Network {
	n := s.first
	if gammaDB != nil {
		n.Channel.GammaDB = gammaDB
	}
	return n
}

func (s snrSpan) validate() error {
	if s.lastDB != nil && s.first.Links != nil {
		return errors.New("an interval of SNRs needs a channel, not link probabilities; give one or the other")
	}
	if err := checkApproximable(s.first, certified); err != nil {
		return err
	}
	return s.at(s.lastDB).Validate()
}

func (s snrSpan) family() (*worst.Family, error) {
	if s.lastDB == nil {
		return worst.Single(s.first)
	}
	return worst.OverSNRs(s.first, s.lastDB)
}

var (
	errNoLoads = errors.New("the saturation throughput (15) is 0 or has no value for these links, " +
		"so the paper's formulas cover no load; use solve, which needs none")
	errNoBound = errors.New("the errors cannot be bounded")
)

func (s snrSpan) errorRanges(ctx context.Context) ([]ErrorRange, error) {
	maxBoxes, err := s.maxBoxes(ctx)
	if err != nil {
		return nil, err
	}
	return task.Map(ctx, bothErrors, func(ctx context.Context, q worst.Quantity) (ErrorRange, error) {
		return s.errorRange(ctx, q, maxBoxes)
	})
}

func (s snrSpan) errorRange(ctx context.Context, q worst.Quantity, maxBoxes int) (ErrorRange, error) {
	family, err := s.family()
	if errors.Is(err, arith.ErrDivisionByZero) {
		return ErrorRange{}, errNoLoads
	}
	if err != nil {
		return ErrorRange{}, err
	}
	if q == worst.OfC && family.HasNoC() {
		infinite := Extreme{Bound: decimal.Infinity(), Reached: decimal.Infinity(), Load: big.NewRat(1, 2)}
		return ErrorRange{Lowest: infinite, Highest: infinite, Tight: true}, nil
	}
	found, err := family.Range(ctx, q, worst.Tight(aimOwn, aimLarger), maxBoxes)
	if err != nil {
		return ErrorRange{}, err
	}
	lowest, err := s.extreme(ctx, family, q, found.Low, -1)
	if err != nil {
		return ErrorRange{}, err
	}
	highest, err := s.extreme(ctx, family, q, found.High, 1)
	r := ErrorRange{Lowest: lowest, Highest: highest}
	r.Tight = err == nil && r.isTight()
	return r, err
}

// extreme rounds a bound, and finds a plain load and SNR that come close to it. The direction is 1 for a highest value.
func (s snrSpan) extreme(
	ctx context.Context,
	family *worst.Family,
	q worst.Quantity,
	end taylor.End,
	direction int,
) (Extreme, error) {
	bound, fits := outward.End(end.Bound, boundDigits, direction)
	if !end.HasBound || !end.HasPoint || !fits {
		return Extreme{}, errNoBound
	}
	load, err := family.Load(end.At)
	if err != nil {
		return Extreme{}, err
	}
	request := decimal.Request{Method: decimal.Certified, Digits: reachedDigits}
	var best Extreme
	for _, candidate := range s.near(load, end.At[1]) {
		a, err := Approximate(ctx, s.at(candidate.GammaDB), network.Traffic{Load: candidate.Load}, request)
		if errors.Is(err, arith.ErrPrecision) {
			return Extreme{}, errNoBound
		}
		if err != nil {
			return Extreme{}, err
		}
		candidate.Bound = bound
		candidate.Reached = a.DelayError
		if q == worst.OfC {
			candidate.Reached = a.CError
		}
		if best.Load == nil || outward.Fraction(candidate.Reached).Cmp(outward.Fraction(best.Reached)) == direction {
			best = candidate
		}
	}
	if outward.Fraction(best.Reached).Cmp(outward.Fraction(bound)) == direction {
		return Extreme{}, fmt.Errorf("%w: %s is %s at load %s, beyond its bound %s",
			ErrDisagreement, q, best.Reached, arith.FormatRat(best.Load), bound)
	}
	return best, nil
}

// near lists places to try for an extreme found at a load, and a share of the way through the SNRs.
func (s snrSpan) near(load, share float64) (places []Extreme) {
	gammas := []*big.Rat{nil}
	if s.first.Links == nil {
		gammas = s.snrsNear(share)
	}
	for _, gamma := range gammas {
		for _, load := range loadsNear(load) {
			places = append(places, Extreme{Load: load, GammaDB: gamma})
		}
	}
	return places
}

// loadsNear gives a millionth from the nearer end, and then the load with its distance from that end to three digits.
func loadsNear(load float64) []*big.Rat {
	const closest = 1e-15
	distance := new(big.Rat).SetFloat64(max(min(load, 1-load), closest))
	distances := []*big.Rat{arith.PowerOfTen(-6), outward.Fraction(decimal.Round(distance, 3))}
	if load < 0.5 {
		return distances
	}
	return arith.Map(distances, func(d *big.Rat) *big.Rat { return d.Sub(big.NewRat(1, 1), d) })
}

// snrsNear gives the nearer end of the interval, and then the SNR at a share of the way, to four digits of that share.
func (s snrSpan) snrsNear(share float64) []*big.Rat {
	f, first := arith.Rat{}, s.first.Channel.GammaDB
	if s.lastDB == nil {
		return []*big.Rat{first}
	}
	shares := []*big.Rat{f.FromInt(int64(share + 0.5)), big.NewRat(int64(share*1e4+0.5), 1e4)}
	width := f.Sub(s.lastDB, first)
	return arith.Map(shares, func(share *big.Rat) *big.Rat { return f.Add(first, f.Mul(share, width)) })
}

func (r ErrorRange) isTight() bool {
	size := func(x *big.Rat) *big.Rat { return x.Abs(x) }
	gap := func(e Extreme) *big.Rat {
		return size(new(big.Rat).Sub(outward.Fraction(e.Bound), outward.Fraction(e.Reached)))
	}
	larger := func(sizes ...*big.Rat) *big.Rat { return slices.MaxFunc(sizes, (*big.Rat).Cmp) }
	allowed := larger(size(outward.Fraction(r.Lowest.Reached)), size(outward.Fraction(r.Highest.Reached)))
	allowed.Mul(allowed, new(big.Rat).SetFloat64(tightEnough))
	return larger(gap(r.Lowest), gap(r.Highest)).Cmp(allowed) <= 0
}
