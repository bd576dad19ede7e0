// Package proof decides whether formulas hold of the network's Markov chain.
//
// A [World] is a family of networks, with the names that a formula may use
// there. The same code builds it from fractions, to find counterexamples, and
// from symbols, to prove. Besides the sheet's symbols and g, the chain supplies
//
//	chain_step(x1, …)         g one slot later
//	chain_next(q1, …, x1, …)  the generating function one slot after state q
//	chain_det(x)              det(I - A(x)), where A(x) = Down/x + Local + Up·x
//	chain_throughput          at saturation
//	chain_drift               the mean step of a long source queue
//	chain_delay, chain_empty, chain_queue_1, …
package proof

import (
	"fmt"
	"slices"
	"strings"

	"relayproof/arith/expr"
)

// Law says what distribution of the queues g stands for.
type Law int

const (
	// Arbitrary is any distribution at all. With three hops, the probability
	// that only the last relay holds a packet is C times that of an empty network.
	Arbitrary Law = iota
	// Balanced solves the balance equations. With three hops it leaves C free, as the paper does.
	Balanced
	// Stationary is the chain's own distribution, which is rational up to two hops, and at special points for three.
	Stationary
)

// World is a family of analysed networks. Every symbol is free unless Only or Bind fixes it.
type World struct {
	Hops int
	Law  Law
	Only Restriction
	// Bind changes variables for a test of signs. It lists equations such as "x = -t", one a line, applied in order.
	Bind string
	// AnyArrivals makes a proof hold for every generating function f of the arrivals, whatever the sheet's f is.
	// The Law must not be Stationary. Counterexamples are still sought under the paper's f.
	AnyArrivals bool
}

var symbolNames = []string{
	"p10", "p20", "p10_1", "p10_2", "p10_3", "p20_1", "p20_2", "p11", "lambda", "C", "x", "x2", "x3", "t", "s",
	"e0", "e1", "e2", "e3", "h0", "h1", "h2", "h3", "m1", "m2", "m3",
}

// CheckNames refuses a sheet that defines a name which the proofs supply, since
// it could then be compared with itself.
func CheckNames(sheet *expr.Sheet) error {
	for _, d := range sheet.Definitions() {
		if slices.Contains(symbolNames, d.Name) || strings.HasPrefix(d.Name, "chain_") {
			message := fmt.Sprintf("the proofs use the name %s; choose another", d.Name)
			return &expr.Error{Position: d.At, Message: message}
		}
	}
	return nil
}
