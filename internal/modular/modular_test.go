package modular_test

import (
	"cmp"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/internal/modular"
	_ "relayproof/internal/testkit"
) // seeds the property

func TestPrimesAgreeWithBigIntegers(t *testing.T) {
	primes := []modular.Prime{2, 3, 99_991, 1<<31 - 1, modular.Largest, modular.Largest.Previous()}
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom(primes).Draw(t, "prime")
		residues := rapid.OneOf(rapid.Uint64Max(uint64(m-1)), rapid.Just(uint64(m-1)))
		a, b, n := residues.Draw(t, "a"), residues.Draw(t, "b"), rapid.Int64().Draw(t, "n")
		x, y := new(big.Int).SetUint64(a), new(big.Int).SetUint64(b)
		inverse := cmp.Or(new(big.Int).ModInverse(y, m.Int()), new(big.Int))
		for name, c := range map[string]struct {
			got  uint64
			want *big.Int
		}{
			"sum":        {m.Add(a, b), new(big.Int).Add(x, y)},
			"difference": {m.Sub(a, b), new(big.Int).Sub(x, y)},
			"product":    {m.Mul(a, b), new(big.Int).Mul(x, y)},
			"quotient":   {m.Quo(a, b), new(big.Int).Mul(x, inverse)},
			"integer":    {m.FromInt(n), big.NewInt(n)},
		} {
			if !m.Int().ProbablyPrime(0) || c.got != c.want.Mod(c.want, m.Int()).Uint64() {
				t.Fatalf("the %s is %d, want %v", name, c.got, c.want)
			}
		}
	})
}
