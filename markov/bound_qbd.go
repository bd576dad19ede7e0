package markov

// A stable QBD in ball64. Once G is enclosed, every other step is a finite system for bound.go.
//
// With U = Local + Up·G, the levels satisfy
//
//	π₁ = π₀·BoundaryUp + π₁·U,    πₖ = πₖ₋₁·Up + πₖ·U.
//
// The first of these, with level 0's own balance, is a finite chain on levels 0 and 1.
// Adding them all up gives, for a = Σ πₖ and m = Σ k·πₖ over k ≥ 1, and with W = I - U - Up,
//
//	a·W = π₀·BoundaryUp,    m·W = π₀·BoundaryUp + a·Up.

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// boundTail encloses G, and so U and W.
func boundTail(ctx context.Context, q *QBD[*ball64.Ball]) (tail[*ball64.Ball], error) {
	// A finite step's error is multiplied by the later ones, so none stops early.
	f := ball64.Field{}
	down, local, up := sparse.FromMatrix(f, q.b.Down), sparse.FromMatrix(f, q.b.Local), sparse.FromMatrix(f, q.b.Up)
	j := newJumps(down, local, up)
	g, err := j.boundPassage(ctx, sparse.SupportOfG(f, q.b.Down, q.b.Local, q.b.Up))
	if err != nil {
		return tail[*ball64.Ball]{}, err
	}
	returns := returnsThrough(g, j.columns, local, up)
	solver := func(entering []*ball64.Ball) levelSolver[*ball64.Ball] {
		return newLevelSums(down, up, returns, entering).solve
	}
	return tail[*ball64.Ball]{f, returns, solver}, nil
}

func boundLevels(ctx context.Context, q *QBD[*ball64.Ball]) (*Levels[*ball64.Ball], error) {
	t, err := boundTail(task.Part(ctx, 0, 0.8), q)
	if err != nil {
		return nil, err
	}
	f, boundary := t.f, len(q.b.BoundaryLocal)
	lowest, err := newChain(f, lowestLevels(q, t.returns)).Stationary(task.Part(ctx, 0.8, 0.9))
	if err != nil {
		return nil, err
	}
	zero, first := lowest.weights[:boundary], lowest.weights[boundary:]

	entering := q.b.BoundaryUp.LeftTimes(f, zero)
	solve := t.solver(entering)
	above, err := solve(task.Part(ctx, 0.9, 0.95), entering)
	if err != nil {
		return nil, err
	}
	climbing := q.b.Up.LeftTimes(f, above)
	arith.AddScaled(f, climbing, f.FromInt(1), entering)
	weighted, err := solve(task.Part(ctx, 0.95, 1), climbing)
	if err != nil {
		return nil, err
	}
	rate := rememberRate(func(ctx context.Context) (arith.Matrix[*ball64.Ball], error) {
		return slowRate(ctx, q, t.returns)
	})
	levels, err := newLevels(q.f, zero, first, above, arith.Sum(f, weighted), rate)
	if len(first) > quickRatePhases {
		down, up := sparse.FromMatrix(f, q.b.Down), sparse.FromMatrix(f, q.b.Up)
		levels.next = climber(q.b.Up, down, make(ballRows, len(up)), t.returns)
		levels.allAbove = climber(q.b.Up, down, up, t.returns)
	}
	return levels, err
}

// quickRatePhases is the size up to which R takes a fraction of a second.
const quickRatePhases = 64

// climber solves x·(I - U - rising) = level·Up. With no rising, x is the next level, and with Up it is the sum of
// all higher ones. The system depends on which phases the source has, so it is set up again when those change.
func climber(up arith.Matrix[*ball64.Ball], down, rising, returns ballRows) levelSolver[*ball64.Ball] {
	var lock sync.Mutex
	var sums *levelSums
	var entered []bool
	return func(ctx context.Context, level []*ball64.Ball) ([]*ball64.Ball, error) {
		lock.Lock()
		defer lock.Unlock()
		source := up.LeftTimes(ball64.Field{}, level)
		entering := arith.Map(source, func(p *ball64.Ball) bool { return p.Sign() != arith.Zero })
		if !slices.Equal(entering, entered) {
			sums, entered = newLevelSums(down, rising, returns, source), entering
		}
		return sums.solve(ctx, source)
	}
}

// returnsThrough gives U = Local + Up·G. An entry may be listed twice.
func returnsThrough(g matrix.Balls, columns []int, local, up ballRows) ballRows {
	returns := make(ballRows, len(g))
	sparse.InParallel(len(g), len(g)*len(columns), func(first, end int) {
		for i := first; i < end; i++ {
			gain := make([]ball64.Ball, len(columns))
			matrix.AddRowProduct(gain, up[i], g)
			returns[i] = slices.Grow(slices.Clone(local[i]), len(columns))
			for k, column := range columns {
				if gain[k].Sign() != arith.Zero {
					returns[i] = append(returns[i], sparse.Transition[*ball64.Ball]{To: column, Probability: &gain[k]})
				}
			}
		}
	})
	return returns
}

