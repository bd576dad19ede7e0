package taylor

import (
	"context"
	"errors"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/verify/internal/branch"
)

const precise = ball.Field(400)

// pair is a term, and its true value at one point.
type pair struct {
	term  branch.Term
	value ball.Ball
}

func drawBox(t *rapid.T) (b box, point [Variables]ball.Ball, scaled [Variables]ball.Ball) {
	for k := range Variables {
		parts := 1 << rapid.SampledFrom([]int{0, 1, 2, 3, 6, 30}).Draw(t, "depth")
		part := rapid.IntRange(0, parts-1).Draw(t, "part")
		b.low[k] = float64(part) / float64(parts)
		b.high[k] = float64(part+1) / float64(parts)
		// The corners are where a remainder is largest.
		eighths := rapid.SampledFrom([]int64{-8, 8, -8, 8, 0, -5, 3}).Draw(t, "place")
		scaled[k] = precise.FromRat(big.NewRat(eighths, 8))
		point[k] = precise.FromRat(big.NewRat(16*int64(part)+8+eighths, 16*int64(parts)))
	}
	return b, point, scaled
}

func drawStep(t *rapid.T, p *branch.Program, known []pair) pair {
	// Late terms are favoured, so that formulas grow deep.
	a := known[len(known)-1-rapid.IntRange(0, min(2, len(known)-1)).Draw(t, "a")]
	b := rapid.SampledFrom(known).Draw(t, "b")
	switch rapid.IntRange(0, 7).Draw(t, "operation") {
	case 0:
		return pair{p.Add(a.term, b.term), precise.Add(a.value, b.value)}
	case 1:
		return pair{p.Sub(a.term, b.term), precise.Sub(a.value, b.value)}
	case 2:
		return pair{p.Quo(b.term, a.term), precise.Quo(b.value, a.value)}
	case 3:
		return pair{p.Sqrt(a.term), precise.Pow(a.value, precise.FromRat(big.NewRat(1, 2)))}
	case 4:
		return pair{p.Exp(a.term), precise.Exp(a.value)}
	case 5:
		c := testkit.Rat(rapid.SampledFrom([]string{"0", "-1", "1/3", "7", "1e-45", "-3e-400", "1e70"}).Draw(t, "c"))
		return pair{p.FromRat(c), precise.FromRat(c)}
	}
	return pair{p.Mul(a.term, b.term), precise.Mul(a.value, b.value)}
}

func scaledBy(x float64, exponent int) ball.Ball { return ball64.Ldexp(x, int64(exponent)).Big() }

func isBelow(a, b ball.Ball) bool { return precise.Sign(precise.Sub(a, b)) == arith.Negative }

// misses reports that the value is surely not within the radius of the polynomial.
func (m *model) misses(value ball.Ball, scaled [Variables]ball.Ball) bool {
	for i, c := range m.coefficients {
		term := scaledBy(c, m.exponent)
		for k, power := range monomials[i] {
			term = precise.Mul(term, arith.PowInt(precise, scaled[k], uint64(power)))
		}
		value = precise.Sub(value, term)
	}
	radius := scaledBy(m.radius, m.exponent)
	return isBelow(radius, value) || isBelow(radius, arith.Neg(precise, value))
}

func TestModelsHoldTheTrueValue(t *testing.T) {
	bounded := 0
	rapid.Check(t, func(t *rapid.T) {
		b, point, scaled := drawBox(t)
		p, variables := branch.NewProgram(Variables)
		var known []pair
		for k, v := range variables {
			known = append(known, pair{v, point[k]})
		}
		for range 12 {
			last := drawStep(t, p, known)
			e := testkit.Must(newEvaluator(p, last.term))
			e.run(b)
			m := &e.models[last.term]
			if !m.isBounded() {
				continue
			}
			bounded++
			if m.misses(last.value, scaled) {
				t.Fatalf("the model %+v misses %v", m, last.value)
			}
			negated := arith.Neg(precise, last.value)
			if isBelow(m.ceiling(1).Big(), last.value) || isBelow(m.ceiling(-1).Big(), negated) {
				t.Fatalf("%v is beyond a ceiling of %+v", last.value, m)
			}
			known = append(known, last)
		}
	})
	if bounded == 0 {
		t.Error("no model was bounded")
	}
}

func TestWideConstantKeepsItsWidth(t *testing.T) {
	var m model
	m.setBall(ball64.FromBig(ball.FromFloat64(3, 0.25)))
	if m.ceiling(1).Float64() < 3.25 || m.floorAtMiddle(1).Float64() > 2.75 || m.floorAtMiddle(-1).Float64() > -3.25 {
		t.Errorf("3 ± 0.25 became %+v", m)
	}
}

