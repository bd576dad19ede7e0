package markov

import (
	"errors"
	"fmt"
	"math/big"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
)

// A queue that rises with probability 1/4 and falls with probability 1/2 has P(x) = 1/(2 - x),
// whose Taylor coefficients at 1 are all 1.
func TestKernelOfOneQueue(t *testing.T) {
	f := arith.Rat{}
	block := func(p string) arith.Matrix[*big.Rat] { return arith.Matrix[*big.Rat]{testkit.Rats(p)} }
	k := testkit.Must(NewKernel(f, block("1/2"), block("1/4"), block("1/4")))
	right := [][]*big.Rat{testkit.Rats("-1/4"), testkit.Rats("1/4")}
	if got := fmt.Sprint(testkit.Must(k.Moments(right, 3))); got != "[[1/1] [1/1] [1/1] [1/1]]" {
		t.Errorf("got %s", got)
	}
	numerators, determinant, err := k.At(testkit.Rat("1/2"), right)
	if err != nil || f.Quo(numerators[0], determinant).RatString() != "2/3" || k.Determinant(f.FromInt(2)).Sign() != 0 {
		t.Errorf("got %v over %v, %v", numerators, determinant, err)
	}
	if _, err := k.Moments(right[:1], 0); err == nil {
		t.Error("flows that do not balance were accepted")
	}
	balanced := testkit.Must(NewKernel(f, block("1/2"), block("0"), block("1/2")))
	if _, err := balanced.Moments(right, 0); !errors.Is(err, ErrSingular) {
		t.Errorf("got %v", err)
	}
}
