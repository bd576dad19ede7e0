package slot_test

import (
	"slices"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot"
)

func TestAFindingHasItsClaimAsWritten(t *testing.T) {
	const source = "\ufeffμ = probability(0.5)\r\ndef slot(n=0):\r\n    return coin(μ)\r\n" +
		"é = 1; claim(\"a ) # b\",  # why\r\n  mean(\"n\") == (μ)); y = 2  # after\r\n" +
		"for k in [2]:\r\n\tclaim(\"loop\", mean(\"n\") < k)\r\n" +
		"(claim)(\"odd\", 1 == 1)"
	findings := testkit.Must(testkit.Must(slot.Load([]byte(source), nil)).Check(t.Context()))
	got := arith.Map(findings, func(f slot.Finding) string { return f.Statement })
	want := []string{
		"claim(\"a ) # b\",  # why\n  mean(\"n\") == (μ))", `claim("loop", mean("n") < k)`, `claim)("odd", 1 == 1)`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
