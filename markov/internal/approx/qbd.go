package approx

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// QBD proposes a centre and a radius for the matrix G of a [verified.QBD].
type QBD struct {
	// Centre is Z.
	Centre dense.Pair
	linear linearisation
}

// SolveQBD finds the centre by cyclic reduction. One step of Newton's method takes it beyond float64.
func SolveQBD(ctx context.Context, q *verified.QBD) (QBD, error) {
	down, local, up := q.UpperBlocks()
	blocks := jumps{down.PickColumns(q.Columns()), local, up, q.Columns()}
	guess, err := blocks.cyclicReduction(task.Part(ctx, 0, 0.7))
	if err != nil {
		return QBD{}, err
	}
	linear := blocks.linearise(guess)
	residual, err := q.Residual(dense.Pair{High: guess, Low: dense.New(len(up.Rows()), len(blocks.columns))})
	if err != nil {
		return QBD{}, err
	}
	step, err := linear.solve(task.Part(ctx, 0.7, 1), residual.Floats(ball64.Ball.Float64))
	if err != nil {
		return QBD{}, err
	}
	low := step.Combine(guess, func(low, high float64) float64 { return max(low, -high) })
	return QBD{dense.Pair{High: guess, Low: low}, linear}, nil
}

// Radius returns twice the error that a residual of this size causes, to first order.
func (q QBD) Radius(ctx context.Context, residual dense.Matrix) (dense.Matrix, error) {
	radius, err := q.linear.solve(ctx, residual)
	radius.Scale(2)
	return radius, err
}

// jumps are the blocks of a [verified.QBD] in float64. down has G's columns.
type jumps struct {
	down, local, up dense.Matrix
	columns         []int
}

// maxDoublings reaches 2⁶⁴ levels, which is beyond any drift that float64 can resolve.
const maxDoublings = 64

// negligibleBeside reports whether adding term changes no entry of sum.
func negligibleBeside(term, sum dense.Matrix) bool {
	return term.All(sum, func(term, sum float64) bool { return math.Abs(term) <= 0x1p-50*math.Abs(sum) })
}

// cyclicReduction returns G. It does without the shift of [ShiftedReduction],
// which is quicker but leaves noise in place of G's smallest entries.
func (b jumps) cyclicReduction(ctx context.Context) (dense.Matrix, error) {
	down, local, up := b.down, b.local.Clone(), b.up
	// gain converges to Up·G.
	gain := dense.New(len(up.Rows()), len(b.columns))
	for round := range maxDoublings {
		if err := task.Step(ctx, float64(round)/float64(round+4)); err != nil {
			return gain, err
		}
		exits := down.RowSums()
		floats.Add(exits, up.RowSums())
		wait, err := direct.SumOfPowersInFloat64(local.Clone(), exits)
		if err != nil {
			return gain, err
		}
		thenDown := wait.Times(down)
		back := up.Times(thenDown)
		gain.Add(back)
		if negligibleBeside(back, gain) {
			visits, err := direct.SumOfPowersInFloat64(b.matrixU(gain), b.down.RowSums())
			return visits.Times(b.down), err
		}
		thenUp := wait.Times(up)
		addToColumns(local, 1, back, b.columns)
		local.Add(down.Times(thenUp.PickRows(b.columns)))
		up = up.Times(thenUp)
		down = down.Times(thenDown.PickRows(b.columns))
	}
	return gain, ErrNoConvergence
}

// matrixU returns Local + Up·G, from Up·G.
func (b jumps) matrixU(gain dense.Matrix) dense.Matrix {
	sum := b.local.Clone()
	addToColumns(sum, 1, gain, b.columns)
	return sum
}

// linearisation is the equation E = source + Local·E + Up·(Z·E + E·Z), in the form E = visits·source + climb·E·Z.
type linearisation struct {
	visits, climb dense.Matrix
	// descend is Z's rows for the phases that it can enter.
	descend dense.Matrix
}

// headroom inflates the terms in E, so that a solution still has room for the rounding of its check.
const headroom = 1 + 0x1p-36

func (b jumps) linearise(z dense.Matrix) linearisation {
	visits := b.matrixU(b.up.Times(z))
	visits.Scale(-headroom)
	for i, row := range visits.Rows() {
		row[i]++
	}
	visits.Invert()
	climb := visits.Times(b.up)
	climb.Scale(headroom)
	return linearisation{visits, climb, z.PickRows(b.columns)}
}

// solve sums the series climbᵏ·visits·source·Zᵏ, doubling the number of terms in each round.
func (l linearisation) solve(ctx context.Context, source dense.Matrix) (dense.Matrix, error) {
	sum, climb, descend := l.visits.Times(source), l.climb, l.descend
	for round := range maxDoublings {
		if err := task.Step(ctx, float64(round)/float64(round+4)); err != nil {
			return sum, err
		}
		term := climb.Times(sum.Times(descend))
		sum.Add(term)
		if negligibleBeside(term, sum) {
			return sum, nil
		}
		climb = climb.Times(climb)
		descend = descend.Times(descend)
	}
	return sum, ErrNoConvergence
}
