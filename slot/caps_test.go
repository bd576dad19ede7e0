package slot_test

import (
	"fmt"
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/slot"
)

func TestCapsAreFoundHoweverTheyAreWritten(t *testing.T) {
	// At a cap of 4, this queue has the weights 1/2, 1, 1, 1 and 1.
	const step = "m - (m > 0 and coin(s)) + coin(s)"
	atCap := func(name string, value int, probability string) string {
		return fmt.Sprintf("[%s is at its cap of %d with probability %s]", name, value, probability)
	}
	for _, c := range []struct{ rules, want string }{
		{"def slot(m=0): return min(4, " + step + ")", atCap("m", 4, "0.22")},
		{"def slot(m=unbounded()): return min(4, " + step + ")", atCap("m", 4, "0.22")},
		{"def slot(m=0):\n m = " + step + "\n return m - (m == 5)", atCap("m", 4, "0.22")},
		{"def slot(q=[1, 0]):\n m = q[1]\n return [1, min(4, " + step + ")]", atCap("q[1]", 4, "0.22")},
		{"def slot(q=[]):\n m = len(q)\n return [0] * min(4, " + step + ")", atCap("len(q)", 4, "0.22")},
		{"def slot(n=unbounded(), m=0): return n + 1, min(4, " + step + ")", atCap("m", 4, "0.22")},
		{"def slot(n=unbounded(), m=0): return n - (n > 0) + coin(a), min(4, " + step + ")", atCap("m", 4, "0.22")},
		{"def slot(age=0): return 0 if coin(s) else min(age + 1, 3)", atCap("age", 3, "0.125")},
		{"def slot(m=0): return min(2, max(0, m - 1) + uniform(3))", atCap("m", 2, "0.50")},
		{"def slot(m=0): return min(m + 1, 3)", atCap("m", 3, "1.0")},

		{"def slot(m=0): return min(40, m - (m > 0 and coin(s)) + coin(a))", "[]"},
		{"def slot(n=unbounded()): return n - (n > 0 and coin(s)) + coin(a)", "[]"},
		{"def slot(on=False): return on != coin(a)", "[]"},
		{"def slot(clock=0): return (clock + 1) % 5", "[]"},
		{"def slot(k=0): return uniform(4)", "[]"},
		{"def slot(mode=0): return (mode + coin(a)) % 3", "[]"},
	} {
		for _, request := range []decimal.Request{exactly, inFloat64} {
			_, r, err := solve(t.Context(), rates+c.rules, "", request)
			if got := fmt.Sprint(r.Caps); err != nil || got != c.want {
				t.Errorf("%s, by the %s method: got %s, %v; want %s", c.rules, request.Method, got, err, c.want)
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
