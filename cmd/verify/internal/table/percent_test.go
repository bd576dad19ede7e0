package table

import (
	"testing"

	"relayproof/arith/decimal"
)

func TestAPercentageKeepsItsDigits(t *testing.T) {
	for share, want := range map[string]string{
		"0.00783670": "+0.783670 %", "-0.5": "-50 %", "12": "+1200 %", "1.10e-6": "+0.000110 %",
		"1e-25": "+1e-23 %", "-2/3": "-200/3 %", "0.0458": "+4.58 %", "0": "0", "inf": "inf", "": "",
	} {
		if got := Percent(decimal.Number{Text: share}).String(); got != want {
			t.Errorf("%q gave %q", share, got)
		}
	}
}
