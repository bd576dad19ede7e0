package search

import (
	"testing"

	"relayproof/internal/testkit"
)

func TestSmallFractionsComeBack(t *testing.T) {
	for _, want := range testkit.Rats("0", "-1", "-22/7", "32767/33587200", "1000000000000/3") {
		if got, isSmall := smallFraction(prime.FromRat(want)); !isSmall || got.Cmp(want) != 0 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
