package sparse

// Reachable marks the states that start leads to, itself included.
func Reachable[T any](rows Rows[T], start int) []bool {
	reached := make([]bool, len(rows))
	reached[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, t := range rows[queue[0]] {
			if !reached[t.To] {
				reached[t.To] = true
				queue = append(queue, t.To)
			}
		}
	}
	return reached
}

// Depth returns one more than the most steps that it takes to reach a state from state 0.
func Depth[T any](rows Rows[T]) (layers int) {
	reached := make([]bool, len(rows))
	reached[0] = true
	for layer := []int{0}; len(layer) > 0; layers++ {
		var next []int
		for _, state := range layer {
			for _, t := range rows[state] {
				if !reached[t.To] {
					reached[t.To] = true
					next = append(next, t.To)
				}
			}
		}
		layer = next
	}
	return layers
}

// ReachableStates lists the states that start leads to, in ascending order.
func ReachableStates[T any](rows Rows[T], start int) (states []int) {
	for state, isReached := range Reachable(rows, start) {
		if isReached {
			states = append(states, state)
		}
	}
	return states
}
