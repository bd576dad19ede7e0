package verified

import (
	"iter"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
)

// LevelSums is the matrix W = I - U - Up, by which a chain's repeating levels are summed.
// It keeps only the phases that the chain visits.
type LevelSums struct {
	phases []int
	// rows are U + Up on those phases, and diagonal is W's.
	rows     Rows
	diagonal []ball64.Ball
}

// NewLevelSums keeps the phases that a flow entering the levels leads to. The true rows of down and u together
// sum to 1, so W's rows sum to the probability of a step down less that of a step up.
func NewLevelSums(down, u, up Rows, entering []*ball64.Ball) *LevelSums {
	rows := make(Rows, len(up))
	for i := range rows {
		rows[i] = slices.Concat(u[i], up[i])
	}
	reached := sparse.ReachableStates(append(rows, sparseRow(entering)), len(rows))
	w := &LevelSums{phases: reached[:len(reached)-1]}
	w.rows = sparse.Restrict(rows, w.phases)
	for i, phase := range w.phases {
		diagonal := matrix.RowSum(down[phase]).Sub(matrix.RowSum(up[phase]))
		for _, t := range w.rows[i] {
			if t.To != i {
				diagonal = diagonal.Add(*t.Probability)
			}
		}
		w.diagonal = append(w.diagonal, diagonal)
	}
	return w
}

func sparseRow(entries []*ball64.Ball) []transition {
	return sparse.FromMatrix(ball64.Field{}, arith.Matrix[*ball64.Ball]{entries})[0]
}

// Size counts the phases that are kept. The other methods number them from 0.
func (w *LevelSums) Size() int { return len(w.phases) }

// Row returns W's diagonal entry in a row, and the entries of U + Up off the diagonal.
func (w *LevelSums) Row(i int) (diagonal ball64.Ball, others iter.Seq2[int, ball64.Ball]) {
	return w.diagonal[i], func(yield func(int, ball64.Ball) bool) {
		for _, t := range w.rows[i] {
			if t.To != i && !yield(t.To, *t.Probability) {
				return
			}
		}
	}
}

// LevelSystem is x·W = source, as the balance of the kept phases and one last state, whose row is the source.
type LevelSystem struct {
	balance *Balance
	phases  []int
	source  []*ball64.Ball
}

// System returns the equations for one source.
func (w *LevelSums) System(source []*ball64.Ball) LevelSystem {
	s := LevelSystem{phases: w.phases, source: source}
	s.balance = NewBalance(append(slices.Clone(w.rows), sparseRow(s.Source())))
	copy(s.balance.leaving, w.diagonal)
	return s
}

// Source returns the source on the kept phases.
func (s LevelSystem) Source() []*ball64.Ball {
	return arith.Map(s.phases, func(phase int) *ball64.Ball { return s.source[phase] })
}

// Balance returns the equations that a proposal must answer, with the last state pinned.
func (s LevelSystem) Balance() *Balance { return s.balance }

// Enclose returns balls around x, for every phase.
//
// Theorem. With the last state pinned at 1, M is W on the kept phases and b is the source, so [Balance.Enclose]
// applies. No step leaves the kept phases, so x is 0 in the others if the source is.
func (s LevelSystem) Enclose(p Proposal) ([]*ball64.Ball, error) {
	if p.Pinned != len(s.phases) {
		return nil, ErrNoBound
	}
	kept, err := s.balance.Enclose(p)
	if err != nil {
		return nil, err
	}
	x := algebra.Zeros(ball64.Field{}, len(s.source))
	for phase, flow := range s.source {
		if i, isKept := slices.BinarySearch(s.phases, phase); isKept {
			x[phase] = kept[i]
		} else if flow.Sign() != arith.Zero {
			return nil, ErrNoBound
		}
	}
	return x, nil
}
