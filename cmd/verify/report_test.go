package main

import (
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/report"
	"relayproof/internal/testkit"
)

// Otherwise --against would count every claim that the stored report lacks as a difference.
func TestVersionIsNotThatOfTheStoredReport(t *testing.T) {
	for _, name := range []string{"report-format1", "report-0.2.0"} {
		if stored := testkit.Must(
			report.ReadManifest("../../testdata/" + name),
		); stored.Program.Version == cli.Version {
			t.Errorf("the version is still %s", cli.Version)
		}
	}
}

// Release 0.2.0 wrote this folder. It only tested the claim that has a square root.
func TestAStoredModelReportStillCompares(t *testing.T) {
	r, err := runJSON(t, "report", "--against", "../../testdata/report-model-0.2.0")
	if err != nil || string(r.Summary["values"]) != "70" {
		t.Fatalf("got %s, %v", r.Summary, err)
	}
	if revised := string(r.Summary["revised"]); strings.Count(revised, "from certified to proved") != 1 {
		t.Errorf("the revisions are %s", revised)
	}
}
