package report

import (
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/slot"
)

func TestTheCertificatesOfTheReportHoldAndCatchATypo(t *testing.T) {
	dir, python := written(t), testkit.Python(t)
	check := func() (string, int) { return testkit.Run(exec.Command(python, "-I", filepath.Join(dir, "check.py"))) }
	output, code := check()
	for _, equation := range []string{"(5)", "(6)", "(33)", "(14)"} {
		if code != 0 || !strings.Contains(output, "holds: '"+equation) {
			t.Errorf("%s is missing from\n%s", equation, output)
		}
	}
	path := filepath.Join(dir, "model.slot")
	model := string(testkit.Must(os.ReadFile(path)))
	for right, typo := range map[string]string{
		"for hops in [2, 1]": "for hops in [1, 2]",
		"ps / (2 - p20)":     "ps / (2 - p10)",
		"+ (1 - p20) / ps":   "+ (1 - p10) / ps",
		"p20**2 * p11":       "p20**3 * p11",
		"b(1, 0) - a[0] - F": "b(1, 0) - a[1] - F",
	} {
		testkit.Must(0, os.WriteFile(path, []byte(strings.Replace(model, right, typo, 1)), 0o666))
		if output, code := check(); code != 1 || !strings.Contains(output, "FAILED") {
			t.Errorf("with %s it says\n%s", typo, output)
		}
	}
}

// The network's own chain shares no rule with the example. A buffer of 60 changes none of the six digits.
func TestThreeHopsWithoutA3AreThoseOfTheNetworkWithLongBuffers(t *testing.T) {
	testkit.SkipIfShort(t)
	e := computed().buffer
	if e.Verdict != slot.Proved {
		t.Errorf("the condition is %s", e.Verdict)
	}
	for row, buffer := range []int{1, 60} {
		n := lab.WithRelayBuffer(network.WithLinks(network.Links[*big.Rat]{
			P10: testkit.Rats("3/4", "3/4", "3/4"), P20: testkit.Rats("1/4", "1/4"), P11: testkit.Rats("1/4"),
		}), buffer)
		for k, rate := range bufferRates {
			request := decimal.Request{Method: decimal.Auto, Digits: 6}
			r := testkit.Must(line.Solve(t.Context(), n, network.Traffic{Lambda: rate}, request))
			own := e.Table[1+row]
			limit := testkit.Rat(strings.TrimPrefix(own[1], "λ < "))
			if own[2+k] != r.Delay.Text || decimal.Round(limit, 6).Text != r.SaturationThroughput.Text {
				t.Errorf("at %s the row %q stands against %+v", rate, own, r)
			}
		}
	}
	var text strings.Builder
	for k, row := range e.Table {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if k == 0 {
			text.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	testkit.CheckSection(t, "../../../../docs/model.md", "without-a3", text.String())
}
