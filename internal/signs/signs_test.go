package signs_test

import (
	"math"
	"testing"

	"relayproof/arith"
	"relayproof/internal/signs"
)

// membersOf gives a number for each sign of a set.
func membersOf(s signs.Set) (numbers []float64) {
	for _, x := range []float64{-2, 0, 2} {
		if s.Meets(signOf(x)) {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

func signOf(x float64) signs.Set {
	if math.IsInf(x, 0) {
		return signs.None
	}
	return signs.Of(arith.Float64{}.Sign(x))
}

func TestEachOperationGivesJustTheSignsOfItsResults(t *testing.T) {
	for s := range signs.Any + 1 {
		image := func(operation func(float64) float64) (all signs.Set) {
			for _, x := range membersOf(s) {
				all |= signOf(operation(x))
			}
			return all
		}
		if want := image(func(x float64) float64 { return -x }); s.Negated() != want {
			t.Errorf("%v negated is %v, want %v", s, s.Negated(), want)
		}
		for _, n := range []int{-3, -2, -1, 1, 2, 3} {
			if want := image(func(x float64) float64 { return math.Pow(x, float64(n)) }); s.Power(n) != want {
				t.Errorf("%v to the power %d is %v, want %v", s, n, s.Power(n), want)
			}
		}
		for other := range signs.Any + 1 {
			want := signs.None
			for _, y := range membersOf(other) {
				want |= image(func(x float64) float64 { return x * y })
			}
			if s.Times(other) != want {
				t.Errorf("%v times %v is %v, want %v", s, other, s.Times(other), want)
			}
		}
	}
}
