package slot

// No formula is given out until a solve by another method, with rigorous bounds, has borne it out.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/internal/formula"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/term"
)

// confirm tries random points until one has a value for each formula.
func (d *deriver) confirm(ctx context.Context) error {
	const attempts = 8
	points := d.Sample.Where(true)
	if len(points) == 0 {
		points = d.Sample.Where(false)
	}
	plain := min(len(points)-1, numeric.PlainPoints)
	if plain > 0 {
		points = slices.Concat(points[plain:], points[:plain])
	}
	err := errors.New("no valid point was found")
	for _, at := range points[:min(len(points), attempts)] {
		if d.Work <= numeric.QuickWork {
			err = confirmAt(ctx, d, ball.Field(256), at.Values(), numeric.AsItIs)
		} else {
			err = confirmAt(ctx, d, ball64.Field{}, at.Values(), (*ball64.Ball).Big)
		}
		if !numeric.IsOutOfReach(err) {
			return err
		}
	}
	return fmt.Errorf("the formulas could not be checked at any point (%w), so they are not given", err)
}

func confirmAt[T any](
	ctx context.Context,
	d *deriver,
	f arith.Field[T],
	at numeric.Point,
	enclose func(T) ball.Ball,
) error {
	terms := numeric.TermsAt(d.Family, f, at)
	values := algebra.Zeros(f, len(d.Names))
	copy(values, arith.Map(at, f.FromRat))
	if slices.ContainsFunc(d.derived, func(own derived) bool { return own.term != nil }) {
		solved, moments, err := numeric.SolveAt(ctx, d.Family, f, at)
		if err != nil {
			return err
		}
		terms = solved
		for k, state := range d.Unknowns {
			values[d.FirstUnknown()+k] = moments.Head[state]
		}
		if moments.Classes > 1 && d.Unknowns != nil {
			return fmt.Errorf("there is no general formula for a counter with %d closed classes", moments.Classes)
		}
	}
	// Any value will do for an opaque term, since its operands are checked too. Its own could be a tie.
	for k, x := range d.opaque {
		values[d.FirstSpare()+k] = f.FromRat(big.NewRat(int64(1009+k*k), 2003))
		terms.Define(x, values[d.FirstSpare()+k])
	}
	for _, own := range slices.Concat(d.derived, d.operands()) {
		if !own.exists {
			continue
		}
		want, err := solvedValue(ctx, d, f, terms, own)
		if err != nil {
			return err
		}
		got, err := formula.Value(f, own.product, values)
		if err != nil {
			return err
		}
		gap := f.Sub(got, want)
		if sign := f.Sign(gap); sign == arith.Positive || sign == arith.Negative {
			return fmt.Errorf("%w: %s at %s", symbolic.ErrContradiction, own.name, d.Describe(at))
		}
		// Bounds that are too wide would overlap whatever the formula.
		const closeBits = 40
		if enclose(gap).Log2() > max(0, enclose(want).Log2())-closeBits {
			return arith.ErrPrecision
		}
	}
	return nil
}

func solvedValue[T any](
	ctx context.Context,
	d *deriver,
	f arith.Field[T],
	terms *term.Evaluator[T],
	own derived,
) (value T, err error) {
	if own.term != nil {
		return terms.Value(own.term)
	}
	all, err := numeric.Drifts(ctx, d.Saturated, f, terms)
	if err != nil {
		return value, err
	}
	return all[own.class], nil
}
