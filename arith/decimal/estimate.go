package decimal

import (
	"context"
	"fmt"
	"math"

	"relayproof/arith"
	"relayproof/task"
)

// Estimate prints a float64 computation to the digits that an error estimate
// supports. This is an estimate and not a bound.
//
// It runs compute twice. The first time, compute must move each of its inputs
// by the relative amount nudge, which is 512 rounding errors; the second time
// nudge is 0. The error of a value is taken as ten times the sum of how far it
// moved, the relative error that its solver admits to, and 1e-13 of its size.
// A value with no known digit is given a bound if that is below 1e-9, and is an
// error otherwise. Values below 1e-240 never have a known digit. Both runs must
// pass their values to number in the same order.
//
// Deprecated: Both runs can share an error, so a printed digit can be wrong. Use [Bound].
func Estimate[R any](ctx context.Context, digits int,
	compute func(ctx context.Context, nudge float64, number func(value, admitted float64) Number) (R, error),
) (R, error) {
	var none R
	var nudged []float64
	record := func(value, _ float64) Number {
		nudged = append(nudged, value)
		return Number{}
	}
	if _, err := compute(task.Part(ctx, 0, 0.5), 0x1p-44, record); err != nil {
		return none, err
	}
	count := 0
	usable := true
	result, err := compute(task.Part(ctx, 0.5, 1), 0, func(value, admitted float64) Number {
		count++
		if count > len(nudged) {
			return Number{}
		}
		moved := math.Abs(value - nudged[count-1])
		radius := 10*(moved+(admitted+1e-13)*math.Abs(value)) + 1e-240
		n, ok := Around(value, radius, digits)
		usable = usable && ok && (n.Bound == "" || radius < 1e-9)
		return n
	})
	if err == nil && (!usable || count != len(nudged)) {
		return none, fmt.Errorf("%w: float64 gives no digit of this case; "+
			"use the certified method, or less extreme inputs", arith.ErrPrecision)
	}
	return result, err
}
