package arith

import (
	"math"
	"math/big"
)

// Float64 is the [Real] field of hardware floats. It bounds no error.
type Float64 struct{}

func (Float64) FromInt(n int64) float64  { return float64(n) }
func (Float64) Add(a, b float64) float64 { return a + b }
func (Float64) Sub(a, b float64) float64 { return a - b }
func (Float64) Mul(a, b float64) float64 { return a * b }
func (Float64) Quo(a, b float64) float64 { return a / b }
func (Float64) Exp(x float64) float64    { return math.Exp(x) }
func (Float64) Pow(x, y float64) float64 { return math.Pow(x, y) }
func (Float64) Precision() uint          { return 53 }

func (Float64) FromRat(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

// Sign is Unknown for NaN.
func (Float64) Sign(a float64) Sign {
	switch {
	case a > 0:
		return Positive
	case a < 0:
		return Negative
	case a == 0:
		return Zero
	}
	return Unknown
}
