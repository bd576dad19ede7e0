package markov

// Multilevel aggregation, for chains too wide for elimination (Horton and
// Leutenegger, SIGMETRICS 1994).
//
// A Gauss-Seidel sweep soon balances each state against its neighbours, but
// moves mass across the chain only slowly. So states are paired along their
// strongest flows, the pairs form a chain half the size, and that chain's
// solution rescales each pair. The same is done to it in turn. Every step
// multiplies and adds positive numbers, so tiny probabilities keep their
// relative accuracy.

import "slices"

// smallest keeps weights and rates clear of underflow.
const smallest = 1e-290

// tier is one chain of the hierarchy, stored by incoming edges without self-loops.
type tier struct {
	start   []int32 // the edges into state j are start[j]..start[j+1]
	from    []int32
	rate    []float64
	leaving []float64 // each state's total rate out
	weights []float64

	coarser    *tier
	group      []int32 // each state's state in coarser
	coarseEdge []int32 // each edge's edge in coarser, or -1 within a group
	share      []float64
}

func newTier(rows [][]Transition[float64]) *tier {
	n := len(rows)
	t := &tier{start: make([]int32, n+1), leaving: make([]float64, n), weights: slices.Repeat([]float64{1 / float64(n)}, n)}
	for i, row := range rows {
		for _, step := range row {
			if step.To != i {
				t.start[step.To+1]++
			}
		}
	}
	for j := range n {
		t.start[j+1] += t.start[j]
	}
	t.from, t.rate = make([]int32, t.start[n]), make([]float64, t.start[n])
	next := slices.Clone(t.start)
	for i, row := range rows {
		for _, step := range row {
			if step.To != i {
				t.from[next[step.To]], t.rate[next[step.To]] = int32(i), step.Probability
				t.leaving[i] += step.Probability
				next[step.To]++
			}
		}
	}
	return t
}

// regroup builds the coarser tiers for the present weights.
func (t *tier) regroup() {
	groups := t.pair()
	if groups == 1 {
		t.coarser = nil
		return
	}
	members := make([][]int32, groups)
	for j, g := range t.group {
		members[g] = append(members[g], int32(j))
	}
	c := &tier{start: make([]int32, 1, groups+1), leaving: make([]float64, groups), weights: make([]float64, groups)}
	t.coarser, t.coarseEdge, t.share = c, make([]int32, len(t.from)), make([]float64, len(t.group))
	latest := slices.Repeat([]int32{-1}, int(groups)) // the latest edge from each group
	for g, states := range members {
		for _, j := range states {
			for e := t.start[j]; e < t.start[j+1]; e++ {
				source := t.group[t.from[e]]
				if int(source) == g {
					t.coarseEdge[e] = -1
					continue
				}
				if latest[source] < c.start[g] {
					latest[source], c.from = int32(len(c.from)), append(c.from, source)
				}
				t.coarseEdge[e] = latest[source]
			}
		}
		c.start = append(c.start, int32(len(c.from)))
	}
	c.rate = make([]float64, len(c.from))
	t.aggregate()
	c.regroup()
}

// pair puts each state with a free one that feeds it strongly, or else in the
// group of the one that feeds it most. It returns the number of groups.
func (t *tier) pair() (groups int32) {
	t.group = slices.Repeat([]int32{-1}, len(t.weights))
	for j := range t.group {
		if t.group[j] >= 0 {
			continue
		}
		var best, bestFree int32
		most, mostFree := -1.0, -1.0
		for e := t.start[j]; e < t.start[j+1]; e++ {
			flow := t.weights[t.from[e]] * t.rate[e]
			if flow > most {
				best, most = t.from[e], flow
			}
			if flow > mostFree && t.group[t.from[e]] < 0 {
				bestFree, mostFree = t.from[e], flow
			}
		}
		if mostFree >= most/4 {
			t.group[j], t.group[bestFree] = groups, groups
			groups++
		} else {
			t.group[j] = t.group[best]
		}
	}
	return groups
}

// aggregate sets the coarser tier's weights and rates from this one's.
func (t *tier) aggregate() {
	c := t.coarser
	clear(c.weights)
	clear(c.rate)
	clear(c.leaving)
	for j, g := range t.group {
		c.weights[g] += t.weights[j]
	}
	for j, g := range t.group {
		t.share[j] = t.weights[j] / c.weights[g]
	}
	for e, coarse := range t.coarseEdge {
		if coarse >= 0 {
			c.rate[coarse] += t.share[t.from[e]] * t.rate[e]
		}
	}
	for e, source := range c.from {
		c.rate[e] = max(c.rate[e], smallest)
		c.leaving[source] += c.rate[e]
	}
}

func (t *tier) balance(j int) {
	inflow, rates := 0.0, t.rate[t.start[j]:t.start[j+1]]
	for k, source := range t.from[t.start[j]:t.start[j+1]] {
		inflow += t.weights[source] * rates[k]
	}
	t.weights[j] = max(inflow/t.leaving[j], smallest)
}

// cycle improves the weights and leaves them summing to 1. Every second tier
// visits the next twice, which keeps the work linear in the number of edges.
func (t *tier) cycle(visits int) {
	for j := range t.weights {
		t.balance(j)
	}
	if t.coarser != nil {
		t.aggregate()
		for range visits {
			t.coarser.cycle(3 - visits)
		}
		for j, g := range t.group {
			t.weights[j] = t.share[j] * t.coarser.weights[g]
		}
	}
	total := 0.0
	for j := len(t.weights) - 1; j >= 0; j-- {
		t.balance(j)
		total += t.weights[j]
	}
	for j, weight := range t.weights {
		t.weights[j] = max(weight/total, smallest)
	}
}
