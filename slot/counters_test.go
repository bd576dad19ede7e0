package slot_test

// Models with several counters, or with resets.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync/atomic"
	"testing"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/slot"
	"relayproof/task"
)

func example(name string) string { return read("../examples/" + name + ".slot") }

func TestTheReferencePointsAreUnstable(t *testing.T) {
	count := 0
	for _, c := range references("counters.json") {
		for _, set := range c.Unstable {
			count++
			_, r, err := solve(t.Context(), read("../examples/"+c.File), asSettings(set), usual)
			if err != nil || r.Stable || r.Growing == nil || r.Drift.Float <= 0 {
				t.Errorf("%s %v gave %+v, %v", c.File, set, r, err)
			}
		}
	}
	if count == 0 {
		t.Error("there are no unstable points")
	}
}

const (
	threeClasses = rates + `def slot(q=[unbounded()] * 3):
	first = min([k for k in range(3) if q[k] > 0], default=-1)
	if first >= 0 and coin(s): q[first] -= 1
	return [n + coin(a) for n in q]
`
	gated = rates + `def slot(gate=unbounded(), waiting=unbounded()):
	if gate == 0: gate, waiting = waiting, 0
	if gate > 0 and coin(s): gate -= 1
	return gate, waiting + coin(a)
total = mean("gate") + mean("waiting")
`
	exhaustive = rates + `def slot(q=[unbounded()] * 2, at=0):
	record(total=sum(q))
	if q[at] == 0: at = 1 - at
	if q[at] > 0 and coin(s): q[at] -= 1
	return [n + coin(a) for n in q], at
`
	// A queue beside another, for rules that are added to its slot.
	besideAQueue = twoQueues + "m += coin(a) - (m > 0 and coin(s))\n    "
)

// Each value follows from the single queue, from conservation of work, or from a geometric distribution.
func TestSeveralCountersGiveKnownValues(t *testing.T) {
	for _, c := range []struct{ name, model, settings, want string }{
		{"three classes", threeClasses + `x = sum(mean(n) for n in ["q[0]", "q[1]", "q[2]"])`,
			"s=0.9", "x=6/5 q[0]=8/35"},
		{"a transfer", gated, "", "total=8/15"},
		{"phases that freeze while both are large", exhaustive, "", "total=14/5"},
		{"one counter with a reset", queue + "record(x=n**2)\n    return 0 if coin(a) else n + 1", "", "n=4 x=36"},
		{"a sum of clocks", twoQueues + "return (0, 0) if coin(s) else (n + 1, m + n)", "", "n=1 m=1"},
		{"copies in both directions", twoQueues + "return (0, 0) if coin(s) else (m + 2, n + 2)", "", "n=2 m=2"},
		{"a product and a fourth power", besideAQueue + "record(x=n * m, y=m**4)\n    return coin(s), m",
			"", "x=4/15 y=152/27"},
		{"a whole polynomial", besideAQueue + "record(x=comb(n + m, 2))\n    return 0, m", "", "x=8/45"},
		{"a threshold on a sum", besideAQueue + "record(x=n + m > 3)\n    return 1, m", "", "x=1/40"},
		{"a rare event", besideAQueue + "record(x=m > 40)\n    return 0, m", "", "x=1/3022314549036572936765440"},
		{"a cap that makes a power harmless", besideAQueue + "return min(1, n + 1) * coin(s**n), m", "", "n=2/3"},
		{"a counter beside finite items", rates + "def slot(q=[False, unbounded(), [unbounded()]]):\n" +
			" return [not q[0], 0 if coin(a) else q[1] + 1, [q[1]]]", "", "q[1]=4 q[2][0]=4"},
		{"a first state that is soon left", rates + "def slot(n=unbounded(), m=unbounded(), on=False):\n" +
			" return (0 if coin(s) else n + 1, 0, True) if on else (9, 9, coin(0.001))", "", "n=1 on=1"},
		{"a period", rates + "def slot(n=unbounded(), m=unbounded(), t=0):\n" +
			" return (0 if t == 2 else n + 1), n, (t + 1) % 3", "", "n=1 m=1 t=1"},
	} {
		got, r, err := solve(t.Context(), c.model, c.settings, usual)
		if err != nil || !r.Stable || r.Shortfall != "" || r.Classes != 1 {
			t.Errorf("%s gave %+v, %v", c.name, r, err)
			continue
		}
		for name, want := range settingsOf(c.want) {
			if !roundsTo(want, got[name], usual.Digits) {
				t.Errorf("%s: %s is %s, want %s", c.name, name, got[name], want.RatString())
			}
		}
	}
}

// roundsTo reports whether text is the value to the given digits, or to one more.
func roundsTo(value *big.Rat, text string, digits int) bool {
	isRight := func(digits int) bool {
		return testkit.Rat(decimal.Round(value, digits).Text).Cmp(testkit.Rat(text)) == 0
	}
	return text != "" && (isRight(digits) || isRight(digits+1))
}

