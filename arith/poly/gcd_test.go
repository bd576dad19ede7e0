package poly

import (
	"fmt"
	"math/big"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
)

// testSymbols lie in three words of a monomial.
var testSymbols = []int{0, 1, 7, 8, 31}

func testField() *Field {
	names := make([]string, MaxSymbols)
	for i := range names {
		names[i] = fmt.Sprint("x", i)
	}
	return testkit.Must(NewField(names...))
}

// drawCoefficient favours the edges of machine words, and multiples of the primes that the gcd uses.
func drawCoefficient(t *rapid.T, huge bool) *big.Int {
	c := big.NewInt(rapid.SampledFrom([]int64{1, -1, 2, -2, 3, -5, 6}).Draw(t, "coefficient"))
	if !huge {
		return c
	}
	switch rapid.IntRange(0, 5).Draw(t, "kind") {
	case 1:
		c.Lsh(c, rapid.SampledFrom([]uint{20, 29, 30, 31, 32, 60, 61, 62, 63, 64, 200}).Draw(t, "shift"))
		c.Sub(c, one)
	case 2:
		c.Mul(c, firstPrime.Int())
	case 3:
		c.Mul(c, firstPrime.next().Int())
	}
	return c
}

// drawPolynomial draws a primitive polynomial in some of the test symbols.
func drawPolynomial(t *rapid.T, maxTerms int) (p polynomial) {
	symbols := rapid.SliceOfNDistinct(rapid.SampledFrom(testSymbols), 1, 4, rapid.ID).Draw(t, "symbols")
	huge := rapid.Bool().Draw(t, "huge")
	for terms := rapid.IntRange(1, maxTerms).Draw(t, "terms"); terms > 0 || len(p) == 0; terms-- {
		var m monomial
		for _, symbol := range symbols {
			m, _ = m.times(power(symbol, rapid.IntRange(0, 2).Draw(t, "exponent")))
		}
		p = p.plus(polynomial{{m, drawCoefficient(t, huge)}})
	}
	_, p = p.primitive()
	return p
}

func productOf(ps ...polynomial) polynomial {
	product := unit
	for _, p := range ps {
		product, _ = product.times(p)
	}
	return product
}

func whole(p polynomial) Fraction { return Fraction{scale: big.NewRat(1, 1), numerator: p} }

// String is in the syntax of PARI/GP.
func (p polynomial) String() string {
	var text strings.Builder
	for _, t := range p {
		fmt.Fprintf(&text, "%+d", t.coefficient)
		for _, symbol := range t.symbols() {
			fmt.Fprintf(&text, "*x%d^%d", symbol, t.exponent(symbol))
		}
	}
	return text.String()
}

func drawMultiples(t *rapid.T) (p, q, g polynomial) {
	g = productOf(drawPolynomial(t, 4), drawPolynomial(t, 3))
	return productOf(drawPolynomial(t, 5), g), productOf(drawPolynomial(t, 5), g), g
}

func checkGCD(t rapid.TB, p, q, g polynomial) commonPart {
	f := testField()
	part, err := f.gcd(p, q)
	if err != nil {
		t.Fatalf("gcd(%v, %v): %v", p, q, err)
	}
	if !productOf(part.gcd, part.left).equal(p) || !productOf(part.gcd, part.right).equal(q) {
		t.Fatalf("%v does not multiply back to %v and %v", part, p, q)
	}
	if _, ok := f.divide(part.gcd, g); !ok {
		t.Fatalf("the gcd %v is no multiple of %v", part.gcd, g)
	}
	if rest := testkit.Must(f.gcd(part.left, part.right)); !rest.gcd.equal(unit) {
		t.Fatalf("the cofactors share %v", rest.gcd)
	}
	return part
}

func TestTheGCDHoldsAPlantedDivisor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 4 {
			p, q, g := drawMultiples(t)
			checkGCD(t, p, q, g)
		}
	})
}

func TestTheGCDAgreesWithPARI(t *testing.T) {
	if _, err := exec.LookPath("gp"); err != nil {
		t.Skip("gp is not on the path")
	}
	var cases []string
	rapid.Check(t, func(t *rapid.T) {
		p, q, _ := drawMultiples(t)
		got := testkit.Must(testField().gcd(p, q)).gcd
		cases = append(cases, fmt.Sprintf("r = gcd(%v, %v) / (%v); print(r == 1 || r == -1)\n", p, q, got))
	})
	gp := exec.CommandContext(t.Context(), "gp", "-q", "-f", "-s", "200M")
	gp.Stdin = strings.NewReader(strings.Join(cases, ""))
	answers := strings.Fields(string(testkit.Must(gp.Output())))
	if len(answers) != len(cases) {
		t.Fatalf("%d answers to %d cases", len(answers), len(cases))
	}
	for i, answer := range answers {
		if answer != "1" {
			t.Fatalf("gp disagrees: %s", cases[i])
		}
	}
}

func TestFactorsMultiplyBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := testField()
		pool := []polynomial{drawPolynomial(t, 3), drawPolynomial(t, 3), drawPolynomial(t, 2), drawPolynomial(t, 3)}
		drawProduct := func() polynomial {
			return productOf(rapid.SliceOfN(rapid.SampledFrom(pool), 0, 3).Draw(t, "product")...)
		}
		a := f.Mul(f.FromRat(testkit.Inside(t, "scale")), whole(drawProduct()))
		for range 2 {
			inverse := f.Quo(f.FromInt(-1), whole(drawProduct()))
			a = f.Mul(a, arith.PowInt(f, inverse, rapid.Uint64Range(1, 2).Draw(t, "power")))
		}
		scale, factors, err := f.Factor(a)
		if err != nil {
			t.Fatal(err)
		}
		back := f.FromRat(scale)
		for i, q := range factors {
			if q.Power == 0 || q.Base.numerator.isConstant() {
				t.Fatalf("%v to the power %d is no factor", q.Base.numerator, q.Power)
			}
			for range q.Power {
				back = f.Mul(back, q.Base)
			}
			for range -q.Power {
				back = f.Quo(back, q.Base)
			}
			for _, other := range factors[:i] {
				if !testkit.Must(f.gcd(q.Base.numerator, other.Base.numerator)).gcd.isConstant() {
					t.Fatalf("%v and %v are not coprime", q.Base.numerator, other.Base.numerator)
				}
			}
		}
		if arith.Compare(f, back, a) != arith.Zero {
			t.Fatal("the factors do not multiply back")
		}
	})
}

// Each case is built to mislead the first prime or its numbers.
func TestTheGCDSurvivesAnUnluckyProbe(t *testing.T) {
	x, y := variable(0), variable(1)
	constant := func(n *big.Int) polynomial { return polynomial{{coefficient: n}} }
	number := func(n int64) polynomial { return constant(big.NewInt(n)) }
	pr := newProbe(firstPrime, productOf(x, y)[0].monomial)
	zeroX := x.plus(number(-int64(pr.powers[0][1])))
	zeroY := y.plus(number(-int64(pr.powers[1][1])))
	m := constant(firstPrime.Int())
	xy := productOf(x, y)
	for name, c := range map[string]struct{ left, right, gcd polynomial }{
		"leads vanish at the numbers": {x.plus(y), x.plus(number(2)), productOf(zeroX, zeroY).plus(unit)},
		"leads vanish at the prime":   {x.plus(y), x.plus(number(2)), productOf(m, xy).plus(unit)},
		"equal at the numbers":        {x.plus(zeroY), x.plus(productOf(zeroY, y)), xy.plus(unit)},
		"equal at the prime":          {x.plus(y), x.plus(y).plus(m), xy.plus(unit)},
		"looks small at the prime":    {xy.plus(x).plus(unit), xy.plus(y).plus(unit), xy.plus(m).plus(unit)},
		"equal at the second prime": {
			xy.plus(unit), xy.plus(unit).plus(constant(firstPrime.next().Int())), xy.plus(productOf(m, m)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			part := checkGCD(t, productOf(c.left, c.gcd), productOf(c.right, c.gcd), c.gcd)
			if !part.gcd.equal(c.gcd) {
				t.Errorf("got %v, want %v", part.gcd, c.gcd)
			}
		})
	}
}

func TestReduceKeepsBothPartsOfASplitFactor(t *testing.T) {
	f := testField()
	g, h := variable(0).plus(unit), variable(1).plus(variable(0))
	inverse := f.Quo(f.FromInt(1), whole(productOf(g, h)))
	got := f.Reduce(f.Mul(whole(productOf(g, g)), arith.PowInt(f, inverse, 3)))
	want := []factor{{g, 1}, {h, 3}}
	if !got.numerator.equal(unit) || len(without(got.denominator, want))+len(without(want, got.denominator)) > 0 {
		t.Errorf("got %v over %v", got.numerator, got.denominator)
	}
}

func TestOneFactorOfADenominatorSplitsAnother(t *testing.T) {
	f := testField()
	g := productOf(variable(0), variable(1)).plus(unit)
	h := g.plus(variable(0)).plus(unit)
	gh := productOf(g, h)
	for _, denominator := range [][]factor{{{gh, 2}, {g, 1}}, {{g, 1}, {gh, 2}}} {
		got := testkit.Must(f.simpleFactors(denominator))
		want := []factor{{g, 3}, {h, 2}}
		if len(without(got, want))+len(without(want, got)) > 0 {
			t.Errorf("%v gave %v", denominator, got)
		}
	}
}
