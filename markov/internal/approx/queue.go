package approx

// A rough matrix G for a [verified.Queue].
//
// Newton's method for G needs the E with E = source + Σ Cⱼ·E·Gʲ, which no quick method gives. But let the Cⱼ past C₀
// be their sum times geometric weights with the same mean j. The equation then has one term, and doubling solves it.
// That is exact for G's eigenvalue 1, which is what slows plain iteration near saturation, and close for the others.
// So correcting by it gains a few bits a round at any load.

import (
	"context"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// midpoints drops the radii of a field, which leaves floating point with that field's range.
type midpoints[T any] struct{ arith.Enclosing[T] }

func (f midpoints[T]) Add(a, b T) T { return f.Midpoint(f.Enclosing.Add(a, b)) }
func (f midpoints[T]) Sub(a, b T) T { return f.Midpoint(f.Enclosing.Sub(a, b)) }
func (f midpoints[T]) Mul(a, b T) T { return f.Midpoint(f.Enclosing.Mul(a, b)) }
func (f midpoints[T]) Quo(a, b T) T { return f.Midpoint(f.Enclosing.Quo(a, b)) }

// roughQueue is a queue in a field that rounds, and loses numbers below the floor.
type roughQueue[S any] struct {
	verified.Queue[S]
	f     arith.Field[S]
	floor S
}

// queueLinearisation is the equation for E at a guess z, and its stand-in E = visits·source + climb·E·descend.
type queueLinearisation[S any] struct {
	roughQueue[S]
	z, visits, climb, descend arith.Matrix[S]
}

// iterate starts from the G of a queue with no arrivals. Every guess has unit row sums.
func (r roughQueue[S]) iterate(ctx context.Context) (queueLinearisation[S], error) {
	f := r.f
	draining, err := direct.SumOfPowers(ctx, f, r.Kept, r.Sent.RowSums(f))
	if err != nil {
		return queueLinearisation[S]{}, err
	}
	z, previous := matrix.Product(f, draining, r.Sent), f.FromInt(1)
	tolerance, nearEnough := algebra.Epsilon(f, f.Precision()*3/4), algebra.Epsilon(f, f.Precision()/4)
	for round := range int(f.Precision()) + 200 {
		if err := task.Step(ctx, float64(round)/float64(round+10)); err != nil {
			return queueLinearisation[S]{}, err
		}
		l, err := r.linearise(ctx, z)
		if err != nil {
			return l, err
		}
		// A step of plain iteration, in which nothing is subtracted.
		l.z = matrix.Product(f, l.visits, r.Sent).Scale(f, r.Arrivals.Terms[0])
		step := algebra.Combine(l.z, z, f.Sub)
		size := l.relativeSize(step)
		// The rounding of large entries spills into small ones, which may stall them short of the tolerance.
		hasStalled := algebra.IsLess(f, size, nearEnough) && !algebra.IsLess(f, size, previous)
		if algebra.IsLess(f, size, tolerance) || hasStalled {
			return l, nil
		}
		previous = size
		// Far from G the whole sum may diverge, so early rounds take only part of it.
		steps, err := l.sumOfSteps(ctx, step, round+2)
		if err != nil {
			return l, err
		}
		z = r.stochastic(algebra.Combine(z.Plus(f, steps), l.z, r.keepNear))
	}
	return queueLinearisation[S]{}, ErrNoConvergence
}

// keepNear stops a long step from giving an entry the wrong sign, or a value that the plain step rules out.
func (r roughQueue[S]) keepNear(long, plain S) S {
	least := r.f.Quo(plain, r.f.FromInt(4))
	if algebra.IsLess(r.f, long, least) || !algebra.IsLess(r.f, r.floor, plain) {
		return least
	}
	return long
}

func (r roughQueue[S]) stochastic(m arith.Matrix[S]) arith.Matrix[S] {
	return arith.Map(m, func(row []S) []S {
		sum := arith.Sum(r.f, row)
		return arith.Map(row, func(x S) S { return r.f.Quo(x, sum) })
	})
}

func (r roughQueue[S]) linearise(ctx context.Context, z arith.Matrix[S]) (l queueLinearisation[S], err error) {
	f, at := r.f, matrix.NewPowers(r.f, z, len(r.Arrivals.Terms))
	l = queueLinearisation[S]{roughQueue: r, z: z}
	next := r.Arrivals.Shifted(f)
	h1, sumOfNext := at.Sum(next.Terms), at.Sum(next.Tails(f).Terms)
	h0 := matrix.Product(f, h1, z)
	for i := range h0 {
		h0[i][i] = f.Add(h0[i][i], r.Arrivals.Terms[0])
	}
	l.visits, err = direct.SumOfPowers(ctx, f, r.Serve(f, h0, h1), r.Sent.Scale(f, r.Arrivals.Terms[0]).RowSums(f))
	if err != nil {
		return l, err
	}
	l.climb = matrix.Product(f, l.visits, r.Serve(f, h1.Plus(f, sumOfNext), sumOfNext))

	// The geometric weights are stop·(1 - stop)ʲ⁻¹.
	stop := r.inverseOfMeanClimb()
	stops := arith.Map(z, func([]S) S { return stop })
	repeats, err := direct.SumOfPowers(ctx, f, z.Scale(f, arith.Complement(f, stop)), stops)
	if err != nil {
		return l, err
	}
	l.descend = matrix.Product(f, z, repeats).Scale(f, stop)
	return l, nil
}

// inverseOfMeanClimb is Σ Hⱼ over Σ j·Hⱼ, from j = 1 and with 1 for G.
func (r roughQueue[S]) inverseOfMeanClimb() S {
	f, tails := r.f, r.Arrivals.Tails(r.f)
	sum := arith.Sum(f, tails.Terms)
	if arith.IsZero(f, sum) {
		return f.FromInt(1)
	}
	return f.Quo(sum, f.Add(sum, arith.Sum(f, tails.Tails(f).Terms)))
}

// sumOfSteps sums the series climbᵏ·first·descendᵏ to a few bits, doubling the number of terms in each round.
func (l queueLinearisation[S]) sumOfSteps(
	ctx context.Context,
	first arith.Matrix[S],
	rounds int,
) (arith.Matrix[S], error) {
	f, sum, climb, descend := l.f, first, l.climb, l.descend
	for range rounds {
		term := matrix.Product(f, climb, matrix.Product(f, sum, descend))
		sum = sum.Plus(f, term)
		// Each entry is judged alone, or one that settles at once could hide another that is still doubling.
		if algebra.IsLess(f, l.largestRatio(term, arith.MapMatrix(sum, l.abs)), algebra.Epsilon(f, 6)) ||
			ctx.Err() != nil {
			break
		}
		climb, descend = matrix.Product(f, climb, climb), matrix.Product(f, descend, descend)
	}
	return sum, ctx.Err()
}

// derivative returns F′(z) along e.
func (l queueLinearisation[S]) derivative(e arith.Matrix[S]) arith.Matrix[S] {
	f, n := l.f, len(e)
	pair := l.z.Clone()
	for i := range pair {
		pair[i] = append(pair[i], e[i]...)
	}
	arriving := matrix.NewPowers(f, pair, len(l.Arrivals.Terms)).Sum(l.Arrivals.Terms)
	served := matrix.Product(f, l.Kept, pair)
	for i, row := range l.Sent {
		arith.AddScaled(f, served[i], f.FromInt(1), row)
	}
	return algebra.Columns(matrix.ProductOfPairs(f, served, arriving), n, 2*n)
}

// solve returns about the E with E = source + F′(z)·E. It stops once no entry is off by more than is allowed.
func (l queueLinearisation[S]) solve(ctx context.Context, source, allowed arith.Matrix[S]) (arith.Matrix[S], error) {
	const patience = 4
	f := l.f
	e, defect := arith.NewMatrix(f, len(source), len(source)), source
	least := l.largestRatio(defect, allowed)
	for failures := 0; failures < patience && algebra.IsLess(f, f.FromInt(1), least); {
		step, err := l.sumOfSteps(ctx, matrix.Product(f, l.visits, defect), int(f.Precision()))
		if err != nil {
			return nil, err
		}
		e = e.Plus(f, step)
		defect = algebra.Combine(source.Plus(f, l.derivative(e)), e, f.Sub)
		// Early rounds may make matters worse, and late ones are lost in rounding.
		size := l.largestRatio(defect, allowed)
		if !algebra.IsLess(f, f.Mul(size, f.FromInt(9)), f.Mul(least, f.FromInt(8))) {
			failures++
		}
		least = size
	}
	return e, nil
}

// relativeSize measures each entry against the guess's own.
func (l queueLinearisation[S]) relativeSize(m arith.Matrix[S]) S { return l.largestRatio(m, l.z) }

// largestRatio returns the largest |top/bottom|, over the entries of bottom that are above the floor.
func (r roughQueue[S]) largestRatio(top, bottom arith.Matrix[S]) S {
	f := r.f
	largest := f.FromInt(0)
	for i, row := range top {
		for j, x := range row {
			x = r.abs(x)
			if algebra.IsLess(f, r.floor, bottom[i][j]) && algebra.IsLess(f, f.Mul(largest, bottom[i][j]), x) {
				largest = f.Quo(x, bottom[i][j])
			}
		}
	}
	return largest
}

func (r roughQueue[S]) abs(x S) S {
	if r.f.Sign(x) == arith.Negative {
		return arith.Neg(r.f, x)
	}
	return x
}

// smallest returns the least entry that is above the floor, or 1.
func (r roughQueue[S]) smallest(m arith.Matrix[S]) S {
	least := r.f.FromInt(1)
	for _, row := range m {
		for _, x := range row {
			if algebra.IsLess(r.f, r.floor, x) && algebra.IsLess(r.f, x, least) {
				least = x
			}
		}
	}
	return least
}
