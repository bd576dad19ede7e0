package verify

import (
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
)

func TestOnlyTheBoundRefutesAPosition(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, c := range []struct {
		first, second float64
		want          Verdict
		evidence      string
	}{
		{0.7, 0.8, Supported, "beyond 0.6"},
		{0.28, 0.64, Refuted, "relays at 0.28 and 0.64"},
		{0.6, 0.7, Undecided, "No one placement"}, // as if the search had stopped at a poor point
	} {
		peak := Placement{Positions: []decimal.Number{{Float: c.first}, {Float: c.second}}}
		f := testkit.Must(judgeFirstRelay(t.Context(), []Placement{peak}, testkit.Rat("0.6")))
		if f.Verdict != c.want || !strings.Contains(f.Evidence, c.evidence) {
			t.Errorf("a peak at %v gave %s: %s", c.first, f.Verdict, f.Evidence)
		}
	}
}
