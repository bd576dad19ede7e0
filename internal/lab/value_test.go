package lab

import (
	"math"
	"testing"

	"relayproof/arith/decimal"
)

func solved(x, err float64) decimal.Value {
	return decimal.Value{Number: decimal.Number{Float: x}, Method: decimal.Float64, Error: err}
}

func TestRatioCoversTheErrorOfEachValue(t *testing.T) {
	for _, c := range []struct {
		a, b  decimal.Value
		truth float64
	}{
		{solved(3, 0.5), solved(2, 0), 3.5 / 2},
		{solved(3, 0), solved(2, 0.5), 3 / 1.5},
		{solved(3, 0.5), solved(2, 0.5), 1},
		{solved(3, 0), solved(2, 3), 1e300},
		// With no Error, each value is still only known to 12 digits.
		{solved(1, 0), solved(1, 0), (1 + 5e-12) / (1 - 5e-12)},
	} {
		if ratio, radius := Ratio(c.a, c.b); !(math.Abs(ratio-c.truth) <= radius) {
			t.Errorf("%v ± %v misses %v", ratio, radius, c.truth)
		}
	}
}

func TestExcessPrintsOnlyDigitsThatSettle(t *testing.T) {
	for _, c := range []struct {
		a, b        decimal.Value
		text, bound string
		leastError  float64
	}{
		{solved(4, 0), solved(3, 0), "0.3333333", "", 3.4e-8},
		{solved(1.12351, 2e-5), solved(1, 0), "0.1235", "", 3e-5},
		{solved(1.12351, 8e-5), solved(1, 0), "0.12", "", 3.6e-3},
		{solved(1.12349, 8e-5), solved(1, 0), "0.12", "", 3.6e-3},
		{solved(1235, 3), solved(1, 0), "1.2e3", "", 37},
		{solved(3, 2), solved(1, 0), "0", "1e1", 4},
		{solved(3, 0), solved(1, 1), "0", "inf", math.Inf(1)},
	} {
		got := Excess(c.a, c.b)
		if got.Text != c.text || got.Bound != c.bound || !(got.Error >= c.leastError) {
			t.Errorf("%v over %v gave %q, with the bound %q and the error %v",
				c.a.Float, c.b.Float, got.Text, got.Bound, got.Error)
		}
	}
}

func TestPercentPrintsOnlyThePlacesThatItsErrorAllows(t *testing.T) {
	for _, c := range []struct {
		share, bound float64
		want         string
	}{
		{0.000112, 1e-7, "+0.011 %"},
		{3e-8, 1e-7, "+0.0000 %"},
		{0.196508, 1e-5, "+19.65 %"},
		{-0.1984, 1e-3, "-20 %"},
		{0.1, 0.05, "between +5 and +16 %"},
	} {
		v := decimal.Value{Number: decimal.Number{Float: c.share}, Method: decimal.Float64, Error: c.bound}
		if got := Percent(v); got != c.want {
			t.Errorf("%v ± %v gave %q, want %q", c.share, c.bound, got, c.want)
		}
	}
}
