package markov

import (
	"math/big"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/sparse"
)

// With no step up, G = down/(1 - local). At the midpoint of local, an error would seem to grow 8 times less.
func TestPassageCoversAWideLocalRate(t *testing.T) {
	j := onePhase(around(0x1p-10, 0), around(0, 0))
	j.local = ballRows{{{To: 0, Probability: around(0.5, 7.0/16)}}}
	g := testkit.Must(j.boundPassage(t.Context(), []sparse.Set{{1}}))[0][0]
	for sixteenths := int64(1); sixteenths <= 15; sixteenths++ {
		if want := big.NewRat(1, 64*(16-sixteenths)); !testkit.Contains(g.Big(), want) {
			t.Errorf("with local = %d/16, %v misses %v", sixteenths, g, want)
		}
	}
}

func TestJumpsInFloat64AreUpperBounds(t *testing.T) {
	rows := ballRows{{{To: 0, Probability: around(0.25, 0.125)}}}
	rough := jumps{down: rows, local: rows, up: rows, columns: []int{0}}.inFloat64()
	for name, m := range map[string]dense.Matrix{"down": rough.down, "local": rough.local, "up": rough.up} {
		if got := m.Row(0)[0]; got < 0.375 {
			t.Errorf("%s is %v, below the top of 0.25 ± 0.125", name, got)
		}
	}
}