// lowestLevels is the chain as seen on levels 0 and 1, in that order.
func lowestLevels(q *QBD[*ball64.Ball], returns ballRows) ballRows {
	toZero := slices.Concat(sparse.FromMatrix(q.f, q.b.BoundaryLocal), sparse.FromMatrix(q.f, q.b.BoundaryDown))
	toFirst := slices.Concat(sparse.FromMatrix(q.f, q.b.BoundaryUp), returns)
	for i, row := range toFirst {
		toZero[i] = slices.Grow(toZero[i], len(row))
		for _, t := range row {
			t.To += len(q.b.BoundaryLocal)
			toZero[i] = append(toZero[i], t)
		}
	}
	return toZero
}

// slowRate returns R = Up·(I - U)⁻¹, which only [Levels] needs.
// If the bounds are too wide for that, every entry is the whole line.
func slowRate(ctx context.Context, q *QBD[*ball64.Ball], returns ballRows) (arith.Matrix[*ball64.Ball], error) {
	f := q.f
	u := arith.NewMatrix(f, len(returns), len(returns))
	for i, row := range returns {
		for _, t := range row {
			u[i][t.To] = f.Add(u[i][t.To], t.Probability)
		}
	}
	visits, err := direct.SumOfPowers(ctx, f, u, q.b.Down.RowSums(f))
	if errors.Is(err, arith.ErrPrecision) {
		return arith.MapMatrix(u, func(*ball64.Ball) *ball64.Ball { return new(ball64.Ldexp(math.NaN(), 0)) }), nil
	}
	if err != nil {
		return nil, err
	}
	return q.rateFromVisits(ctx, visits)
}

// levelSums solves x·W = source.
type levelSums struct {
	// phases are those that the chain visits above level 0. In the others x is exactly zero.
	phases []int
	// rows are U + Up on those phases.
	rows ballRows
	// leaving is W's diagonal.
	leaving []ball64.Ball
	// inverse is about that of W with each row divided by its diagonal.
	inverse dense.Matrix
}

func newLevelSums(down, up, returns ballRows, entering []*ball64.Ball) *levelSums {
	n := len(up)
	rows := make(ballRows, n)
	for i := range rows {
		rows[i] = slices.Concat(returns[i], up[i])
	}
	phases := sparse.ReachableStates(append(rows, sparseRow(entering)), n)
	s := &levelSums{phases: phases[:len(phases)-1]}
	s.rows = sparse.Restrict(rows, s.phases)
	s.inverse = dense.New(len(s.rows), len(s.rows))
	for i, phase := range s.phases {
		// G's rows sum to 1, so W's sum to the chance of a step down less that of a step up.
		leaving := matrix.RowSum(down[phase]).Sub(matrix.RowSum(up[phase]))
		for _, t := range s.rows[i] {
			if t.To != i {
				leaving = leaving.Add(*t.Probability)
			}
		}
		s.leaving = append(s.leaving, leaving)
		for _, t := range s.rows[i] {
			s.inverse.Row(i)[t.To] -= wide.Midpoint(*t.Probability).Quo(wide.Midpoint(leaving)).Float64()
		}
		s.inverse.Row(i)[i] = 1
	}
	s.inverse.Invert()
	return s
}

func sparseRow(entries []*ball64.Ball) []sparse.Transition[*ball64.Ball] {
	return sparse.FromMatrix(ball64.Field{}, arith.Matrix[*ball64.Ball]{entries})[0]
}

// solve adds a pinned state of weight 1, whose row is the source.
func (s *levelSums) solve(ctx context.Context, source []*ball64.Ball) ([]*ball64.Ball, error) {
	x := slices.Repeat([]*ball64.Ball{{}}, len(source))
	if len(s.phases) == 0 {
		return x, nil
	}
	source = arith.Map(s.phases, func(phase int) *ball64.Ball { return source[phase] })
	rows := append(slices.Clone(s.rows), sparseRow(source))
	b := newBalance(rows, sparse.InflowsOf(rows))
	b.pinned = len(s.rows)
	copy(b.leaving, s.leaving)

	roughSource := arith.Map(source, func(p *ball64.Ball) wide.Float { return wide.Positive(*p) })
	guess := s.respond(append(roughSource, wide.Float{}))
	guess[b.pinned] = wide.One
	solved, err := b.enclose(ctx, guess, s.solveRoughly, 0)
	if err != nil {
		return nil, err
	}
	for i, phase := range s.phases {
		x[phase] = solved[i]
	}
	return x, nil
}

// solveRoughly is a [roughSolver].
func (s *levelSums) solveRoughly(ctx context.Context, source []wide.Float, _ float64) ([]wide.Float, error) {
	return s.respond(source), ctx.Err()
}

// respond returns about source·W⁻¹. Both have a last entry for the pinned state, which plays no part.
func (s *levelSums) respond(source []wide.Float) []wide.Float {
	n := len(s.phases)
	z := make([]wide.Float, n+1)
	var unit wide.Float
	for _, x := range source[:n] {
		unit = unit.Add(x.Abs())
	}
	if unit == (wide.Float{}) {
		return z
	}
	inUnits := arith.Map(source[:n], func(x wide.Float) float64 { return x.Quo(unit).Float64() })
	row := dense.From([][]float64{inUnits})
	for i, flow := range row.Times(s.inverse).Row(0) {
		// A flow that underflows is left a trace, since the bound needs positive weights.
		z[i] = wide.From(flow + dense.Underflow).Mul(unit).Quo(wide.Midpoint(s.leaving[i]))
	}
	return z
}
