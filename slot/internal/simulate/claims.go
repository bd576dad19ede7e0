package simulate

// Whether a run agrees with the model's claims. That is evidence at one point, and no proof.

import (
	"errors"
	"maps"
	"math"

	"relayproof/arith"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// Agreement has the meanings of package slot's.
type Agreement string

const (
	Agrees    Agreement = "agrees"
	Disagrees Agreement = "disagrees"
	Unclear   Agreement = "unclear"
)

const (
	// By chance alone, about one true equation in 2,500 is off by this many standard errors.
	significant = 4
	// A value that never varied may yet have so many events of size 1 that the run missed.
	missedEvents = 8
	rounding     = 1e-9
)

var errNoEstimate = errors.New("a side of the comparison has no estimate")

// witness is a run, as it bears on claims.
type witness struct {
	summary
	averages averages
	slots    float64
}

func (w witness) judge(c table.Claim) Agreement {
	truth, err := numeric.TruthAt(c.Condition, w.compare)
	isGrowing := w.Trending != nil
	switch {
	case err != nil, !truth.Holds && !truth.IsCertain:
		return Unclear
	case c.IsStability && (!truth.IsCertain || w.TooShort && !isGrowing):
		return Unclear
	case c.IsStability && truth.Holds != isGrowing:
		return Agrees
	case c.IsStability:
		return Disagrees
	case isGrowing || w.TooShort:
		// Any other claim is about the long run of a stable model.
		return Unclear
	case truth.Holds:
		return Agrees
	}
	return Disagrees
}

// compare gives the sign Unknown to a difference that the sampling error could explain.
func (w witness) compare(x *term.Term) (numeric.Comparison, error) {
	if x.Left.Value != nil && x.Right.Value != nil {
		return numeric.Comparison{Of: x, Sign: arith.Sign(x.Left.Value.Cmp(x.Right.Value))}, nil
	}
	gap := func(means map[string]float64) float64 { return valueAt(x.Left, means) - valueAt(x.Right, means) }
	e, pooled := w.averages.jackknife(gap), w.averages.without(keepAll)
	doubt := significant*e.StandardError + rounding*math.Abs(valueAt(x.Left, pooled))
	for name := range pooled {
		moved := maps.Clone(pooled)
		moved[name] += missedEvents / w.slots
		doubt += math.Abs(gap(moved) - e.Mean)
	}
	switch {
	case !e.Exists || !isFinite(doubt):
		return numeric.Comparison{}, errNoEstimate
	case e.Mean > doubt:
		return numeric.Comparison{Of: x, Sign: arith.Positive}, nil
	case e.Mean < -doubt:
		return numeric.Comparison{Of: x, Sign: arith.Negative}, nil
	}
	return numeric.Comparison{Of: x, Sign: arith.Unknown}, nil
}
