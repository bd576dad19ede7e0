package approx

// How a level's states are grouped into those of the next.

import (
	"slices"

	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

// partition puts each state in one of count groups.
type partition struct {
	group []int32
	count int
}

// members lists the states of each group, as the sources of its incoming edges.
func (p partition) members() sparse.Inflows {
	m := sparse.Inflows{Start: make([]int32, p.count+1), From: make([]int32, len(p.group))}
	for _, g := range p.group {
		m.Start[g+1]++
	}
	for g := range p.count {
		m.Start[g+1] += m.Start[g]
	}
	next := slices.Clone(m.Start)
	for j, g := range p.group {
		m.From[next[g]] = int32(j)
		next[g]++
	}
	return m
}

// regroup builds the coarser levels for the present weights. Groups have about four states.
func (t *gridLevel) regroup() {
	n := len(t.weights)
	if n <= coarsestStates {
		t.coarser = nil
		return
	}
	p := partition{make([]int32, n), n}
	for j := range p.group {
		p.group[j] = int32(j)
	}
	p = t.pair(t.pair(p))
	if t.coarser == nil {
		t.coarser = &gridLevel{}
	}
	t.link(p)
	t.aggregate()
	t.coarser.regroup()
}

// resized returns a slice of length n, in the old one's storage if that is large enough.
func resized[T any](old []T, n int) []T {
	if n <= cap(old) {
		return old[:n]
	}
	return make([]T, n, n+n/8)
}

// link gives the coarser level a state for each group, and an edge for each pair of groups that one joins.
func (t *gridLevel) link(p partition) {
	c := t.coarser
	members := p.members()
	t.group = p.group
	t.coarseEdge = resized(t.coarseEdge, len(t.From))
	t.share = resized(t.share, len(t.group))
	c.Start = append(c.Start[:0], 0)
	c.From = resized(c.From, len(t.From)/3)[:0]
	latest := slices.Repeat([]int32{-1}, p.count) // the latest edge from each group
	for g := range p.count {
		for _, j := range members.Into(g) {
			for e := t.Start[j]; e < t.Start[j+1]; e++ {
				source := t.group[t.From[e]]
				if int(source) == g {
					t.coarseEdge[e] = -1
					continue
				}
				if latest[source] < c.Start[g] {
					latest[source] = int32(len(c.From))
					c.From = append(c.From, source)
				}
				t.coarseEdge[e] = latest[source]
			}
		}
		c.Start = append(c.Start, int32(len(c.From)))
	}
	c.rate = resized(c.rate, len(c.From))
	c.leaving = resized(c.leaving, p.count)
	c.weights = resized(c.weights, p.count)
}

// feeders adds up the flows into one group from each of the others.
type feeders struct {
	groups []int32
	flow   []float64 // by group, relative to a flow through the group that is fed
}

func (f *feeders) collect(t *gridLevel, p partition, members []int32) {
	for _, g := range f.groups {
		f.flow[g] = 0
	}
	f.groups = f.groups[:0]
	own := p.group[members[0]]
	unit := t.flow(int(members[0]))
	for _, j := range members[1:] {
		unit = unit.Add(t.flow(int(j)))
	}
	perUnit := wide.One.Quo(unit)
	for _, j := range members {
		for e := t.Start[j]; e < t.Start[j+1]; e++ {
			source := p.group[t.From[e]]
			if source == own {
				continue
			}
			if f.flow[source] == 0 {
				f.groups = append(f.groups, source)
			}
			// The small term keeps a flow that underflows from looking like none.
			f.flow[source] += wide.Product(t.weights[t.From[e]], t.rate[e], perUnit) + 0x1p-1000
		}
	}
}

// partner returns a free group that feeds this one strongly, or else the one that feeds it most.
// In a chain that is one class, every group but the whole has a feeder.
func (f *feeders) partner(merged []int32) int32 {
	best, bestFree := f.groups[0], int32(-1)
	var most, mostFree float64
	for _, g := range f.groups {
		if f.flow[g] > most {
			best, most = g, f.flow[g]
		}
		if f.flow[g] > mostFree && merged[g] < 0 {
			bestFree, mostFree = g, f.flow[g]
		}
	}
	if bestFree >= 0 && mostFree >= most/4 {
		return bestFree
	}
	return best
}

// pair merges each group with a partner, which about halves their number.
func (t *gridLevel) pair(p partition) partition {
	if p.count == 1 {
		return p
	}
	members := p.members()
	f := feeders{flow: make([]float64, p.count)}
	merged := slices.Repeat([]int32{-1}, p.count)
	count := int32(0)
	for g := range int32(p.count) {
		if merged[g] >= 0 {
			continue
		}
		f.collect(t, p, members.Into(int(g)))
		partner := f.partner(merged)
		if merged[partner] < 0 {
			merged[partner] = count
			count++
		}
		merged[g] = merged[partner]
	}
	for j, g := range p.group {
		p.group[j] = merged[g]
	}
	return partition{p.group, int(count)}
}
