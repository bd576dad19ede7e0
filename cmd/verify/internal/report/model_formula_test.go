package report

import (
	"strings"
	"testing"

	"relayproof/slot"
)

func TestUserFormulasKeepTheirNames(t *testing.T) {
	long := strings.Repeat("a + ", longestFraction/4)
	for python, want := range map[string]string{
		"det*exp - p10*p_10":            "detexp−p_10p_10",
		"μ < lam and 到着 > 0":            "μ<lam and 到着>0",
		"sqrt*sqrt(1 - a)":              "sqrt1−a",
		"min(a, s)":                     "min(a, s)",
		"a if a == s and s == 1 else s": "a if a == s and s == 1 else s",
		"a**100":                        "a**100",
		"(" + long + "b)/(2*c)":         "(" + strings.ReplaceAll(long, " ", "") + "b)/(2c)",
	} {
		if got := reading(string(userFormula(slot.Formula{Python: python}))); got != want {
			t.Errorf("%s reads %s, want %s", python, got, want)
		}
	}
	huge := slot.Formula{Python: strings.Repeat("a + ", longestFormula) + "a", Above: longestFormula + 1}
	if got := userEquation("n", huge).Remark; got != "is given in formulas.csv, since it has 1501 terms" {
		t.Errorf("a huge formula %s", got)
	}
}
