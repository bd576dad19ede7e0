package slot_test

// Properties of random models with two counters.

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/slot"
	"relayproof/task"
)

// family has the rates a and b of its arrivals, and s and t of its servers.
type family struct {
	rules string
	// limit is the a at which it stops being stable, as a Python expression. So are its two means.
	limit, n, m string
}

const singleQueue = "a * (1 - a) / (s - a)"

var families = map[string]family{
	"independent": {
		"return n - (n > 0 and coin(s)) + coin(a), m - (m > 0 and coin(t)) + coin(b)",
		"s", singleQueue, "b * (1 - b) / (t - b)",
	},
	// The means sum to that of one queue with both streams.
	"priority": {
		"served = coin(s)\n return n - (served and n > 0) + coin(a), m - (served and n == 0 and m > 0) + coin(b)",
		"s - b", singleQueue, "(a * (1 - a) + b * (1 - b) - a * b) / (s - a - b) - " + singleQueue,
	},
	"tandem": {
		"passed = n > 0 and coin(s)\n return n - passed + coin(a), m + passed - (m > 0 and coin(t))",
		"min(s, t)", singleQueue, "a * (1 - a) / (t - a)",
	},
	// One event a slot, so this is Jackson's network in continuous time. The second queue sends a third back.
	"feedback": {
		"e = choice([a / 3, s / 3, 2 * t / 9, t / 9, 1 - (a + s + t) / 3])\n" +
			" x, y = e == 1 and n > 0, e > 1 and e < 4 and m > 0\n" +
			" return n + (e == 0) - x + (y and e == 3), m + x - y",
		"2 * min(s, t) / 3", "3 * a / (2 * s - 3 * a)", "3 * a / (2 * t - 3 * a)",
	},
	"aloha": {
		"x, y = n > 0 and coin(s), m > 0 and coin(s)\n return n - (x and not y) + coin(a), m - (y and not x) + coin(a)",
		"s * (1 - s)", alohaQueue, alohaQueue,
	},
}

const alohaQueue = "a * (1 + ((1 - s)**2 + a * s / 2) / (s * (1 - s) - a))"

// drawFamily returns the top of a model, whose a is a share of its limit.
func drawFamily(t *rapid.T, load string) (f family, top string) {
	f = families[rapid.SampledFrom(slices.Sorted(maps.Keys(families))).Draw(t, "family")]
	tenths := func(label string, low, high int) int { return rapid.IntRange(low, high).Draw(t, label) }
	top = fmt.Sprintf("s = %d/10\nt = %d/10\nb = min(s, t) * %d/10\na = (%s) * (%s)\n",
		tenths("s", 2, 9), tenths("t", 2, 10), tenths("b", 1, 5), f.limit, load)
	return f, top
}

func (f family) slot() string {
	return "def slot(n=unbounded(), m=unbounded()):\n " + f.rules + "\n"
}

// valueOf evaluates an expression of the top level.
func valueOf(t *rapid.T, top, expression string) *big.Rat {
	got, _, err := solve(t.Context(), top+"def slot():\n record(x="+expression+")\n return ()", "", exactly)
	return testkit.Rat(testkit.Must(got, err)["x"])
}

func TestBoundedDigitsAreThoseOfTheClosedForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, top := drawFamily(t, fmt.Sprintf("%d/20", rapid.IntRange(1, 12).Draw(t, "load")))
		request := decimal.Request{Method: decimal.Auto, Digits: rapid.IntRange(1, 10).Draw(t, "digits")}
		got, r, err := solve(t.Context(), top+f.slot(), "", request)
		for name, formula := range map[string]string{"n": f.n, "m": f.m} {
			if want := valueOf(t, top, formula); err != nil || !r.Stable || !roundsTo(want, got[name], request.Digits) {
				t.Fatalf("%s gave %+v, %v; want %s = %s", top+f.slot(), r, err, name, want.FloatString(14))
			}
		}
	})
}

func TestAModelAtOrPastItsLimitIsNeverCalledStable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		excess := rapid.SampledFrom([]string{"0", "1e-2", "1e-6", "1e-12", "1e-17", "1e-40"}).Draw(t, "excess")
		f, top := drawFamily(t, "1 + "+excess)
		_, r, err := solve(t.Context(), top+f.slot(), "", usual)
		mayStayOpen := excess == "0" && errors.Is(err, slot.ErrUndecided)
		if r.Stable || err != nil && !mayStayOpen {
			t.Fatalf("%s gave %+v, %v", top+f.slot(), r, err)
		}
	})
}

func TestAModelJustInsideItsLimitIsStable(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		f, top := drawFamily(t, "1 - "+rapid.SampledFrom([]string{"1e-17", "1e-40"}).Draw(t, "room"))
		// The limit on time spares the search for digits.
		d := &deadline{Context: t.Context()}
		ctx := task.WithProgress(d, func(done float64) { d.hasPassed.CompareAndSwap(false, done > 0.1) })
		if _, r, err := solve(ctx, top+f.slot(), "", usual); err != nil || !r.Stable {
			t.Fatalf("%s gave %+v, %v", top+f.slot(), r, err)
		}
	})
}
