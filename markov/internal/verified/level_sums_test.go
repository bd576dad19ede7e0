package verified_test

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

func TestLevelSumsWithstandCorruptedProposals(t *testing.T) {
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		// Here U takes the place of the local block, and is all that stays at a level.
		down, local, up := drawStableBlocks(source)
		u := local.Plus(exact, up)
		flow := chaintest.DrawRow(t, len(u), 2)
		exits := down.RowSums(exact)
		arith.AddScaled(exact, exits, exact.FromInt(-1), up.RowSums(exact))
		want := testkit.Must(direct.SumOfPowers(t.Context(), exact, u.Plus(exact, up), exits)).LeftTimes(exact, flow)

		rows := func(m arith.Matrix[*big.Rat]) verified.Rows { return blurred(source, sparse.FromMatrix(exact, m)) }
		entering := arith.Map(flow, ball64.Field{}.FromRat)
		w := verified.NewLevelSums(rows(down), rows(u), rows(up), entering)
		system := w.System(entering)
		honest := testkit.Must(approx.NewLevelSums(w).Propose(t.Context(), system))
		for range 30 {
			got, err := system.Enclose(corruptProposal(source, honest))
			if !answers.accepts(t, err) {
				continue
			}
			for phase, x := range got {
				if !testkit.Contains(x.Big(), want[phase]) {
					t.Fatalf("phase %d: %v misses %v", phase, x, want[phase].FloatString(30))
				}
			}
		}
	})
	answers.check(t)
}

// onePhaseSum proposes x with the shape v, where x·(down - up) = source.
func onePhaseSum(down, up, source *ball64.Ball, x, v float64) ([]*ball64.Ball, error) {
	entering := []*ball64.Ball{source}
	w := verified.NewLevelSums(
		verified.Rows{{step(0, down)}},
		verified.Rows{nil},
		verified.Rows{{step(0, up)}},
		entering,
	)
	return w.System(entering).
		Enclose(verified.Proposal{Pinned: 1, Weights: balls(x, 1), Shapes: [][]ball64.Ball{balls(v, 0)}})
}

func TestLevelSumsCarryTheRadiusOfEachInput(t *testing.T) {
	const radius = 0x1p-20
	for name, c := range map[string][2]*ball64.Ball{
		"down":   {chaintest.Around(0.75+radius, radius), chaintest.Around(1, 0)},
		"source": {chaintest.Around(0.75, 0), chaintest.Around(1+radius, radius)},
	} {
		midpoint := c[1].Float64() / (c[0].Float64() - 0.25)
		x := testkit.Must(onePhaseSum(c[0], chaintest.Around(0.25, 0), c[1], midpoint, 1))
		if !testkit.Contains(x[0].Big(), big.NewRat(2, 1)) {
			t.Errorf("with a radius on %s, got %v", name, x[0])
		}
	}
}

// The W of an unstable chain is no M-matrix. It has v·W > 0, but only with a v that is not positive.
func TestLevelSumsNeedAPositiveShape(t *testing.T) {
	for _, v := range []float64{1, -1} {
		if x, err := onePhaseSum(
			chaintest.Around(0.25, 0),
			chaintest.Around(0.75, 0),
			chaintest.Around(1, 0),
			-2,
			v,
		); err == nil {
			t.Errorf("the shape %v gave %v", v, x)
		}
	}
}

func TestLevelSumsRefuseASourceOutsideTheirPhases(t *testing.T) {
	one, zero := chaintest.Around(1, 0), chaintest.Around(0, 0)
	down := verified.Rows{{step(0, one)}, {step(1, one)}}
	w := verified.NewLevelSums(down, make(verified.Rows, 2), make(verified.Rows, 2), []*ball64.Ball{one, zero})
	p := verified.Proposal{Pinned: 1, Weights: balls(1, 1), Shapes: [][]ball64.Ball{balls(1, 0)}}
	if x, err := w.System([]*ball64.Ball{one, zero}).Enclose(p); err != nil || x[1].Sign() != arith.Zero {
		t.Errorf("a source on the kept phase gave %v, %v", x, err)
	}
	if x, err := w.System([]*ball64.Ball{one, one}).Enclose(p); err == nil {
		t.Errorf("a source on both phases gave %v", x)
	}
}

// With the phase pinned, any weight balances a last state of weight 0.
func TestLevelSumsRefuseAnotherPin(t *testing.T) {
	one := ball64.Ldexp(1, 0)
	down, none := verified.Rows{{{To: 0, Probability: &one}}}, verified.Rows{nil}
	source := []*ball64.Ball{new(ball64.Ldexp(3, 0))}
	moved := verified.Proposal{Pinned: 0, Weights: []ball64.Ball{one, {}}, Shapes: [][]ball64.Ball{{{}, one}}}
	if x, err := verified.NewLevelSums(down, none, none, source).System(source).Enclose(moved); err == nil {
		t.Errorf("x is 3, and the bound is %v", x[0].Float64())
	}
}
