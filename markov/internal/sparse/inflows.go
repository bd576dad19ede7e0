package sparse

import "slices"

// Inflows is a graph stored by incoming edges, without self-loops.
type Inflows struct {
	Start []int32 // the edges into state j are start[j]..start[j+1]
	From  []int32
}

// InflowsOf reverses the edges of a chain.
func InflowsOf[T any](rows Rows[T]) Inflows {
	n := len(rows)
	m := Inflows{Start: make([]int32, n+1)}
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				m.Start[t.To+1]++
			}
		}
	}
	for j := range n {
		m.Start[j+1] += m.Start[j]
	}
	m.From = make([]int32, m.Start[n])
	EachInflow(rows, m.Start, func(edge int32, from int, _ T) { m.From[edge] = int32(from) })
	return m
}

// EachInflow visits each transition between different states, with its number as an incoming edge.
func EachInflow[T any](rows Rows[T], start []int32, visit func(edge int32, from int, probability T)) {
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

// Into lists the states that lead to j.
func (m Inflows) Into(j int) []int32 { return m.From[m.Start[j]:m.Start[j+1]] }
