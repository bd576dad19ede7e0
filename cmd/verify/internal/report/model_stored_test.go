package report

import (
	"slices"
	"strings"
	"testing"
)

func TestSettingsAreReadBackWithTheirSpaces(t *testing.T) {
	for _, want := range [][]string{nil, {"a=0.1"}, {"a = 1/4", "λ=0.1, 0.2", "N =1:3:1"}} {
		m := Manifest{Inputs: map[string]string{setInput: strings.Join(want, " ")}}
		if got := m.Settings(); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnEarlierModelReportIsExcusedOnlyForNewProofsAndZeros(t *testing.T) {
	const claims, values = "id,verdict\nc,", "name,method,value,error\nx,certified,"
	for _, c := range []struct {
		file, stored, fresh string
		isExcused           bool
	}{
		{claimsFile, claims + "certified", claims + "proved", true},
		{claimsFile, claims + "certified", claims + "refuted", false},
		{claimsFile, claims + "refuted", claims + "proved", false},
		{claimsFile, claims + "proved", claims + "certified", false},
		{valuesFile, values + "3.5,0", values + "3.5000000,0", true},
		{valuesFile, values + "3.5,0", values + "3.5000001,0", false},
	} {
		for _, sameRelease := range []bool{false, true} {
			found := &comparer{isOfModel: true, sameRelease: sameRelease}
			found.compareTable(c.file, []byte(c.stored), []byte(c.fresh))
			if (found.Differences == nil) != (c.isExcused && !sameRelease) {
				t.Errorf("%+v, in the same release %v: got %v", c, sameRelease, found.Differences)
			}
		}
	}
}
