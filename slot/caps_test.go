package slot_test

import (
	"fmt"
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/slot"
)

func TestCapsAreFoundHoweverTheyAreWritten(t *testing.T) {
	// With a = s, a queue that is served before its arrivals is at a cap of 4 with probability 1/4.5.
	const step, atFour = "m - (m > 0 and coin(s)) + coin(s)", " is at its cap of 4 with probability 0.22]"
	for rules, want := range map[string]string{
		"def slot(m=0): return min(4, " + step + ")":                         "[m" + atFour,
		"def slot(m=unbounded()): return min(4, " + step + ")":               "[m" + atFour,
		"def slot(m=0):\n m = " + step + "\n return m - (m == 5)":            "[m" + atFour,
		"def slot(q=[1, 0]):\n m = q[1]\n return [1, min(4, " + step + ")]":  "[q[1]" + atFour,
		"def slot(q=[]):\n m = len(q)\n return [0] * min(4, " + step + ")":   "[len(q)" + atFour,
		"def slot(n=unbounded(), m=0): return n + 1, min(4, " + step + ")":   "[m" + atFour,
		"def slot(n=unbounded(), m=0): return coin(a), min(4, " + step + ")": "[m" + atFour,
		"def slot(age=0): return 0 if coin(s) else min(age + 1, 3)":          "[age is at its cap of 3 with probability 0.125]",
		"def slot(m=0): return min(2, max(0, m - 1) + uniform(3))":           "[m is at its cap of 2 with probability 0.50]",
		"def slot(m=0): return min(40, m - (m > 0 and coin(s)) + coin(a))":   "[]",
		"def slot(n=unbounded()): return n - (n > 0 and coin(s)) + coin(a)":  "[]",
		"def slot(on=False): return on != coin(a)":                           "[]",
		"def slot(clock=0): return (clock + 1) % 5":                          "[]",
		"def slot(k=0): return uniform(4)":                                   "[]",
		"def slot(mode=0): return (mode + coin(a)) % 3":                      "[]",
		"def slot(m=0): return min(m + 1, 3)":                                "[m is at its cap of 3 with probability 1.0]",
	} {
		for _, request := range []decimal.Request{exactly, inFloat64} {
			_, r, err := solve(t.Context(), rates+rules, "", request)
			if got := fmt.Sprint(r.Caps); err != nil || got != want {
				t.Errorf("%s, by the %s method: got %s, %v; want %s", rules, request.Method, got, err, want)
			}
		}
	}
}

func TestARefutationNamesEvenACapThatIsSeldomReached(t *testing.T) {
	source := rates + "def slot(m=0): return min(20, m - (m > 0 and coin(s)) + coin(a))\n" +
		"claim('', mean('m') == a * (1 - a) / (s - a))\nclaim('', a > s)"
	findings := check(t.Context(), source, "")
	want := "There m is at its cap of 20 with probability 1.1e-12."
	if f := findings[0]; f.Verdict != slot.Refuted || !strings.HasSuffix(f.Evidence, want) {
		t.Errorf("got %+v", f)
	}
	if f := findings[1]; f.Verdict != slot.Refuted || strings.Contains(f.Evidence, "cap") {
		t.Errorf("a claim about the parameters alone got %+v", f)
	}
}
