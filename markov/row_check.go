package markov

import (
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
)

// rowCheck tests that a run of entries is a probability distribution.
type rowCheck[T any] struct {
	f         arith.Field[T]
	encloses  bool
	zero, one T
	sum       T
	tolerance T
	err       error
}

func newRowCheck[T any](f arith.Field[T]) *rowCheck[T] {
	zero := f.FromInt(0)
	_, encloses := f.(arith.Enclosing[T])
	check := &rowCheck[T]{f: f, encloses: encloses, zero: zero, one: f.FromInt(1), sum: zero, tolerance: zero}
	if !encloses && f.Precision() > 0 {
		// A field that rounds may lose the last quarter of its bits.
		check.tolerance = algebra.Epsilon(f, f.Precision()*3/4)
	}
	return check
}

// addRow reports whether an entry is zero.
func (c *rowCheck[T]) addRow(row []sparse.Transition[T]) (hasZeros bool) {
	// This spares a large chain in ball64 an allocation for each entry.
	if balls, isBall64 := any(row).([]sparse.Transition[*ball64.Ball]); isBall64 &&
		!slices.ContainsFunc(balls, isDoubtful) {
		c.sum = c.f.Add(c.sum, any(new(matrix.RowSum(balls))).(T))
		return false
	}
	for _, t := range row {
		c.add(t.Probability)
		hasZeros = hasZeros || arith.IsZero(c.f, t.Probability)
	}
	return hasZeros
}

// finishWith adds a row and finishes the check. It removes the row's zeros in place.
func (c *rowCheck[T]) finishWith(row []sparse.Transition[T]) ([]sparse.Transition[T], error) {
	if c.addRow(row) {
		row = slices.DeleteFunc(row, func(t sparse.Transition[T]) bool { return arith.IsZero(c.f, t.Probability) })
	}
	return row, c.finish()
}

func (c *rowCheck[T]) addAll(entries []T) {
	for _, p := range entries {
		c.add(p)
	}
}

func isDoubtful(t sparse.Transition[*ball64.Ball]) bool {
	return t.Probability.Sign() != arith.Positive
}

func (c *rowCheck[T]) add(p T) {
	switch sign := c.f.Sign(p); {
	case sign == arith.Zero:
		return
	case sign == arith.Negative:
		c.err = fmt.Errorf("the entry %v is negative; probabilities lie in [0, 1]", p)
	case sign == arith.Unknown && c.f.Precision() > 0:
		c.err = fmt.Errorf("%w to tell whether the entry %v is positive", arith.ErrPrecision, p)
	}
	c.sum = c.f.Add(c.sum, p)
}

// finish judges the entries since the last call.
func (c *rowCheck[T]) finish() error {
	err := c.err
	if err == nil && !c.isOne(c.sum) {
		err = fmt.Errorf("the entries sum to %v; they must sum to 1", c.sum)
	}
	c.sum = c.zero
	c.err = nil
	return err
}

// isOne reports whether sum is 1, as far as the field can tell.
func (c *rowCheck[T]) isOne(sum T) bool {
	f := c.f
	gap := f.Sub(c.one, sum)
	switch sign := f.Sign(gap); {
	case sign == arith.Zero:
		return true
	case sign == arith.Unknown && c.encloses:
		return true
	case f.Precision() == 0:
		return false
	}
	tooSmall := f.Sign(f.Sub(gap, c.tolerance)) == arith.Positive
	tooLarge := f.Sign(f.Add(gap, c.tolerance)) == arith.Negative
	return !tooSmall && !tooLarge
}
