package formula

import (
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/markov"
)

func TestSmallFractionsComeBack(t *testing.T) {
	for _, want := range testkit.Rats("0", "-1", "-22/7", "32767/33587200", "1000000000000/3") {
		if got, isSmall := smallFraction(Modular{}.FromRat(want)); !isSmall || got.Cmp(want) != 0 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// The chain goes to state 1 with chance p from either state, so its weights are 1 - p and p.
func TestOnlyARightGuessIsKept(t *testing.T) {
	f, m := testkit.Must(NewField(t.Context(), "p")), Modular{}
	p := f.Symbol("p")
	row := []markov.Transition[Fraction]{{To: 0, Probability: arith.Complement(f, p)}, {To: 1, Probability: p}}
	for power, isRight := range map[uint64]bool{1: true, 2: false} {
		solve := func(at uint64) ([]uint64, error) {
			chance := arith.PowInt(m, at, power)
			return []uint64{arith.Complement(m, chance), chance}, nil
		}
		weights := testkit.Must(f.GuessWeights(t.Context(), [][]markov.Transition[Fraction]{row, row}, p, solve))
		if (weights != nil) != isRight {
			t.Errorf("a guess with p to the power %d gave %d weights", power, len(weights))
		}
	}
}
