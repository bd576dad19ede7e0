package markov

// The guesses that bound_passage.go checks. Only inFloat64 has to be rigorous, since the check reads its rates.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/task"
)

// floatJumps are [jumps] in float64. Each entry is rounded up, unless it underflows. down has G's columns.
type floatJumps struct {
	down, local, up dense.Matrix
	columns         []int
}

func (j jumps) inFloat64() floatJumps {
	convert := func(rows ballRows) dense.Matrix {
		m := dense.New(len(rows), len(rows))
		for i, row := range rows {
			for _, t := range row {
				m.Row(i)[t.To] = t.Probability.Size().Float64()
			}
		}
		return m
	}
	return floatJumps{convert(j.down).PickColumns(j.columns), convert(j.local), convert(j.up), j.columns}
}

// maxDoublings reaches 2⁶⁴ levels, which is beyond any drift that float64 can resolve.
const maxDoublings = 64

// negligibleBeside reports whether adding term changes no entry of sum.
func negligibleBeside(term, sum dense.Matrix) bool {
	return term.All(sum, func(term, sum float64) bool { return math.Abs(term) <= 0x1p-50*math.Abs(sum) })
}

// passage returns G by cyclic reduction. It does without the shift of [cyclicReduction],
// which is quicker but leaves noise in place of G's smallest entries.
func (b floatJumps) passage(ctx context.Context) (dense.Matrix, error) {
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
			visits, err := direct.SumOfPowersInFloat64(b.returns(gain), b.down.RowSums())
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

// returns gives Local + Up·G, from Up·G.
func (b floatJumps) returns(gain dense.Matrix) dense.Matrix {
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

func (b floatJumps) linearise(z dense.Matrix) linearisation {
	visits := b.returns(b.up.Times(z))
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
