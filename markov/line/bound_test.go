package line_test

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
)

func drawFrom(t *rapid.T, label string, texts ...string) *big.Rat {
	return testkit.Rat(rapid.SampledFrom(texts).Draw(t, label))
}

// drawSmall draws a network that is quick to certify.
func drawSmall(t *rapid.T) network.Network {
	n := testkit.Faded(t, 4)
	if phases, _ := line.Size(n); phases > 12 {
		n.RelayBuffer, n.Spacing = 1, min(n.Spacing, 2)
	}
	return n
}

// nearSaturation returns a rate within about 10^-places of the saturation throughput, on either side.
func nearSaturation(t *rapid.T, n network.Network) *big.Rat {
	request := decimal.Request{Method: decimal.Certified, Digits: rapid.IntRange(2, 34).Draw(t, "places")}
	saturation, _, err := line.SaturationThroughput(t.Context(), n, request)
	rate, _ := new(big.Rat).SetString(testkit.Must(saturation, err).Text)
	return rate
}

func drawHostileTraffic(t *rapid.T, n network.Network) network.Traffic {
	small := arith.PowerOfTen(-rapid.IntRange(1, 34).Draw(t, "places"))
	kinds := []string{"near 0", "near 1", "near saturation", "load near 1", "plain"}
	switch rapid.SampledFrom(kinds).Draw(t, "traffic") {
	case "near 0":
		return network.Traffic{Load: exact.Mul(small, small)}
	case "near 1":
		return network.Traffic{Lambda: arith.Complement(exact, small)}
	case "near saturation":
		return network.Traffic{Lambda: nearSaturation(t, n)}
	case "load near 1":
		return network.Traffic{Load: arith.Complement(exact, small)}
	}
	return network.Traffic{Load: drawFrom(t, "load", "0.1", "0.9", "0.99", "1")}
}

func TestFloat64PrintsOnlyDigitsThatAreCertified(t *testing.T) {
	cases, answered := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		n := drawSmall(t)
		n.Channel.GammaDB = drawFrom(t, "gamma", "-10", "-10", "-3", "8", "40", "200")
		if n.SourceBuffer == 6 {
			n.SourceBuffer = 40
		}
		traffic, digits := drawHostileTraffic(t, n), rapid.SampledFrom([]int{12, 12, 3, 24}).Draw(t, "digits")
		got, err := line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Float64, Digits: digits})
		if errors.Is(err, arith.ErrPrecision) {
			return
		}
		answered++
		certified := decimal.Request{Method: decimal.Certified, Digits: 110}
		want := testkit.Must(line.Solve(t.Context(), n, traffic, certified))
		if testkit.Must(got, err).Stable != want.Stable {
			t.Fatalf("got %+v, want %+v", got, want)
		}
		checkDigits(t, got, want)
	})
	t.Log(answered, "of", cases)
	if answered < cases/2 {
		t.Errorf("only %d of %d cases were answered", answered, cases)
	}
}

func significantDigits(n decimal.Number) int {
	mantissa, _, _ := strings.Cut(n.Text, "e")
	return len(strings.TrimLeft(strings.ReplaceAll(mantissa, ".", ""), "0"))
}

func TestFloat64HasTenDigitsOfOrdinaryDelays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, load := testkit.Faded(t, 5), rapid.SampledFrom([]string{"1e-9", "0.1", "0.7", "0.99"}).Draw(t, "load")
		got := testkit.Must(solve(n, load, decimal.Float64, 12)).Delay
		if got.Text != "1" && significantDigits(got) < 10 {
			t.Fatalf("the delay is %s", got)
		}
	})
}

func TestAutoCertifiesWhereFloat64HasNoDigit(t *testing.T) {
	auto := decimal.Request{Method: decimal.Auto, Digits: 12}
	got, method, err := decimal.Choose(auto, false, true, func(method decimal.Method) (line.Result, error) {
		return solve(network.Paper(3), "0.999999999999", method, 12)
	})
	if err != nil || method != decimal.Certified || got.Delay.Text != "1.43265884292e12" {
		t.Errorf("%s gave %v, %v", method, got.Delay, err)
	}
}
