package lp_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	simplex "gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"relayproof/internal/testkit"
	"relayproof/slot/internal/lp"
)

func TestTheLeastCostIsThatOfTheSimplexMethod(t *testing.T) {
	compared := 0
	rapid.Check(t, func(t *rapid.T) {
		size, count := rapid.IntRange(1, 6).Draw(t, "variables"), rapid.IntRange(0, 8).Draw(t, "constraints")
		number := rapid.Map(rapid.IntRange(-4, 4), func(n int) float64 { return float64(n) })
		cost := rapid.SliceOfN(number, size, size).Draw(t, "cost")
		rows, limits := mat.NewDense(count+2*size, size, nil), make([]float64, count+2*size)
		constraints := make([]lp.Constraint, count)
		for i := range constraints {
			limits[i] = math.Abs(number.Draw(t, "limit"))
			constraints[i].Limit = limits[i]
			for variable, value := range rapid.SliceOfN(number, size, size).Draw(t, "row") {
				rows.Set(i, variable, value)
				if value != 0 {
					constraints[i].Entries = append(constraints[i].Entries, lp.Entry{Variable: variable, Value: value})
				}
			}
		}
		for k := range 2 * size {
			rows.Set(count+k, k/2, float64(1-2*(k%2)))
			limits[count+k] = 1
		}
		x := testkit.Must(lp.Minimise(t.Context(), cost, constraints))
		for i, limit := range limits {
			if floats.Dot(rows.RawRowView(i), x) > limit+1e-7 {
				t.Fatalf("%v breaks constraint %d", x, i)
			}
		}
		c, a, b := simplex.Convert(cost, rows, limits, nil, nil)
		want, _, err := simplex.Simplex(c, a, b, 1e-10, nil)
		if err != nil {
			return
		}
		compared++
		if got := floats.Dot(cost, x); math.Abs(got-want) > 1e-3*math.Abs(want)+1e-7 {
			t.Fatalf("the cost is %g, want %g", got, want)
		}
	})
	if compared < 10 {
		t.Errorf("only %d programs were compared", compared)
	}
}
