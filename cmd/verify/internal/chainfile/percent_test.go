package chainfile_test

import (
	"testing"

	"relayproof/cmd/verify/internal/chainfile"
)

func TestRefusedPercentagesAreToldWhy(t *testing.T) {
	const remedy = "; correct the percentages, or if they are rounded or are counts, use --normalize"
	checkOutcomes(t, chainfile.Options{}, map[string]string{
		"60,39\n30,70":                     "line 1: row 0 sums to 99, not 100 percent" + remedy,
		"60%,40%\n30%,71%":                 "line 2: row 1 sums to 101%, not 100%" + remedy,
		"6,4,0\n30,70,0\n0,50,50":          "line 1: row 0 sums to 10, not 100 percent" + remedy,
		"%,a,b\na,60,30\nb,30,50":          `row "a" sums to 90, not 100 percent` + remedy,
		"from,a (%),b (%)\na,6,30\nb,30,5": `row "a" sums to 36, not 100 percent` + remedy,
		"from,to,%\na,b,9\nb,a,8":          `row "a" sums to 9, not 100 percent` + remedy,
		"0,0\n30,70":                       "needs 100% on the diagonal",
		"105%,-5%\n30%,70%":                "the entry -5% is negative; percentages lie between 0 and 100",
		"60%,40\n30,70":                    "line 1: the entry 40 has no % sign and others have one",
		"60%,40%\n30,70":                   "line 2: the entry 30 has no % sign",
		"99.5%,0.5\n30%,70%":               "so it counts as 50%; give every percentage its sign, or none",
		"60%,0.4\n0.3,0.7":                 twoStates,
		"60%,30%\n40%,70%":                 "90%, not 100%; the columns sum to 100% and the rows do not",
		"10,20\n90,80":                     "30, not 100 percent; the columns sum to 100 percent and the rows",
		"60,30\n39,71":                     "use --transpose, and add --normalize for the rounding",
		"0.5,0.5,0\n0,1,0\n0,50,50":        "row 2 sums to 100, not 1;",
	})
	checkOutcomes(t, chainfile.Options{Transpose: true}, map[string]string{
		"60%,40%\n30%,70%": "column 0 sums to 90%, not 100%; the rows sum to 100%, so drop --transpose",
		"60,30\n39,70":     "column 0 sums to 99, not 100 percent" + remedy,
	})
	checkOutcomes(t, chainfile.Options{Normalize: true}, map[string]string{
		"60%,40\n30%,70%": "the entry 40 has no % sign",
		"60%,40%\n30,70":  twoStates,
	})
	checkOutcomes(t, chainfile.Options{Continuous: true}, map[string]string{
		"60,40\n30,70":       "if they are the percentages of a step, drop --continuous",
		"60%,40%\n30%,70%":   "if they are the percentages of a step, drop --continuous",
		"-40%,41%\n30%,-30%": "row 0 sums to 1%, not 0; make each percentage on the diagonal minus the sum",
		"-40%,40\n30%,-30%":  "the entry 40 has no % sign",
		"40%,-40%\n30%,-30%": "the rate -40% is negative",
	})
}
