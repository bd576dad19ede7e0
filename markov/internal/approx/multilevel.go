package approx

// Multilevel aggregation, for chains too wide for elimination (Horton and
// Leutenegger, SIGMETRICS 1994).
//
// A Gauss-Seidel sweep soon balances each state against its neighbours, but
// moves mass across the chain only slowly. So states are grouped along their
// strongest flows, the groups form a smaller chain, and that chain's solution
// rescales each group. The same is done to it in turn. Every step multiplies and
// adds positive numbers, so tiny probabilities keep their relative accuracy.
//
// This gives a first guess. The linear iteration in multigrid.go takes it from there.

import (
	"context"
	"math"
	"sync"

	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// gridLevel is one chain of the multigrid hierarchy.
type gridLevel struct {
	sparse.Inflows
	rate    []wide.Float // of each edge
	leaving []wide.Float // each state's total rate out
	weights []wide.Float
	spare   []wide.Float // see inHalves

	coarser    *gridLevel
	group      []int32 // each state's state in coarser
	coarseEdge []int32 // each edge's edge in coarser, or -1 within a group
	share      []wide.Float
}

// coarsestStates is the size at which a level is solved by elimination.
const coarsestStates = 24

func newGridLevel(rows verified.Rows) *gridLevel {
	n, into := len(rows), sparse.InflowsOf(rows)
	t := &gridLevel{
		Inflows: into,
		rate:    make([]wide.Float, len(into.From)),
		leaving: make([]wide.Float, n),
		weights: make([]wide.Float, n),
	}
	sparse.EachInflow(rows, t.Start, func(edge int32, from int, p *ball64.Ball) {
		t.rate[edge] = wide.Positive(*p)
		t.leaving[from].AddProduct(t.rate[edge], wide.One)
	})
	return t
}

// rows returns the level by outgoing edges.
func (t *gridLevel) rows() sparse.Rows[wide.Float] {
	rows := make(sparse.Rows[wide.Float], len(t.weights))
	for j := range rows {
		for e := t.Start[j]; e < t.Start[j+1]; e++ {
			rows[t.From[e]] = append(rows[t.From[e]], sparse.Transition[wide.Float]{To: j, Probability: t.rate[e]})
		}
	}
	return rows
}

func (t *gridLevel) flow(j int) wide.Float { return t.weights[j].Mul(t.leaving[j]) }

// seed sets the weights to what flows from state 0 along a few paths. Weights that
// start too small soon fill up, while an excess would have to drain across the chain.
func (t *gridLevel) seed(rows verified.Rows) {
	t.weights[0] = wide.One
	seen := make([]bool, len(rows))
	seen[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, step := range rows[queue[0]] {
			if !seen[step.To] {
				seen[step.To] = true
				t.balanceState(t.weights, step.To)
				queue = append(queue, step.To)
			}
		}
	}
	for range 2 {
		t.sweepForth()
		t.sweepBack()
	}
}

// aggregate sets the coarser level's weights and rates from this one's.
func (t *gridLevel) aggregate() {
	c := t.coarser
	clear(c.weights)
	clear(c.rate)
	clear(c.leaving)
	for j, g := range t.group {
		c.weights[g] = c.weights[g].Add(t.weights[j])
	}
	for j, g := range t.group {
		t.share[j] = t.weights[j].Quo(c.weights[g])
	}
	// The edges into a group come from its own members' lists, so cores can share out the groups.
	sparse.InParallel(len(c.weights), len(t.From), func(firstGroup, endGroup int) {
		for j, g := range t.group {
			if int(g) < firstGroup || int(g) >= endGroup {
				continue
			}
			first, end := t.Start[j], t.Start[j+1]
			wide.Scatter(c.rate, t.coarseEdge[first:end], t.share, t.From[first:end], t.rate[first:end])
		}
	})
	wide.AddScaled(c.leaving, wide.One, c.From, c.rate)
}

// balanceState sets a state's weight from what flows into it.
func (t *gridLevel) balanceState(weights []wide.Float, j int) {
	first, end := t.Start[j], t.Start[j+1]
	weights[j] = wide.Gather(weights, t.From[first:end], t.rate[first:end], t.leaving[j])
}

func (t *gridLevel) factorise(ctx context.Context, pinned int) (*factors, error) {
	return factorise(task.Part(ctx, 0, 0), t.rows(), sparse.StatesUpTo(len(t.weights)), pinned)
}

func (t *gridLevel) sweepForth() {
	t.inHalves(func(weights []wide.Float, first, end int) {
		for j := first; j < end; j++ {
			t.balanceState(weights, j)
		}
	})
}

func (t *gridLevel) sweepBack() {
	t.inHalves(func(weights []wide.Float, first, end int) {
		for j := end - 1; j >= first; j-- {
			t.balanceState(weights, j)
		}
	})
}

// inHalves sweeps the halves of a large level side by side. Each sees the other's
// weights as they were before, so the number of cores changes no result.
func (t *gridLevel) inHalves(sweep func(weights []wide.Float, first, end int)) {
	n := len(t.weights)
	if len(t.From) < sparse.WorthSharing {
		sweep(t.weights, 0, n)
		return
	}
	t.spare = append(t.spare[:0], t.weights...)
	var other sync.WaitGroup
	other.Go(func() { sweep(t.spare, n/2, n) })
	sweep(t.weights, 0, n/2)
	other.Wait()
	copy(t.weights[n/2:], t.spare[n/2:])
}

// coarseVisits is how often a cycle visits the next level. That has a quarter of the
// states, so the work stays linear in the number of edges.
const coarseVisits = 2

// cycle improves the weights, up to a common factor.
func (t *gridLevel) cycle(ctx context.Context) error {
	if t.coarser == nil {
		f, err := t.factorise(ctx, len(t.weights)-1)
		if err != nil {
			return err
		}
		t.weights = f.weights()
		return nil
	}
	t.sweepForth()
	t.aggregate()
	for range coarseVisits {
		if err := t.coarser.cycle(ctx); err != nil {
			return err
		}
	}
	for j, g := range t.group {
		t.weights[j] = t.share[j].Mul(t.coarser.weights[g])
	}
	t.sweepBack()
	return nil
}

// Pace says how much care goes into the first guess.
type Pace struct {
	// The guess is good enough once a cycle changes no ratio of weights by more than a factor of e^change.
	change float64
	// The strongest flows shift while the weights are far off. After regrouping at
	// cycle k, the next time is at cycle k·slowing + 2.
	slowing float64
}

// The patient pace is for chains on which the hasty one fails.
var (
	Hasty   = Pace{change: 0.5, slowing: 3}
	Patient = Pace{change: 1e-4, slowing: 1.2}
)

const maxCycles = 400

// settle runs cycles until they change little.
func (t *gridLevel) settle(ctx context.Context, p Pace) error {
	before := make([]wide.Float, len(t.weights))
	nextGrouping := 0
	for cycle := range maxCycles {
		if cycle == nextGrouping {
			nextGrouping = int(p.slowing*float64(cycle)) + 2
			t.regroup()
		}
		copy(before, t.weights)
		if err := t.cycle(ctx); err != nil {
			return err
		}
		if spread(before, t.weights) < p.change {
			break
		}
		if err := task.Step(ctx, float64(cycle)/float64(cycle+8)); err != nil {
			return err
		}
	}
	return nil
}

// spread returns the logarithm of the largest after/before over the smallest.
func spread(before, after []wide.Float) float64 {
	least := after[0].Quo(before[0])
	most := least
	for j, x := range after {
		ratio := x.Quo(before[j])
		if ratio.Less(least) {
			least = ratio
		}
		if most.Less(ratio) {
			most = ratio
		}
	}
	return math.Abs(most.Quo(least).Log())
}
