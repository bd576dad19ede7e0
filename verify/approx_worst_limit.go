package verify

// Which intervals of SNRs [Worst] takes on.
//
// A link is exp(-x), with x in proportion to θ/γ and to a distance to the power α. A box has a bound only if the
// links in its divisors vary by less than a small factor, so an interval takes some boxes for each unit by which x
// moves. That is ten times as many for each 10 dB that it starts lower. A high SNR costs next to nothing.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/network"
	"relayproof/task"
	"relayproof/verify/internal/outward"
	"relayproof/verify/internal/worst"
)

// maxBoxes returns how many boxes the search for one error may take, or errNoBound if it is not worth starting.
func (s snrSpan) maxBoxes(ctx context.Context) (int, error) {
	if s.lastDB == nil {
		return boxesForOne, nil
	}
	// A forecast may be a third off either way. So an interval that the budget
	// would do for is not refused, and one that is taken on does not run out.
	needed, err := s.forecast(ctx, s.budget*3/2)
	if err != nil {
		return 0, err
	}
	return max(s.budget, 2*needed), s.checkPrintable(ctx)
}

// checkPrintable returns errNoBound if even at the highest SNR of the interval an error is too far from 1 to print.
func (s snrSpan) checkPrintable(ctx context.Context) error {
	highest := slices.MaxFunc([]*big.Rat{s.first.Channel.GammaDB, s.lastDB}, (*big.Rat).Cmp)
	family, err := worst.Single(s.at(highest))
	if err != nil {
		return err
	}
	for _, q := range bothErrors {
		found, err := family.Range(task.Part(ctx, 0, 0), q, worst.Tight(1, 1), boxesForOne)
		if err != nil {
			return err
		}
		// The margin is for a bound over the interval that is loose, and so can be printed after all.
		size := outward.ExponentSize(found.Low.Bound.Max(found.High.Bound))
		if found.Low.HasBound && found.High.HasBound && size > outward.MaxPrintedBits+outward.MaxPrintedBits/50 {
			return errNoBound
		}
	}
	return nil
}

// forecast estimates the boxes before the harder error has a bound. Over the limit it returns errNoBound.
func (s snrSpan) forecast(ctx context.Context, limit int) (int, error) {
	boxes, err := task.Map(task.Part(ctx, 0, 0), bothErrors, func(ctx context.Context, q worst.Quantity) (int, error) {
		family, err := s.family()
		if err != nil {
			return 0, err
		}
		boxes, isWithin, err := family.Forecast(ctx, q, limit)
		if err == nil && !isWithin {
			return 0, errNoBound
		}
		return boxes, err
	})
	if err != nil {
		return 0, err
	}
	return slices.Max(boxes), nil
}

// lowestSafeDB returns a whole SNR such that every interval from there up works, or [network.MaxDecibels] if none.
func (s snrSpan) lowestSafeDB(ctx context.Context) (int64, error) {
	fails, works := int64(-network.MaxDecibels-1), int64(network.MaxDecibels)
	for works-fails > 1 {
		middle := (fails + works) / 2
		upward := snrSpan{s.at(big.NewRat(middle, 1)), big.NewRat(network.MaxDecibels, 1), s.budget}
		// A part of an interval is halved at other places, and may need twice the boxes of the whole.
		switch _, err := upward.forecast(ctx, s.budget/2); {
		case err == nil:
			works = middle
		case errors.Is(err, errNoBound):
			fails = middle
		default:
			return 0, err
		}
	}
	return works, nil
}

// refusal is errNoBound, with the SNRs that were asked for and those that work.
func (s snrSpan) refusal(ctx context.Context) error {
	if s.first.Links != nil {
		return fmt.Errorf("%w for these links, since one is too weak; give larger probabilities", errNoBound)
	}
	lowest, err := s.lowestSafeDB(ctx)
	if err != nil {
		return err
	}
	first := arith.FormatRat(s.first.Channel.GammaDB)
	cause := fmt.Sprintf("at %.40s dB, where some link is too weak", first)
	if s.lastDB != nil {
		cause = fmt.Sprintf("from %.40s to %.40s dB, where some link is too weak or varies too fast",
			first, arith.FormatRat(s.lastDB))
	}
	if lowest == network.MaxDecibels {
		return fmt.Errorf("%w %s; give a lower theta or alpha", errNoBound, cause)
	}
	return fmt.Errorf("%w %s; give a higher SNR: for this network, any SNR or interval within %d:%d dB works",
		errNoBound, cause, lowest, network.MaxDecibels)
}
