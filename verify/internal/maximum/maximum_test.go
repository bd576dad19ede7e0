package maximum

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
	"relayproof/verify/internal/branch"
)

// instruction combines two earlier values of a random formula.
type instruction struct {
	operator rune
	a, b     int
}

func drawFormula(t *rapid.T) (formula []instruction) {
	const given = Variables + 2
	for k := range rapid.IntRange(1, 7).Draw(t, "length") {
		formula = append(formula, instruction{
			operator: rapid.SampledFrom([]rune("*/e-+")).Draw(t, "operator"),
			a:        given + k - 1 - rapid.IntRange(0, given+k-1).Draw(t, "a"),
			b:        rapid.IntRange(0, given+k-1).Draw(t, "b"),
		})
	}
	return formula
}

// run returns the value of each instruction, after a constant, the variables and y - x.
func run[T any](f arith.Real[T], formula []instruction, at []T) []T {
	values := []T{f.FromRat(big.NewRat(-2, 3)), at[2], at[1], at[0], f.Sub(at[1], at[0])}
	for _, in := range formula {
		a, b := values[in.a], values[in.b]
		var value T
		switch in.operator {
		case '+':
			value = f.Add(a, b)
		case '-':
			value = f.Sub(a, b)
		case '*':
			value = f.Mul(a, b)
		case '/':
			value = f.Quo(a, b)
		case 'e':
			value = f.Exp(a)
		}
		values = append(values, value)
	}
	return values
}

// drawBox returns a box of any size from 4 down, and a point of it, often a corner.
func drawBox(t *rapid.T) (box Box, at []float64) {
	for k := range box {
		low := float64(rapid.IntRange(-8, 8).Draw(t, "low")) / 4
		width := math.Ldexp(4, -rapid.IntRange(0, 8).Draw(t, "halvings"))
		box[k] = Interval{low, low + width}
		at = append(at, low+width*rapid.SampledFrom([]float64{0, 1, 0.25, 0.5, 0.875}).Draw(t, "share"))
	}
	return box, at
}

// The region is x < y, so boxes often straddle its edge, and formulas often have poles in them.
func TestEnclosuresContainEveryValueInTheRegion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		formula := drawFormula(t)
		p, variables := branch.NewProgram(Variables)
		p.Require(p.Sub(variables[1], variables[0]))
		terms := run(p, formula, variables)
		for range 8 {
			box, at := drawBox(t)
			if at[0] >= at[1] {
				continue
			}
			exact := run(fine, formula, arith.Map(at, func(x float64) ball.Ball { return ball.FromFloat64(x, 0) }))
			for i, want := range exact {
				if size := want.Log2(); size > 1000 || size < -1000 {
					break // a pole, or a value that is slow to write as a fraction
				}
				if got := newEvaluator(
					testkit.Must(p.Steps()),
				).enclose(terms[i], box); got.outside ||
					!got.value.meets(want) {
					t.Fatalf("value %d is %v at %v, but %+v over %v", i, want, at, got, box)
				}
			}
		}
	})
}

var unitCube = Search{Within: Box{{0, 1}, {0, 1}, {0, 1}}, Tolerance: 1e-3, MaxBoxes: 20_000}

func TestKnownMaxima(t *testing.T) {
	cube, segment := unitCube.Within, Box{{0, 1}}
	for _, c := range []struct {
		name   string
		within Box
		record func(p *branch.Program, x, y, z branch.Term) branch.Term
		want   float64
	}{
		{"inside", cube, func(p *branch.Program, x, y, _ branch.Term) branch.Term {
			return p.Mul(p.Mul(x, y), p.Sub(arith.Complement(p, x), y))
		}, 1.0 / 27},
		{"at a corner", cube, func(p *branch.Program, x, y, z branch.Term) branch.Term {
			return p.Pow(p.FromInt(2), p.Sub(p.Add(x, y), z))
		}, 4},
		{"a limit at a pole on the region's edge", segment, func(p *branch.Program, x, _, _ branch.Term) branch.Term {
			gap := p.Sub(x, p.FromRat(big.NewRat(1, 3)))
			p.Require(gap)
			return p.Quo(p.FromInt(1), p.Add(p.FromInt(1), p.Exp(arith.Neg(p, p.Quo(p.FromInt(1), gap)))))
		}, 1},
		{"higher outside the region", segment, func(p *branch.Program, x, _, _ branch.Term) branch.Term {
			p.Require(p.Sub(p.FromRat(big.NewRat(1, 3)), x))
			return x
		}, 1.0 / 3},
		{"a spike that a grid would miss", segment, func(p *branch.Program, x, _, _ branch.Term) branch.Term {
			distance := p.Mul(p.FromInt(1e7), p.Sub(x, p.FromRat(big.NewRat(2, 7))))
			return p.Exp(arith.Neg(p, p.Pow(distance, p.FromInt(2))))
		}, 1},
	} {
		p, v := branch.NewProgram(Variables)
		search := unitCube
		search.Within = c.within
		got := testkit.Must(search.Maximum(t.Context(), p, c.record(p, v[0], v[1], v[2])))
		if !(got.Low <= c.want && c.want <= got.High && got.width() <= unitCube.Tolerance) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestASearchThatCannotFinishStillBounds(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	short := unitCube
	short.MaxBoxes = 100
	if got := testkit.Must(short.Maximum(t.Context(), p, p.Quo(v[0], v[1]))); !math.IsInf(got.High, 1) {
		t.Errorf("x/y has the bounds %v", got)
	}
}

func TestAnEmptyRegionHasNoMaximum(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	p.Require(p.Sub(v[0], p.FromInt(2)))
	if got := testkit.Must(unitCube.Maximum(t.Context(), p, v[0])); got != point(math.Inf(-1)) {
		t.Errorf("got %v", got)
	}
}

func TestErrors(t *testing.T) {
	p, v := branch.NewProgram(Variables)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := unitCube.Maximum(stopped, p, v[0]); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
	if _, err := unitCube.Maximum(
		t.Context(),
		p,
		p.Pow(v[0], v[1]),
	); err == nil ||
		!strings.Contains(err.Error(), "a power") {
		t.Errorf("x^y gave %v", err)
	}
}
