package slot_test

import "testing"

// For a large n, -2 * (n // 2) lies from -n to 2 - n, and -20 * (n // 20) from -n to 20 - n. The second stays
// below -5 only from a higher level, which is missed if its path is merged with the first's at coin(a).
func TestRoundedCountersThatShareOneEndStayApartAtADraw(t *testing.T) {
	for _, condition := range []string{
		"(X // 2 * -2 if coin(s) else X // 20 * -20) + coin(a) < -5",
		"(X // 20 * -20 if coin(s) else X // 2 * -2) + coin(a) < -5",
		"(X // 2 * 2 if coin(s) else X // 20 * 20) + coin(a) > 5",
		"(X // 20 * 20 if coin(s) else X // 2 * 2) + coin(a) > 5",
	} {
		if err := compareLevelByLevel(t.Context(), condition); err != nil {
			t.Error(err)
		}
	}
}