func TestAsManyDigitsAsAreAskedFor(t *testing.T) {
	for name, digits := range map[string]int{"age": 30, "priority": 40} {
		got, _, err := solve(
			t.Context(),
			example(name),
			"a=0.35 s=0.9",
			decimal.Request{Method: decimal.Auto, Digits: digits},
		)
		mean := map[string][2]string{"age": {"age", "187/63"}, "priority": {"high", "91/220"}}[name]
		if want := decimal.Round(testkit.Rat(mean[1]), digits).Text; err != nil || got[mean[0]] != want {
			t.Errorf("%s gave %v, %v; want %s", name, got, err, want)
		}
	}
}

func TestAnUnstableModelNamesWhatGrows(t *testing.T) {
	const either = twoQueues + `if n > 0 and m > 0: return n - 1, m - 1
    return n + coin(s if n > 0 else a) * (m == 0), m + coin(s if m > 0 else a) * (n == 0)`
	const trap = rates + `def slot(n=unbounded(), m=unbounded(), kind=0):
	return n + (kind == 1), m, kind or 1 + coin(s)`
	const largeTrap = rates + `def slot(n=unbounded(), m=unbounded(), k=0):
	record(x=n - 1)
	if k == 0: return 1 + 4 * coin(a), 0, 1
	if k == 1: return max(n - 1, 0), 0, 2
	return n + 1, 0, 1 if k == 2 and n == 0 else 3`
	const unseenEnding = `def slot(n=unbounded(), m=unbounded(), k=unbounded()):
	if n > 0: return n - coin(0.3) + coin(0.6), m, k
	if m + k == 0: return (1, 0, 0) if coin(0.001) else (0, 1, 0)
	if coin(0.5): m, k = k, m
	return n, m - (m > 0 and coin(0.1)) + coin(0.6), k`
	const hiddenFace = `def slot(n=unbounded(), m=unbounded(), k=0):
	if k == 0: return 1, 5 * coin(0.1), 1
	if k == 1: return n + 1, max(m - 1, 0), 2
	if m == 0: return n + 1, 1, 1
	return max(n - 2, 0) if n > 0 else 1, m + 2 if n > 3 else m - 1, 1`
	for _, c := range []struct{ model, settings, want string }{
		{example("aloha"), "a=0.26", "[n m] 0.0100000 1 [inf inf inf inf]"},
		{example("aloha"), "a=0.1 p=0.9", "[n m] 0.0100000 1 [inf inf inf inf]"},
		{example("aloha-region"), "b=0.21", "[m] 0.0100000 1 [3.50000000000 inf]"},
		{example("tandem"), "t=0.24", "[m] 0.0100000 1 [0.750000000000 inf 0.240000000000]"},
		{example("tandem"), "s=0.2", "[n] 0.0500000 1 [inf 0.400000000000 0.200000000000]"},
		{example("age"), "s=0", "[age] 1.00000 1 [inf 3.33333333333]"},
		{threeClasses, "", "[q[2]] 0.100000 1 [0.533333333333 2.26666666667 inf]"},
		{threeClasses, "a=0.3", "[q[1] q[2]] 0.300000 1 [1.05000000000 inf inf]"},
		{twoQueues + "record(x=n - m, y=-n * m, z=m - n * n)\n    return n + 1, m + 1", "",
			"[n m] 1.00000 1 [inf inf  -inf -inf]"},
		// These have no drift, or no face that they stay on.
		{example("aloha"), "a=0.25", "[n m]  0 [   ]"},
		{gated, "a=0.6", "[gate waiting]  0 [  ]"},
		{exhaustive, "a=0.3", "[q[0] q[1]]  0 [   ]"},
		// These can end in more ways than one.
		{either, "", "[n m]  2 [ ]"},
		{trap, "", "[n] 1.00000 0 [inf  ]"},
		{largeTrap, "", "[n] 1.00000 0 [inf   ]"},
		{unseenEnding, "", "[n] 0.300000 0 [inf  ]"},
		// Only finer cells rule out the states in which m would grow.
		{hiddenFace, "", "[n] 1.00000 0 [inf  ]"},
		// This comes back to 0 again and again, and yet its means are infinite.
		{twoQueues + "return (n + m + 1, n + m + 1) if coin(s) else (0, 0)", "", "[n m]  0 [ ]"},
	} {
		_, r, err := solve(t.Context(), c.model, c.settings, usual)
		if got := fmt.Sprint(r.Growing, r.Drift, r.Classes, r.Values); err != nil || r.Stable || got != c.want {
			t.Errorf("%s%s gave %s, %v; want %s", c.model, c.settings, got, err, c.want)
		}
	}
}

// The cells hold states in which m is large with n at 0, where m would grow. The model never gets there.
func TestAFaceThatIsNeverReachedShowsNothing(t *testing.T) {
	const model = twoQueues + `if n == 0 and m > 0: return n, m + 1
    step = coin(a) - (n > 0 and coin(s))
    return n + step, max(0, m + step)`
	if _, r, err := solve(t.Context(), model, "", usual); err == nil && !r.Stable {
		t.Errorf("got %+v", r)
	}
}

