package approx

import (
	"context"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/verified"
	"relayproof/markov/internal/wide"
)

// LevelSums proposes solutions of x·W = source, from a float64 inverse.
type LevelSums struct {
	diagonal []wide.Float
	// inverse is about that of W with each row divided by its diagonal.
	inverse dense.Matrix
}

// NewLevelSums inverts W.
func NewLevelSums(w *verified.LevelSums) *LevelSums {
	s := &LevelSums{diagonal: make([]wide.Float, w.Size()), inverse: dense.New(w.Size(), w.Size())}
	for i := range s.diagonal {
		diagonal, others := w.Row(i)
		s.diagonal[i] = wide.Midpoint(diagonal)
		for j, rate := range others {
			s.inverse.Row(i)[j] -= wide.Midpoint(rate).Quo(s.diagonal[i]).Float64()
		}
		s.inverse.Row(i)[i] = 1
	}
	s.inverse.Invert()
	return s
}

// Propose solves one system of the same W, as far as the arithmetic allows.
func (s *LevelSums) Propose(ctx context.Context, system verified.LevelSystem) (verified.Proposal, error) {
	pinned := len(s.diagonal)
	guess := s.respond(arith.Map(system.Source(), func(p *ball64.Ball) wide.Float { return wide.Positive(*p) }))
	guess[pinned] = wide.One
	return newRefiner(system.Balance(), pinned, guess, s.solve).propose(ctx, 0)
}

// solve is a [roughSolver].
func (s *LevelSums) solve(ctx context.Context, source []wide.Float, _ float64) ([]wide.Float, error) {
	return s.respond(source[:len(s.diagonal)]), ctx.Err()
}

// respond returns about source·W⁻¹, and a last entry of 0 for the pinned state.
func (s *LevelSums) respond(source []wide.Float) []wide.Float {
	z := make([]wide.Float, len(source)+1)
	var unit wide.Float
	for _, x := range source {
		unit = unit.Add(x.Abs())
	}
	if unit == (wide.Float{}) {
		return z
	}
	inUnits := arith.Map(source, func(x wide.Float) float64 { return x.Quo(unit).Float64() })
	for i, flow := range dense.From([][]float64{inUnits}).Times(s.inverse).Row(0) {
		// A flow that underflows is left a trace, since the bound needs positive weights.
		z[i] = wide.From(flow + dense.Underflow).Mul(unit).Quo(s.diagonal[i])
	}
	return z
}
