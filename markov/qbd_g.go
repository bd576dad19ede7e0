package markov

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// G[i][j] is the probability that the chain, started in phase i, is in phase j when
// it first comes down one level. It is the least non-negative solution of
//
//	G = Down + Local·G + Up·G²
//
// and in a stable chain its rows sum to 1. U = Local + Up·G has the probabilities of being back at a level
// before dropping below it, and R = Up·(I - U)⁻¹ (Latouche and Ramaswami, Introduction to Matrix Analytic
// Methods, 1999, chapters 6 and 8).

// sojourn returns (I - U)⁻¹, the expected visits to each phase of a level before the chain drops below it, and R.
func (q *QBD[T]) sojourn(ctx context.Context) (visits, rate arith.Matrix[T], err error) {
	if b, isFloat64 := any(q.b).(Blocks[float64]); isFloat64 {
		visits, rate, err := approx.ShiftedReduction(ctx, b.Down, b.Local, b.Up)
		return any(visits).([][]T), any(rate).([][]T), err
	}
	f := q.f
	g, err := q.matrixG(ctx)
	if err != nil {
		return nil, nil, err
	}
	visits, err = direct.SumOfPowers(ctx, f, q.matrixU(g), q.b.Down.RowSums(f))
	if err != nil {
		return nil, nil, err
	}
	rate, err = q.rateFromVisits(ctx, visits)
	return visits, rate, err
}

// matrixG returns G. An exact field holds it only in special cases.
func (q *QBD[T]) matrixG(ctx context.Context) (arith.Matrix[T], error) {
	if q.f.Precision() > 0 {
		return direct.LogarithmicReduction(ctx, q.f, q.b.Down, q.b.Local, q.b.Up)
	}
	if g := direct.RankOneG(q.f, q.b.Down); g != nil {
		return g, nil
	}
	fractions, isRat := any(q).(*QBD[*big.Rat])
	if !isRat {
		return nil, fmt.Errorf("%w: the down block has rank above 1", arith.ErrIrrational)
	}
	enclose := func(f ball.Field) (arith.Matrix[ball.Ball], error) {
		b := MapBlocks(fractions.b, f.FromRat)
		return direct.LogarithmicReduction(ctx, f, b.Down, b.Local, b.Up)
	}
	g, err := rationalG(len(q.b.Down), enclose, fractions.image)
	return any(g).(arith.Matrix[T]), err
}

func (q *QBD[T]) matrixU(g arith.Matrix[T]) arith.Matrix[T] {
	return q.b.Local.Plus(q.f, q.b.Up.Times(q.f, g))
}

// image returns the right side of G's equation.
func (q *QBD[T]) image(g arith.Matrix[T]) arith.Matrix[T] {
	return q.b.Down.Plus(q.f, q.matrixU(g).Times(q.f, g))
}

// rationalG guesses G from ever finer enclosures, and has each guess checked against the right side of its equation.
func rationalG(
	phases int,
	enclose func(ball.Field) (arith.Matrix[ball.Ball], error),
	image func(arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat],
) (arith.Matrix[*big.Rat], error) {
	const mostBits = 4096
	for f := ball.Field(256); f <= mostBits; f *= 4 {
		bounds, err := enclose(f)
		if errors.Is(err, arith.ErrPrecision) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if g := arith.MapMatrix(bounds, approx.SimplestFraction); verified.IsG(g, phases, image) {
			return g, nil
		}
	}
	return nil, fmt.Errorf("%w: the answer is algebraic, and a search to %d bits found no fraction",
		arith.ErrIrrational, mostBits)
}

// encloseG has a proposal for G checked.
func encloseG(ctx context.Context, equation *verified.QBD) (matrix.Balls, error) {
	solver, err := approx.SolveQBD(task.Part(ctx, 0, 0.7), equation)
	if err != nil {
		return nil, err
	}
	centre, err := equation.About(solver.Centre)
	if err != nil {
		return nil, err
	}
	radius, err := solver.Radius(task.Part(ctx, 0.75, 0.95), centre.Residual())
	if err != nil {
		return nil, err
	}
	return centre.Enclose(radius)
}

// encloseU returns the rows of U, from those of the repeating blocks.
func encloseU(ctx context.Context, b Blocks[*ball64.Ball], down, up verified.Rows) (verified.Rows, error) {
	f := ball64.Field{}
	local := sparse.FromMatrix(f, b.Local)
	equation := verified.NewQBD(down, local, up, sparse.SupportOfG(f, b.Down, b.Local, b.Up))
	g, err := encloseG(ctx, equation)
	if err != nil {
		return nil, err
	}
	return rowsOfU(g, equation.Columns(), local, up), nil
}

// rowsOfU returns Local + Up·G, where g has the given columns. An entry may be listed twice.
func rowsOfU(g matrix.Balls, columns []int, local, up verified.Rows) verified.Rows {
	u := make(verified.Rows, len(g))
	sparse.InParallel(len(g), len(g)*len(columns), func(first, end int) {
		for i := first; i < end; i++ {
			gain := make([]ball64.Ball, len(columns))
			matrix.AddRowProduct(gain, up[i], g)
			u[i] = slices.Grow(slices.Clone(local[i]), len(columns))
			for k, column := range columns {
				if gain[k].Sign() != arith.Zero {
					u[i] = append(u[i], sparse.Transition[*ball64.Ball]{To: column, Probability: &gain[k]})
				}
			}
		}
	})
	return u
}
