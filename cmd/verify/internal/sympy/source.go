package sympy

import (
	"math/big"
	"strconv"
	"strings"

	"relayproof/arith"
)

// source is the [arith.Field] of Python expressions. It expands nothing, so a
// probability shows the events that the chain's builder multiplied and added.
type source struct{}

const (
	zero = "0"
	one  = "1"
)

func (source) Precision() uint        { return 0 }
func (source) FromInt(n int64) string { return strconv.FormatInt(n, 10) }

func (s source) FromRat(r *big.Rat) string { return s.Quo(r.Num().String(), r.Denom().String()) }

// Quo takes a as a Ratio, since Python would divide whole numbers as floats.
func (source) Quo(a, b string) string { return "F(" + a + ")/(" + b + ")" }

func (source) Add(a, b string) string {
	if a == zero {
		return b
	}
	return a + " + " + b
}

func (source) Sub(a, b string) string {
	if a == one {
		return "bar(" + b + ")"
	}
	return a + " - " + factor(b)
}

func (source) Mul(a, b string) string {
	switch one {
	case a:
		return b
	case b:
		return a
	}
	return factor(a) + "*" + factor(b)
}

func (source) Sign(a string) arith.Sign {
	if a == zero {
		return arith.Zero
	}
	return arith.Unknown
}

// factor encloses what may be a sum: only sums and differences have spaces.
func factor(a string) string {
	if strings.Contains(a, " ") {
		return "(" + a + ")"
	}
	return a
}
