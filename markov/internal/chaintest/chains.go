package chaintest

import (
	"math/big"
	"math/rand/v2"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
)

// StiffRate is a digit times a power of ten from 10^-span to 1.
func StiffRate(source *rand.Rand, span int) *big.Rat {
	return exact.Mul(big.NewRat(1+source.Int64N(9), 100), arith.PowerOfTen(-source.IntN(span+1)))
}

// StiffRates is a ring with chords. Rows need not sum to 1, since the solvers ignore self-loops.
func StiffRates(source *rand.Rand, states, span int) RatRows {
	rows := make(RatRows, states)
	for i := range rows {
		rows[i] = append(
			rows[i],
			sparse.Transition[*big.Rat]{To: (i + 1) % states, Probability: StiffRate(source, span)},
		)
		for range source.IntN(4) {
			rows[i] = append(
				rows[i],
				sparse.Transition[*big.Rat]{To: source.IntN(states), Probability: StiffRate(source, span)},
			)
		}
	}
	return rows
}

// MetastableRates is a row of metastable sets. Each step up a barrier is 10^steepness times less likely than the
// step down.
func MetastableRates(source *rand.Rand, sets, size, barrier, steepness int) (rows RatRows) {
	down := big.NewRat(1, 10)
	up := exact.Mul(down, arith.PowerOfTen(-steepness))
	for set := range sets {
		first := len(rows)
		for _, row := range StiffRates(source, size, 1) {
			for k := range row {
				row[k].To += first
			}
			rows = append(rows, row)
		}
		for step := 0; set < sets-1 && step < 2*barrier; step++ {
			rows = append(rows, nil)
		}
	}
	for set := range sets - 1 {
		foot := set*(size+2*barrier) + size - 1
		for step := range 2*barrier + 1 {
			forth, back := up, down
			if step > barrier {
				forth, back = down, up
			}
			rows[foot+step] = append(
				rows[foot+step],
				sparse.Transition[*big.Rat]{To: foot + step + 1, Probability: forth},
			)
			rows[foot+step+1] = append(
				rows[foot+step+1],
				sparse.Transition[*big.Rat]{To: foot + step, Probability: back},
			)
		}
	}
	return rows
}

// GridRates is a walk on a square that drifts, and is not reversible.
func GridRates(side int, east, north *big.Rat) (rows RatRows) {
	half := big.NewRat(1, 2)
	for cell := range side * side {
		at := func(dx, dy int) int {
			return min(max(cell/side+dx, 0), side-1)*side + min(max(cell%side+dy, 0), side-1)
		}
		rows = append(rows, []sparse.Transition[*big.Rat]{
			{To: at(1, 0), Probability: east}, {To: at(-1, 1), Probability: exact.Sub(half, east)},
			{To: at(0, 1), Probability: north}, {To: at(0, -1), Probability: exact.Sub(half, north)},
		})
	}
	return rows
}

// DrawHostileRates returns one closed class that is stiff, metastable or a drifting grid.
func DrawHostileRates(t *rapid.T) RatRows {
	source := DrawSource(t)
	switch rapid.SampledFrom([]string{"stiff", "stiff", "metastable", "grid"}).Draw(t, "kind") {
	case "stiff":
		return StiffRates(source, 2+source.IntN(40), rapid.SampledFrom([]int{1, 4, 12, 20, 400}).Draw(t, "span"))
	case "metastable":
		return MetastableRates(source, 2+source.IntN(2), 1+source.IntN(12), 1+source.IntN(8), 1<<source.IntN(7))
	}
	return GridRates(2+source.IntN(6), StiffRate(source, 20), big.NewRat(1+source.Int64N(49), 100))
}

// DrawRow spreads a probability of 1 over a few columns, some of them very thinly.
func DrawRow(t *rapid.T, columns, most int) []*big.Rat {
	row := algebra.Zeros(exact, columns)
	for _, j := range rapid.SliceOfN(rapid.IntRange(0, columns-1), 1, most).Draw(t, "targets") {
		row[j] = big.NewRat(rapid.SampledFrom([]int64{1, 2, 3, 7, 10, 1e5}).Draw(t, "weight"), 1)
	}
	sum := arith.Sum(exact, row)
	return arith.Map(row, func(x *big.Rat) *big.Rat { return exact.Quo(x, sum) })
}

// DrawMatrix returns a sparse stochastic matrix with up to the given number of states.
func DrawMatrix(t *rapid.T, most int) (m arith.Matrix[*big.Rat]) {
	n, width := rapid.IntRange(1, most).Draw(t, "states"), rapid.IntRange(1, 5).Draw(t, "width")
	for range n {
		m = append(m, DrawRow(t, n, width))
	}
	return m
}
