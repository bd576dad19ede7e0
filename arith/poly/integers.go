package poly

import (
	"math/big"
	"math/bits"
	"sync"
)

// integers makes coefficients with few allocations. They may be shared, so nothing may write to them.
type integers struct {
	free  []wordInteger
	batch int
	small *[2*largestShared + 1]wordInteger
}

// wordInteger is an integer with room for 64 bits.
type wordInteger struct {
	integer big.Int
	words   [64 / bits.UintSize]big.Word
}

func (w *wordInteger) set(n int64) *big.Int { return w.integer.SetBits(w.words[:0]).SetInt64(n) }

const largestShared = 2048

var sharedIntegers = sync.OnceValue(func() *[2*largestShared + 1]wordInteger {
	var table [2*largestShared + 1]wordInteger
	for i := range table {
		table[i].set(int64(i - largestShared))
	}
	return &table
})

func (pool *integers) of(n int64) *big.Int {
	if -largestShared <= n && n <= largestShared {
		if pool.small == nil {
			pool.small = sharedIntegers()
		}
		return &pool.small[n+largestShared].integer
	}
	if len(pool.free) == 0 {
		const largestBatch = 128 // one integer in use keeps its whole batch alive
		pool.batch = min(2*pool.batch+1, largestBatch)
		pool.free = make([]wordInteger, pool.batch)
	}
	next := &pool.free[0]
	pool.free = pool.free[1:]
	return next.set(n)
}

// short returns n if it takes at most 31 bits, so that a sum of two products of such numbers fits int64.
func short(n *big.Int) (value int64, ok bool) {
	words := n.Bits()
	if len(words) != 1 || words[0] >= 1<<31 {
		return 0, false
	}
	return int64(words[0]) * int64(n.Sign()), true
}

// multiplier is an integer other than zero that many coefficients are multiplied by.
type multiplier struct {
	integer *big.Int
	value   int64 // or 0 unless it is short
}

func newMultiplier(n *big.Int) multiplier {
	value, _ := short(n)
	return multiplier{n, value}
}

func (pool *integers) product(x *multiplier, a *big.Int) *big.Int {
	if x.value == 1 {
		return a
	}
	if value, ok := short(a); ok && x.value != 0 {
		return pool.of(x.value * value)
	}
	return new(big.Int).Mul(x.integer, a)
}

// sumOfProducts returns xa + yb, or nil for 0.
func (pool *integers) sumOfProducts(x *multiplier, a *big.Int, y *multiplier, b *big.Int) *big.Int {
	valueA, okA := short(a)
	valueB, okB := short(b)
	if okA && okB && x.value != 0 && y.value != 0 {
		if sum := x.value*valueA + y.value*valueB; sum != 0 {
			return pool.of(sum)
		}
		return nil
	}
	if sum := new(big.Int).Add(pool.product(x, a), pool.product(y, b)); sum.Sign() != 0 {
		return sum
	}
	return nil
}

func (pool *integers) quotient(a, b *big.Int) *big.Int {
	x, okA := short(a)
	y, okB := short(b)
	if okA && okB {
		return pool.of(x / y)
	}
	return new(big.Int).Quo(a, b)
}
