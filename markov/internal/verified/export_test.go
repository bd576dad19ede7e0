package verified

import (
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
)

// OnePhase takes its rates as they are given, without scaling them to sum to 1.
func OnePhase(down, local, up *ball64.Ball) *QBD {
	only := func(rate *ball64.Ball) Rows { return Rows{{{To: 0, Probability: rate}}} }
	return &QBD{down: only(down), local: only(local), up: only(up), columns: []int{0}, support: []sparse.Set{{1}}}
}

// EncloseWithResidual takes the bound on the residual on trust.
func (q *QBD) EncloseWithResidual(z dense.Pair, residual, radius dense.Matrix) (matrix.Balls, error) {
	return Centre{q, z, residual}.Enclose(radius)
}
