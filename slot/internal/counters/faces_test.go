package counters

import (
	"fmt"
	"testing"

	"relayproof/slot/internal/covertest"
)

const aloha = `def slot(n=unbounded(), m=unbounded()):
	x, y = n > 0 and coin(%s), m > 0 and coin(%s)
	return n - (x and not y) + coin(%s), m - (y and not x) + coin(%s)`

// The other tests of stability would hide a fault in this one, since they come first.
func TestEachConditionOfThePairTheoremIsChecked(t *testing.T) {
	const twoCounters = "def slot(n=unbounded(), m=unbounded(), k=0):\n "
	for name, c := range map[string]struct {
		model string
		want  bool
	}{
		"both drift down":    {fmt.Sprintf(aloha, "0.5", "0.5", "0.2", "0.2"), true},
		"one drifts up":      {fmt.Sprintf(aloha, "0.6", "0.4", "0.48 - 1e-50", "0.08"), true},
		"no drift on a face": {fmt.Sprintf(aloha, "0.6", "0.4", "0.48", "0.08"), false},
		"a face that rises":  {fmt.Sprintf(aloha, "0.6", "0.4", "0.48 + 1e-50", "0.08"), false},
		"both drift up":      {fmt.Sprintf(aloha, "0.9", "0.9", "0.1", "0.1"), false},
		"never both large":   {twoCounters + "return (0, m - (m > 0), k) if m else (n - (n > 0), n == 0, k)", true},
		"a trap on a face": {twoCounters + "return n + (n * m > 0) - (m == 0 and n > 0) + (n + m == 0) * coin(0.5), " +
			"m - (n * m > 0) + (n == 0) * coin(0.5), k", false},
		"a class that drifts up, among others": {twoCounters +
			"return n - (n > 0 and (m > 0 or k == 1)) + coin(0.2), m - (m > 0) + coin(0.1), k or 1 + coin(0.5)",
			false},
	} {
		if got, err := isStablePair(
			t.Context(),
			covertest.Of(c.model),
		); got != c.want ||
			err != nil && !isDeadEnd(err) {
			t.Errorf("%s gave %v, %v", name, got, err)
		}
	}
}
