// Package verified bounds the error of a solution that somebody else found.
//
// Each check takes a chain, whose balls contain the true rates, and a proposal. It returns balls that contain the
// true solution, or [ErrNoBound]. It assumes nothing about the proposal, so a poor solver gives a wide bound or
// none, and never a wrong one. The package imports no solver.
package verified

import (
	"fmt"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
)

// ErrNoBound is the refusal of a proposal. It is an [arith.ErrPrecision].
var ErrNoBound = fmt.Errorf("%w: no bound on the error of the float64 solution was found", arith.ErrPrecision)

// Rows are a chain's rates or probabilities.
type Rows = sparse.Rows[*ball64.Ball]

type transition = sparse.Transition[*ball64.Ball]
