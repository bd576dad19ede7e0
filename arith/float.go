package arith

import (
	"math"
	"math/big"
	"sync"

	"github.com/ALTree/bigfloat"
)

// Float is the [Real] field of big floats with the given number of bits,
// rounded to nearest. It bounds no error. Its elementary functions share no
// code with package ball, so each can vouch for the other.
type Float uint

// guardBits absorb the error of bigfloat and of our argument reduction.
const guardBits = 96

// bigfloatLock covers bigfloat's unsynchronised cache of π.
var bigfloatLock sync.Mutex

func (f Float) fresh() *big.Float { return new(big.Float).SetPrec(uint(f)) }

func (f Float) FromInt(n int64) *big.Float     { return f.fresh().SetInt64(n) }
func (f Float) FromRat(r *big.Rat) *big.Float  { return f.fresh().SetRat(r) }
func (f Float) Mul(a, b *big.Float) *big.Float { return f.fresh().Mul(a, b) }
func (f Float) Quo(a, b *big.Float) *big.Float { return f.fresh().Quo(a, b) }
func (f Float) Sign(a *big.Float) Sign         { return Sign(a.Sign()) }
func (f Float) Precision() uint                { return uint(f) }

func (f Float) Add(a, b *big.Float) *big.Float {
	switch {
	case f.dwarfs(a, b):
		return f.fresh().Set(a)
	case f.dwarfs(b, a):
		return f.fresh().Set(b)
	}
	return f.fresh().Add(a, b)
}

func (f Float) Sub(a, b *big.Float) *big.Float {
	switch {
	case f.dwarfs(a, b):
		return f.fresh().Set(a)
	case f.dwarfs(b, a):
		return f.fresh().Neg(b)
	}
	return f.fresh().Sub(a, b)
}

// dwarfs spots sums in which b is lost: math/big would shift across the whole gap.
func (f Float) dwarfs(a, b *big.Float) bool {
	return a.Sign() != 0 && a.MantExp(nil)-b.MantExp(nil) > int(f)+2
}

// Exp halves x to below 1 and squares the result back, because bigfloat loses
// accuracy near -745 and its doublings. It underflows to 0 below about -1.4e9.
func (f Float) Exp(x *big.Float) *big.Float {
	if x.Sign() == 0 {
		return f.FromInt(1)
	}
	halvings := max(0, x.MantExp(nil))
	reduced := new(big.Float).SetMantExp(x, -halvings).SetPrec(uint(f) + guardBits)
	bigfloatLock.Lock()
	y := bigfloat.Exp(reduced)
	bigfloatLock.Unlock()
	for range halvings {
		y.Mul(y, y)
	}
	return f.fresh().Set(y)
}

// Log requires x > 0.
func (f Float) Log(x *big.Float) *big.Float {
	gap := f.Sub(x, big.NewFloat(1))
	if gap.Sign() == 0 {
		return gap
	}
	// Near 1, bigfloat loses a bit for each leading zero of x - 1.
	lost := uint(min(max(0, -gap.MantExp(nil)), math.MaxInt32))
	wide := new(big.Float).SetPrec(uint(f) + guardBits + lost).Set(x)
	bigfloatLock.Lock()
	defer bigfloatLock.Unlock()
	return f.fresh().Set(bigfloat.Log(wide))
}

func (f Float) Pow(x, y *big.Float) *big.Float {
	wide := f + guardBits
	return f.fresh().Set(wide.Exp(wide.Mul(y, wide.Log(x))))
}
