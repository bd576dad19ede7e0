package decimal

import (
	"context"
	"errors"
	"fmt"
	"math"

	"relayproof/arith"
	"relayproof/task"
)

// Method says what stands behind the digits of a result.
type Method string

const (
	// Auto is Certified where that is quick, and Float64 elsewhere.
	Auto Method = "auto"
	// Exact gives fractions.
	Exact Method = "exact"
	// Certified gives digits backed by rigorous bounds; see [Certify].
	Certified Method = "certified"
	// Float64 gives digits backed by an error estimate; see [Estimate].
	Float64 Method = "float64"
	// Simulated marks a [Value] that is a sample mean. It cannot be requested.
	Simulated Method = "simulated"
)

// Request says how a result should be computed and printed.
type Request struct {
	Method Method
	// Digits is the number of significant digits. Float64 may give fewer.
	Digits int
}

// Validate returns an error for an unknown method or digits out of range.
func (r Request) Validate() error {
	switch r.Method {
	case Auto, Exact, Certified, Float64:
		return checkDigits(r.Digits)
	}
	return fmt.Errorf("unknown method %q; use auto, exact, certified or float64", r.Method)
}

// Choose runs solve with the requested method, and returns the method used.
// Auto certifies if that is quick, or if it is possible and float64 cannot give
// the digits: because over 12 are asked for, or because it fails.
func Choose[R any](r Request, quick, possible bool, solve func(Method) (R, error)) (R, Method, error) {
	method := r.Method
	if method == Auto {
		if method = Float64; quick || possible && r.Digits > 12 {
			method = Certified
		}
	}
	result, err := solve(method)
	if r.Method == Auto && method == Float64 && possible && errors.Is(err, arith.ErrPrecision) {
		method = Certified
		result, err = solve(method)
	}
	return result, method, err
}

// Estimate prints a float64 computation to the digits that an error estimate
// supports. This is an estimate and not a bound.
//
// It runs compute twice. The first time, compute must move each of its inputs
// by the relative amount nudge, which is 512 rounding errors; the second time
// nudge is 0. The error of a value is taken as ten times the sum of how far it
// moved, the relative error that its solver admits to, and 1e-13 of its size.
// A value with no known digit is given a bound if that is below 1e-9, and is an
// error otherwise. Values below 1e-240 never have a known digit. Both runs must pass their values
// to number in the same order.
func Estimate[R any](ctx context.Context, digits int,
	compute func(ctx context.Context, nudge float64, number func(value, admitted float64) Number) (R, error),
) (R, error) {
	var none R
	var nudged []float64
	if _, err := compute(task.Part(ctx, 0, 0.5), 0x1p-44, func(value, _ float64) Number {
		nudged = append(nudged, value)
		return Number{}
	}); err != nil {
		return none, err
	}
	count, usable := 0, true
	result, err := compute(task.Part(ctx, 0.5, 1), 0, func(value, admitted float64) Number {
		if count++; count > len(nudged) {
			return Number{}
		}
		radius := 10*(math.Abs(value-nudged[count-1])+(admitted+1e-13)*math.Abs(value)) + 1e-240
		n, ok := Around(value, radius, digits)
		usable = usable && ok && (n.Bound == "" || radius < 1e-9)
		return n
	})
	if err == nil && (!usable || count != len(nudged)) {
		return none, fmt.Errorf("%w: float64 gives no digit of this case; use the certified method, or less extreme inputs", arith.ErrPrecision)
	}
	return result, err
}
