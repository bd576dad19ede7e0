package network

import (
	"fmt"
	"strconv"
	"strings"
)

// Law is a family of distributions for the number of packets that arrive in a slot.
type Law int

// Each distribution has the mean λ, and slots are independent.
const (
	// Bernoulli is one packet with probability λ, as in the paper.
	Bernoulli Law = iota
	// Poisson has the generating function exp(λ(x - 1)).
	Poisson
	// Geometric has the generating function 1/(1 + λ(1 - x)).
	Geometric
	// Batch is K packets with probability λ/K.
	Batch
)

// MaxBatch is the largest K, and the largest λ of any distribution.
const MaxBatch = 1000

// Arrivals is a distribution whose mean is left open. The zero value is Bernoulli.
type Arrivals struct {
	Law Law
	// Size is Batch's K, and 0 under the other distributions.
	Size int
}

// ParseArrivals reads bernoulli, poisson, geometric or batch:K.
func ParseArrivals(text string) (Arrivals, error) {
	if size, isBatch := strings.CutPrefix(text, "batch:"); isBatch {
		k, err := strconv.Atoi(size)
		if err != nil {
			return Arrivals{}, fmt.Errorf("%.40q is not a batch size; use a count from 1 to %d", size, MaxBatch)
		}
		a := Arrivals{Law: Batch, Size: k}
		return a, a.Validate()
	}
	for _, a := range []Arrivals{{Law: Bernoulli}, {Law: Poisson}, {Law: Geometric}} {
		if text == a.String() {
			return a, nil
		}
	}
	return Arrivals{}, fmt.Errorf(
		"unknown arrival distribution %.40q; use bernoulli, poisson, geometric or batch:K",
		text,
	)
}

// String is the text that [ParseArrivals] reads.
func (a Arrivals) String() string {
	switch a.Law {
	case Bernoulli:
		return "bernoulli"
	case Poisson:
		return "poisson"
	case Geometric:
		return "geometric"
	case Batch:
		return fmt.Sprint("batch:", a.Size)
	}
	return fmt.Sprintf("law %d", a.Law)
}

// Validate returns an error for an unknown distribution, or a size that does not suit it.
func (a Arrivals) Validate() error {
	switch {
	case a.Law < Bernoulli || a.Law > Batch:
		return fmt.Errorf("unknown arrival %v; use bernoulli, poisson, geometric or batch:K", a)
	case a.Law == Batch && (a.Size < 1 || a.Size > MaxBatch):
		return fmt.Errorf("batch size %d is out of range; use 1 to %d", a.Size, MaxBatch)
	case a.Law != Batch && a.Size != 0:
		return fmt.Errorf("batch size %d has no meaning for %v arrivals; drop it", a.Size, a)
	}
	return nil
}

// MaxRate returns the largest λ that valid arrivals allow.
func (a Arrivals) MaxRate() int {
	switch a.Law {
	case Bernoulli:
		return 1
	case Batch:
		return a.Size
	}
	return MaxBatch
}

// IsBounded reports whether a slot never brings more than [Arrivals.MaxRate] packets.
func (a Arrivals) IsBounded() bool { return a.Law == Bernoulli || a.Law == Batch }

// RequireBernoulli is the guard of a calculation that holds for the paper's distribution only.
func (a Arrivals) RequireBernoulli() error {
	if a != (Arrivals{}) {
		return fmt.Errorf("this calculation holds for bernoulli arrivals only; for %v arrivals, solve or simulate", a)
	}
	return nil
}
