package network_test

import (
	"errors"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/network"
)

func TestTheDistributionSetsTheLargestRate(t *testing.T) {
	for text, largest := range map[string]string{
		"bernoulli": "1", "batch:1": "1", "batch:7": "7", "poisson": "1000", "geometric": "1000",
	} {
		a := testkit.Must(network.ParseArrivals(text))
		if a.String() != text || (a.RequireBernoulli() == nil) != (text == "bernoulli") {
			t.Errorf("%s was read as %v, and its guard says %v", text, a, a.RequireBernoulli())
		}
		for rate, allowed := range map[string]bool{largest: true, largest + ".001": false} {
			given := network.Traffic{Lambda: testkit.Rat(rate), Arrivals: a}.Validate()
			load := network.Traffic{Load: testkit.Rat(rate), Arrivals: a}
			_, fromLoad := network.Rate(arith.Rat{}, load, testkit.Rat("1"))
			if (given == nil) != allowed || (fromLoad == nil) != allowed {
				t.Errorf("%s at %s: %v", text, rate, errors.Join(given, fromLoad))
			}
		}
	}
}

func TestBadArrivalsAreNamed(t *testing.T) {
	parse := func(text string) error {
		_, err := network.ParseArrivals(text)
		return err
	}
	traffic := func(a network.Arrivals) error {
		return network.Traffic{Lambda: testkit.Rat("0"), Arrivals: a}.Validate()
	}
	for want, err := range map[string]error{
		`distribution "batch"`: parse("batch"),
		`"2.5" is not a batch`: parse("batch:2.5"),
		"size 0 is out":        parse("batch:0"),
		"size 1001 is out":     parse("batch:1001"),
		"law 9":                traffic(network.Arrivals{Law: 9}),
		"no meaning for":       traffic(network.Arrivals{Law: network.Poisson, Size: 2}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
