package line

import (
	"errors"
	"testing"

	"relayproof/arith"
)

// A throughput that may be zero does not prove that the delay is infinite.
func TestDelayIsNotInfiniteForWantOfPrecision(t *testing.T) {
	if got, err := (meter[float64]{}).showDelay(0, arith.ErrPrecision); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("got %v, %v", got, err)
	}
}
