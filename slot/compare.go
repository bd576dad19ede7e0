package slot

// The two sides of a claim at one point.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/slot/internal/term"
)

// comparison is what is known of a relation at a point.
type comparison struct {
	// of is the term that compares.
	of *term.Term
	// sign is that of left - right.
	sign        arith.Sign
	left, right ball.Ball
	// fractions holds the two sides, if they are known exactly.
	fractions []*big.Rat
}

const displayField = ball.Field(4096)

// gapBits returns an e with |left - right| < 2^e.
func (c comparison) gapBits() int64 {
	if c.sign == arith.Zero {
		return math.MinInt64
	}
	return displayField.Sub(c.left, c.right).Log2()
}

// sides writes both values, with enough digits to tell them apart.
func (c comparison) sides() (left, right string) {
	const shortFraction = 20
	if c.fractions != nil {
		left, right = c.fractions[0].RatString(), c.fractions[1].RatString()
		if max(len(left), len(right)) <= shortFraction {
			return left, right
		}
	}
	write := func(b ball.Ball, digits int) string {
		if n, isSettled := settled(b, digits); isSettled {
			return n.Text
		}
		return fmt.Sprintf("within 1e%d of 0", powerOfTenAbove(b.Log2()))
	}
	for digits := 6; ; digits += 1 + digits/8 {
		left, right = write(c.left, digits), write(c.right, digits)
		if left != right || c.sign == arith.Zero || digits > 1000 {
			return left, right
		}
	}
}

// settled gives a value on a rounding boundary one digit more.
func settled(b ball.Ball, digits int) (decimal.Number, bool) {
	if n, isSettled := decimal.Settled(b, digits); isSettled {
		return n, true
	}
	return decimal.Settled(b, digits+1)
}

func powerOfTenAbove(bits int64) int64 { return int64(math.Floor(float64(bits)*math.Log10(2))) + 1 }

// comparer compares the sides of relations at one point.
type comparer func(*term.Term) (comparison, error)

func compareIn[T any](f arith.Field[T], terms *term.Evaluator[T], enclose func(T) ball.Ball) comparer {
	return func(r *term.Term) (comparison, error) {
		left, err := terms.Value(r.Left)
		if err != nil {
			return comparison{}, err
		}
		right, err := terms.Value(r.Right)
		if err != nil {
			return comparison{}, err
		}
		c := comparison{of: r, sign: arith.Compare(f, left, right), left: enclose(left), right: enclose(right)}
		c.fractions, _ = any([]T{left, right}).([]*big.Rat)
		return c, nil
	}
}

func compareExactly(terms *term.Evaluator[*big.Rat]) comparer {
	compare := compareIn(arith.Rat{}, terms, displayField.FromRat)
	return func(r *term.Term) (comparison, error) {
		if growsTooLong(terms, isLong, r.Left, r.Right) {
			return comparison{}, errTooLong
		}
		return compare(r)
	}
}

var errTooLong = fmt.Errorf("%w: a fraction in them is too long", ErrTooLarge)

func isLong(x *big.Rat) bool {
	const maxBits = 1 << 17
	return x.Num().BitLen()+x.Denom().BitLen() > maxBits
}

// growsTooLong works terms out step by step, to stop before one such as mean("n") ** 10**9 fills the memory.
func growsTooLong[T any](terms *term.Evaluator[T], isLong func(T) bool, wanted ...*term.Term) bool {
	hasNoValue := map[*term.Term]bool{}
	for _, x := range term.Parts(wanted...) {
		if hasNoValue[x.If] || x.If == nil && (hasNoValue[x.Left] || hasNoValue[x.Right]) {
			hasNoValue[x] = true
			continue
		}
		value, err := terms.Value(x)
		hasNoValue[x] = err != nil
		if err == nil && x.Left != nil && isLong(value) {
			return true
		}
	}
	return false
}

func asItIs(b ball.Ball) ball.Ball { return b }

func compareInBalls(f ball.Field, terms *term.Evaluator[ball.Ball]) comparer {
	return compareIn(f, terms, asItIs)
}

// orElse uses the second comparer where the first meets a square root, or too long a fraction.
func (first comparer) orElse(second func() (comparer, error)) comparer {
	return func(r *term.Term) (comparison, error) {
		c, err := first(r)
		if !errors.Is(err, arith.ErrIrrational) && !errors.Is(err, errTooLong) {
			return c, err
		}
		other, err := second()
		if err != nil {
			return c, err
		}
		return other(r)
	}
}

// withoutMeans compares relations among the parameters alone.
func (s *study) withoutMeans(at point) comparer {
	const f = ball.Field(1024)
	inBalls := func() (comparer, error) { return compareInBalls(f, termsAt(s, f, at)), nil }
	return compareExactly(termsAt(s, arith.Rat{}, at)).orElse(inBalls)
}

// solved solves the chain at a stable point, as precisely as is quick.
func (s *study) solved(ctx context.Context, at point) (comparer, error) {
	const smallWork = 1e5
	if s.work > quickWork {
		f := ball64.Field{}
		terms, _, err := solveAt(ctx, s, f, at)
		return compareIn(f, terms, (*ball64.Ball).Big), err
	}
	inBalls := func() (comparer, error) {
		f := ball.Field(256)
		if s.work <= smallWork {
			f = 512
		}
		terms, _, err := solveAt(ctx, s, f, at)
		return compareInBalls(f, terms), err
	}
	if s.space.Width > 0 || s.work > smallWork/10 {
		return inBalls()
	}
	terms, _, err := solveAt(ctx, s, arith.Rat{}, at)
	return compareExactly(terms).orElse(inBalls), err
}
