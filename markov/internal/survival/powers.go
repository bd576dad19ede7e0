package survival

import (
	"context"
	"math/bits"

	"relayproof/arith"
)

// powers raises a matrix to any power, by way of its repeated squares.
type powers[T any] struct {
	account *account[T]
	size    float64
	// first is called only once the matrix is needed, since a large one would not fit in memory.
	first func() arith.Matrix[T]
	// squares[k] is the power 2^k.
	squares []arith.Matrix[T]
}

func newPowers[T any](a *account[T], size int, first func() arith.Matrix[T]) *powers[T] {
	return &powers[T]{account: a, size: float64(size), first: first}
}

// areWorthwhile reports whether the power t is a better buy than the given multiplications of stepping.
// Stepping may end early, so dear squares wait until as much has been spent on it.
func (p *powers[T]) areWorthwhile(t int64, stepping float64) bool {
	const quick = 4e6
	length := bits.Len64(uint64(t))
	missing := float64(max(0, length-len(p.squares)))
	work := p.size * p.size * (float64(length) + missing*p.size)
	// A caller who asks for one distant time will ask for others, which share the squares.
	return work < 16*stepping && work < max(quick, p.account.spent)
}

// square returns the power 2^k.
func (p *powers[T]) square(ctx context.Context, k int) (arith.Matrix[T], error) {
	if p.squares == nil {
		p.squares = append(p.squares, p.first())
	}
	for len(p.squares) <= k {
		last := p.squares[len(p.squares)-1]
		next := make(arith.Matrix[T], len(last))
		for i, row := range last {
			var err error
			next[i], err = p.product(ctx, row, last)
			if err != nil {
				return nil, err
			}
		}
		p.squares = append(p.squares, next)
	}
	return p.squares[k], nil
}

// advance returns the row times the power t.
func (p *powers[T]) advance(ctx context.Context, row []T, t int64) ([]T, error) {
	for rest := uint64(t); rest != 0; rest &= rest - 1 {
		square, err := p.square(ctx, bits.TrailingZeros64(rest))
		if err != nil {
			return nil, err
		}
		row, err = p.product(ctx, row, square)
		if err != nil {
			return nil, err
		}
	}
	return row, nil
}

func (p *powers[T]) product(ctx context.Context, row []T, m arith.Matrix[T]) ([]T, error) {
	f := p.account.f
	if err := p.account.spend(p.size*p.size, arith.Sum(f, row)); err != nil {
		return nil, err
	}
	return m.LeftTimes(f, row), ctx.Err()
}
