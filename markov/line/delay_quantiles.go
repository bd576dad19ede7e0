package line

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith/decimal"
)

// exceeds reports whether the probability of a delay above t is greater than the level.
type exceeds func(t int64, level *big.Rat) (bool, error)

// quantiles returns the 50th, 95th and 99th percentiles.
func (q delayQuestion) quantiles(ctx context.Context, exact *exactTail, isAbove exceeds) ([]decimal.Number, error) {
	var quantiles []decimal.Number
	slots := int64(1)
	for _, percent := range []int64{50, 95, 99} {
		level := big.NewRat(100-percent, 100)
		if q.means.Delay == decimal.Infinity() {
			never, err := exact.staysAbove(ctx, level)
			if err != nil {
				return nil, err
			}
			if never {
				quantiles = append(quantiles, decimal.Infinity())
				continue
			}
		}
		var err error
		slots, err = firstWithin(slots-1, level, isAbove)
		if err != nil {
			return nil, err
		}
		quantiles = append(quantiles, whole(slots))
	}
	return quantiles, nil
}

// firstWithin returns the least t at which the tail is at most the level. At early it is known to be above.
func firstWithin(early int64, level *big.Rat, isAbove exceeds) (int64, error) {
	const unknown = MaxDeadline + 1
	within := int64(unknown)
	for within-early > 1 {
		// A large chain is stepped to every t that is tried, so the search overshoots by an eighth at most.
		t := min(early+1+early/8, (early+within)/2)
		above, err := isAbove(t, level)
		if err != nil {
			return 0, err
		}
		if above {
			early = t
		} else {
			within = t
		}
	}
	if within == unknown {
		return 0, fmt.Errorf("over %s of the packets take more than %g slots, the limit for a quantile; "+
			"use a lighter load or better links, or solve for the mean", level.RatString(), float64(MaxDeadline))
	}
	return within, nil
}
