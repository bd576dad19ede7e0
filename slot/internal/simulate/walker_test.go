package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/slot/internal/machine"
)

// The counter passes far more states than a walker has room for, and comes back to the first ones.
// Where it is a multiple of 7 the closures give up, after a draw.
func TestEachWayToRunASlotGivesTheSame(t *testing.T) {
	p := testkit.Must(machine.Load([]byte(`def slot(n=unbounded(), k=0):
    record(rate=(k + coin(0.5)) / 4, tie=n / 7 * 0.1 * 10 == n // 7)
    return (n + coin(0.5)) % 6000, uniform(4) if coin(0.2) else k`), nil))
	usual, plain := newWalker(p), newWalker(p)
	plain.compiled, plain.room = nil, 0
	got, want := make([]float64, len(p.Means)), make([]float64, len(p.Means))
	for w, sums := range map[*walker][]float64{usual: got, plain: want} {
		w.restart(rand.New(rand.NewPCG(1, 2)))
		testkit.Must(0, w.walk(t.Context(), 40_000, sums))
	}
	if !slices.Equal(got, want) || slices.Contains(want, 0) {
		t.Errorf("got %v, want %v", got, want)
	}
	if usual.compiled == nil || usual.room == freeStops || plain.stops > 0 {
		t.Errorf("the walkers remember %d and %d stops", usual.stops, plain.stops)
	}
}