func TestRootOfAnOddPowerOfTwo(t *testing.T) {
	var m model
	m.sqrt(number(2, -3))
	if m.misses(scaledBy(0.5, 0), [Variables]ball.Ball{}) || !m.isBounded() {
		t.Errorf("the root of 1/4 is %+v", m)
	}
}

func TestWhatHasNoValueHasNoBound(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	one, half := p.FromInt(1), p.FromRat(big.NewRat(1, 2))
	pole := p.Quo(one, p.Sub(v[0], p.FromRat(big.NewRat(1, 100))))
	for name, term := range map[string]branch.Term{
		"a pole":                   pole,
		"zero times a pole":        p.Mul(p.FromInt(0), pole),
		"a pole added":             p.Add(v[1], pole),
		"e to a pole":              p.Exp(pole),
		"the root of a negative":   p.Sqrt(p.Sub(v[0], p.FromInt(9))),
		"a root that may not be":   p.Sqrt(p.Sub(half, v[0])),
		"a constant over zero":     p.Quo(one, p.FromInt(0)),
		"a number past the limits": p.Exp(p.Mul(p.FromRat(arith.PowerOfTen(60)), v[0])),
	} {
		e := testkit.Must(newEvaluator(p, term))
		e.run(unitCube())
		if e.models[term].isBounded() {
			t.Errorf("%s has the model %+v", name, e.models[term])
		}
	}
}

func within(gap float64) Settled {
	return func(r Range) (low, high bool) {
		isClose := func(e End) bool {
			return e.HasBound && e.HasPoint && e.Bound.Sub(e.Reached).Size().Float64() <= gap
		}
		return isClose(r.Low), isClose(r.High)
	}
}

// x + y runs from 0 to √2 over the quarter disc x² + y² < 1.
func quarterDisc(gap float64, maxBoxes int) Search {
	p, v := branch.NewProgram(Variables)
	margin := p.Sub(p.FromInt(1), p.Add(p.Mul(v[0], v[0]), p.Mul(v[1], v[1])))
	return Search{Program: p, Value: p.Add(v[0], v[1]), Margin: margin, Settled: within(gap), MaxBoxes: maxBoxes}
}

func TestRangeHoldsTheExtremesHoweverEarlyItStops(t *testing.T) {
	for _, maxBoxes := range []int{1, 5, 40, 100_000} {
		search := quarterDisc(1e-4, maxBoxes)
		r := testkit.Must(search.Range(t.Context()))
		if !r.Low.HasBound || r.Low.Bound.Float64() > 0 || r.Low.Reached.Float64() < 0 ||
			!r.High.HasBound || r.High.Bound.Float64() < math.Sqrt2 || r.High.Reached.Float64() > math.Sqrt2 {
			t.Errorf("with %d boxes the range is %+v", maxBoxes, r)
		}
		if low, high := search.Settled(r); (low && high) != (maxBoxes == 100_000) {
			t.Errorf("with %d boxes the ends are settled: %v and %v", maxBoxes, low, high)
		}
	}
}

// The box that touches the edge from outside is always the outermost, and its middle is never in the region.
func TestRangeEndsWhenTheEdgeOfTheRegionIsThatOfABox(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	margin := p.Sub(p.FromRat(big.NewRat(1, 2)), v[0])
	r := testkit.Must(
		Search{Program: p, Value: v[0], Margin: margin, Settled: within(1e-6), MaxBoxes: 1000}.Range(t.Context()),
	)
	if _, high := within(1e-6)(r); !high || r.High.Bound.Float64() < 0.5 {
		t.Errorf("the range is %+v", r)
	}
}

func TestRangeHasNoBoundAtAPoleOrInAnEmptyRegion(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	pole := p.Quo(p.FromInt(1), p.Sub(v[0], p.FromRat(big.NewRat(1, 3))))
	for _, search := range []Search{{Value: pole, Margin: p.FromInt(1)}, {Value: v[0], Margin: p.FromInt(-1)}} {
		search.Program, search.Settled, search.MaxBoxes = p, within(1), 10_000
		if r := testkit.Must(search.Range(t.Context())); r.Low.HasBound || r.High.HasBound {
			t.Errorf("the range is %+v", r)
		}
	}
}

func TestRangeStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	search := quarterDisc(0, math.MaxInt)
	if _, err := search.Range(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestARootOfAVariableAsAPowerIsRefused(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	search := Search{Program: p, Value: p.Pow(v[0], p.FromRat(big.NewRat(1, 2))), Margin: v[0], MaxBoxes: 1}
	if r, err := search.Range(t.Context()); err == nil {
		t.Errorf("the range is %+v", r)
	}
}