// Both means are finite, and the third moments are not.
func TestHeavyTailsAreNeverCalledStable(t *testing.T) {
	for _, model := range []string{
		twoQueues + "return (n + m + 1, n + m + 1) if coin(a) else (0, 0)",
		// Each round moves the work to the other queue, and triples it or drops it.
		rates + `def slot(q=[unbounded()] * 2, at=0, gain=0):
	if q[at] == 0: return [n + 1 for n in q], 1 - at, 3 * coin(0.05)
	q[at] -= 1
	q[1 - at] += gain
	return q, at, gain`,
	} {
		if _, r, err := solve(t.Context(), model, "", usual); !errors.Is(err, slot.ErrUndecided) {
			t.Errorf("%s gave %+v, %v", model, r, err)
		}
	}
}

func TestAValueThatCannotBeSettledIsLeftOut(t *testing.T) {
	model := example("tandem") + `gap = mean("throughput") - a
inverse = 1 / gap
tie = 1 if gap > 0 else 0`
	got, r, err := solve(t.Context(), model, "", usual)
	if gap := r.Values[3]; err != nil || gap.Text != "0" || gap.Bound == "" || got["inverse"]+got["tie"] != "" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAShortfallSaysWhy(t *testing.T) {
	const twoModes = rates + `def slot(n=unbounded(), m=unbounded(), k=0):
	return 0 if coin(k / 3) else n + 1, 0, k or 1 + coin(s)`
	for _, c := range []struct{ model, settings, want string }{
		{twoModes, "", "several closed classes"},
		{example("aloha"), "a=0.2499999", "limit on memory"},
		{example("aloha-region"), "a=0.479999999999999999999999", "no Lyapunov function"},
	} {
		got, r, err := solve(t.Context(), c.model, c.settings, usual)
		if err != nil || !r.Stable || !strings.Contains(r.Shortfall, c.want) || got["n"] != "" {
			t.Errorf("%s gave %+v, %v", c.settings, r, err)
		}
	}
}

// deadline is a context whose time runs out when it is told to.
type deadline struct {
	context.Context
	hasPassed atomic.Bool
}

func (d *deadline) Err() error {
	if d.hasPassed.Load() {
		return context.DeadlineExceeded
	}
	return nil
}

func TestTheDigitsSoFarOutlastTheTimeLimit(t *testing.T) {
	const digits, exact = 60, "93/160"
	partial := 0
	for _, limit := range []float64{0.2, 0.4, 0.55, 0.65} {
		d := &deadline{Context: t.Context()}
		ctx := task.WithProgress(d, func(done float64) { d.hasPassed.CompareAndSwap(false, done > limit) })
		got, r, err := solve(ctx, example("aloha"), "", decimal.Request{Method: decimal.Auto, Digits: digits})
		if err != nil || !r.Stable || r.Shortfall != "the time ran out" {
			t.Fatalf("got %+v, %v", r, err)
		}
		if shown := len(strings.TrimPrefix(got["n"], "0.")); shown > 0 {
			partial++
			if !roundsTo(testkit.Rat(exact), got["n"], shown) {
				t.Errorf("got %s", got["n"])
			}
		}
	}
	if partial == 0 {
		t.Error("no run had any digits")
	}
}

func TestACapBesideSeveralCountersIsNoted(t *testing.T) {
	const model = rates + `def slot(n=unbounded(), k=0):
	return 0 if coin(s) else n + 1, min(4, k + coin(s) - (k > 0 and coin(a)))`
	if _, r, err := solve(t.Context(), model, "", usual); fmt.Sprint(r.Caps, err) !=
		"[k is at its cap of 4 with probability 0.75] <nil>" {
		t.Errorf("got %v, %v", r.Caps, err)
	}
}

func TestACappedModelIsFinite(t *testing.T) {
	m := testkit.Must(slot.Load([]byte(threeClasses), nil))
	if _, err := slot.NewChain(t.Context(), arith.Rat{}, m, nil); !errors.Is(err, slot.ErrSeveralCounters) {
		t.Errorf("got %v", err)
	}
	capped := testkit.Must(m.Capped([]int64{1, 0, 2}))
	chain := testkit.Must(slot.NewChain(t.Context(), arith.Rat{}, capped, nil))
	values := testkit.Must(capped.Solve(t.Context(), exactly)).Values
	if got := fmt.Sprint(len(chain.States), chain.Variables, values[:2]); got != "6 [q[0] q[1] q[2]] [1/3 0]" {
		t.Errorf("got %s", got)
	}
	for _, caps := range [][]int64{{1, 2}, {1, -2, 3}} {
		if _, err := m.Capped(caps); err == nil {
			t.Errorf("%v was accepted", caps)
		}
	}
}

func TestSeveralCountersAreNeverSolvedExactly(t *testing.T) {
	if _, _, err := solve(t.Context(), example("disasters"), "", exactly); !errors.Is(err, arith.ErrIrrational) {
		t.Errorf("got %v", err)
	}
}
