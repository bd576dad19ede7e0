package decimal

import (
	"errors"
	"fmt"

	"relayproof/arith"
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
	// Float64 solves in float64, and gives the digits that a bound on its error settles; see [Bound].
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
	method := r.firstMethod(quick, possible)
	result, err := solve(method)
	switch {
	case method != Float64 || !errors.Is(err, arith.ErrPrecision):
		return result, method, err
	case !possible:
		return result, method, fmt.Errorf("%w, and the chain is too large to certify; "+
			"use a smaller one, or less extreme inputs", err)
	case r.Method == Float64:
		return result, method, fmt.Errorf("%w; use the certified method", err)
	}
	result, err = solve(Certified)
	return result, Certified, err
}

// firstMethod returns the method that [Choose] tries first.
func (r Request) firstMethod(quick, possible bool) Method {
	const float64Digits = 12
	switch {
	case r.Method != Auto:
		return r.Method
	case quick, possible && r.Digits > float64Digits:
		return Certified
	}
	return Float64
}
