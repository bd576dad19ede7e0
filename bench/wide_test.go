package bench

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// BenchmarkWideChain times the whole command, building the chain and proving
// its error included. PRISM is timed on solving alone, after it has loaded the chain.
func BenchmarkWideChain(b *testing.B) {
	verify := build(b)
	fourHops := strings.Fields("--hops 4 --reach all --interference all " +
		"--source-buffer 50 --relay-buffer 50 --lambda 0.2")
	var solved string
	ours := timed(b, func() {
		solved = output(b, "", verify, slices.Concat([]string{"solve", "--format", "json"}, fourHops)...)
	})
	prism := os.Getenv("PRISM")
	if prism == "" {
		return
	}
	stem := filepath.Join(b.TempDir(), "four")
	output(b, "", verify, slices.Concat([]string{"export", "--to", "tra", "--out", stem + ".tra"}, fourHops)...)
	out := output(b, "", prism, "-importmodel", stem+".tra,srew", "-dtmc", "-explicit", "-gs", "-pf", "R=? [ S ]")
	packets := number(b, `"delay": "(.*)"`, solved) * number(b, `"throughput": "(.*)"`, solved)
	if math.Abs(number(b, `Result: (\S+)`, out)/packets-1) > 1e-3 {
		b.Errorf("PRISM does not give %v packets: %s", packets, out)
	}
	b.ReportMetric(number(b, `Time for model checking: (\S+)`, out)/ours, "speedup")
}
