package survival

import (
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov"
)

// account counts work in multiplications of ball64, of which a second holds some twenty million.
type account[T any] struct {
	f             arith.Field[T]
	spent, budget float64
}

// spend books multiplications of numbers like the sample, before they are made.
func (a *account[T]) spend(multiplications float64, sample T) error {
	a.spent += multiplications * a.price(sample)
	if a.spent > a.budget {
		return a.overdrawn(a.spent)
	}
	return nil
}

func (a *account[T]) overdrawn(work float64) error {
	return budgetError{&markov.TooLargeError{Size: work, Limit: a.budget, Unit: "multiplications"}}
}

// budgetError has its own words, since the size is only the least that is needed.
type budgetError struct{ *markov.TooLargeError }

func (e budgetError) Unwrap() error { return e.TooLargeError }

func (e budgetError) Error() string {
	return fmt.Sprintf("stepping through the slots takes over the limit of %.7g multiplications, "+
		"which shorter delays, an earlier deadline or fewer digits may avoid", e.Limit)
}

func (a *account[T]) price(sample T) float64 {
	switch x := any(sample).(type) {
	case *ball64.Ball:
		return 1
	case *big.Rat:
		// Each operation ends in a gcd.
		words := float64(x.Denom().BitLen()) / 64
		return 20 + 20*words + words*words/4
	}
	words := float64(a.f.Precision()) / 64
	return 10 + words*words/40
}
