// Package testkit holds what the tests of several packages share: seeded
// properties, generators that favour edge cases, and comparisons.
package testkit

import (
	"flag"
	"math/big"
	"os"
	"runtime/debug"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// Properties draw the same cases on every run unless RAPID_SEED picks others.
// Collecting garbage less often makes big numbers much quicker.
func init() {
	debug.SetGCPercent(400)
	for variable, setting := range map[string][2]string{
		"RAPID_SEED":       {"rapid.seed", "1"},
		"RAPID_NOFAILFILE": {"rapid.nofailfile", "true"},
	} {
		if os.Getenv(variable) == "" {
			Must(0, flag.Set(setting[0], setting[1]))
		}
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
	if corner := rapid.Int64Range(0, 7).Draw(t, label+" corner"); corner >= 6 {
		return big.NewRat(corner-6, 1)
	}
	return Inside(t, label)
}

// Number draws a fraction of either sign, from tiny to huge, often a small integer.
func Number(t *rapid.T, label string) *big.Rat {
	if rapid.Bool().Draw(t, label+" is plain") {
		return big.NewRat(rapid.Int64Range(-4, 4).Draw(t, label), 1)
	}
	r := big.NewRat(rapid.Int64().Draw(t, label+" numerator"), rapid.Int64Min(1).Draw(t, label+" denominator"))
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
	return new(big.Rat).Abs(f.Sub(got, want)).Cmp(new(big.Rat).Abs(f.Mul(want, Rat(relative)))) <= 0
}
