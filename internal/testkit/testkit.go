// Package testkit holds what the tests of several packages share: seeded
// properties, generators that favour edge cases, and comparisons.
package testkit

import (
	"flag"
	"math/big"
	"os"
	"runtime/debug"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// Properties draw the same cases on every run unless RAPID_SEED picks others.
// Collecting garbage less often makes big numbers much quicker.
func init() {
	debug.SetGCPercent(400)
	setFlagUnless("RAPID_SEED", "rapid.seed", "1")
	setFlagUnless("RAPID_NOFAILFILE", "rapid.nofailfile", "true")
}

// setFlagUnless gives a flag a value, unless the environment variable has given it one.
func setFlagUnless(variable, name, value string) {
	if os.Getenv(variable) != "" {
		return
	}
	if err := flag.Set(name, value); err != nil {
		panic(err)
	}
}

// SkipIfShort skips a test that takes seconds, and far longer under the race detector.
func SkipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("takes seconds")
	}
}

// IsThorough reports whether RELAYPROOF_THOROUGH asks for the slowest tests too, as CI does. -short overrules it.
func IsThorough() bool { return os.Getenv("RELAYPROOF_THOROUGH") != "" && !testing.Short() }

// SkipUnlessThorough skips a slow test that no verdict or digit depends on.
func SkipUnlessThorough(t *testing.T) {
	t.Helper()
	if !IsThorough() {
		t.Skip("is slow; set RELAYPROOF_THOROUGH=1")
	}
}

// Must returns value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Rat reads a number.
func Rat(text string) *big.Rat { return Must(arith.ParseRat(text)) }

// Rats reads numbers.
func Rats(texts ...string) []*big.Rat { return arith.Map(texts, Rat) }

// Inside draws a fraction strictly between 0 and 1.
func Inside(t *rapid.T, label string) *big.Rat {
	denominator := rapid.Int64Range(2, 60).Draw(t, label+" denominator")
	return big.NewRat(rapid.Int64Range(1, denominator-1).Draw(t, label+" numerator"), denominator)
}

// Probability draws from [0, 1], often an end.
func Probability(t *rapid.T, label string) *big.Rat {
	switch rapid.Int64Range(0, 7).Draw(t, label+" corner") {
	case 6:
		return big.NewRat(0, 1)
	case 7:
		return big.NewRat(1, 1)
	}
	return Inside(t, label)
}

// Number draws a fraction of either sign, from tiny to huge, often a small integer.
func Number(t *rapid.T, label string) *big.Rat {
	if rapid.Bool().Draw(t, label+" is plain") {
		return big.NewRat(rapid.Int64Range(-4, 4).Draw(t, label), 1)
	}
	numerator := rapid.Int64().Draw(t, label+" numerator")
	denominator := rapid.Int64Min(1).Draw(t, label+" denominator")
	r := big.NewRat(numerator, denominator)
	return r.Mul(r, arith.PowerOfTen(rapid.IntRange(-40, 40).Draw(t, label+" exponent")))
}

// Contains reports whether r is in b. The whole line contains everything.
func Contains(b ball.Ball, r *big.Rat) bool {
	low, high, bounded := b.Bounds()
	return !bounded || low.Cmp(r) <= 0 && r.Cmp(high) <= 0
}

// Close reports whether got is within the relative distance of want.
func Close(got, want *big.Rat, relative string) bool {
	f := arith.Rat{}
	distance := new(big.Rat).Abs(f.Sub(got, want))
	allowed := new(big.Rat).Abs(f.Mul(want, Rat(relative)))
	return distance.Cmp(allowed) <= 0
}
