package foster

import (
	"math/big"
	"testing"

	"relayproof/slot/internal/table"
)

func TestAChangeThatAHeightCanCancelMayBeZero(t *testing.T) {
	for coefficients, want := range map[[2]int64]bool{{1, 0}: true, {-1, -1}: true, {1, -1}: false, {0, 1}: false} {
		change := Polynomial{{}: big.NewRat(coefficients[0], 1), table.PowerOf(0, 1): big.NewRat(coefficients[1], 1)}
		if isNeverZero(change) != want {
			t.Errorf("%v gave %v", coefficients, !want)
		}
	}
}
