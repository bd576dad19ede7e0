package markov

import "slices"

// inflows is a graph stored by incoming edges, without self-loops.
type inflows struct {
	start []int32 // the edges into state j are start[j]..start[j+1]
	from  []int32
}

func inflowsOf[T any](rows [][]Transition[T]) inflows {
	n := len(rows)
	m := inflows{start: make([]int32, n+1)}
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				m.start[t.To+1]++
			}
		}
	}
	for j := range n {
		m.start[j+1] += m.start[j]
	}
	m.from = make([]int32, m.start[n])
	eachInflow(rows, m.start, func(edge int32, from int, _ T) { m.from[edge] = int32(from) })
	return m
}

// eachInflow visits each transition between different states, with its number as an incoming edge.
func eachInflow[T any](rows [][]Transition[T], start []int32, visit func(edge int32, from int, probability T)) {
	next := slices.Clone(start)
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				visit(next[t.To], i, t.Probability)
				next[t.To]++
			}
		}
	}
}

// into lists the states that lead to j.
func (m inflows) into(j int) []int32 { return m.from[m.start[j]:m.start[j+1]] }
