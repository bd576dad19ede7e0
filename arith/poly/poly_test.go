package poly_test

import (
	"errors"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/testkit"
)

var exact = arith.Rat{}

func Example() {
	f, _ := poly.NewField("x", "y")
	x, y := f.Symbol("x"), f.Symbol("y")
	ratio := f.Quo(f.Sub(f.Mul(x, x), f.Mul(y, y)), f.Sub(x, y))
	fmt.Println("(x² - y²)/(x - y) = x + y:", arith.Compare(f, ratio, f.Add(x, y)) == arith.Zero)
	// Output: (x² - y²)/(x - y) = x + y: true
}

// A fraction is drawn together with its value at a point.
func drawFraction(t *rapid.T, f *poly.Field, point []*big.Rat, depth int) (poly.Fraction, *big.Rat) {
	if depth == 0 {
		symbols := []string{"x", "y", "z"}
		if leaf := rapid.IntRange(0, 3).Draw(t, "leaf"); leaf < len(symbols) {
			return f.Symbol(symbols[leaf]), point[leaf]
		}
		constant := testkit.Probability(t, "constant")
		return f.FromRat(constant), constant
	}
	a, x := drawFraction(t, f, point, depth-1)
	b, y := drawFraction(t, f, point, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	switch op := rapid.IntRange(0, 3).Draw(t, "operation"); {
	case op == 0:
		return f.Add(a, b), exact.Add(x, y)
	case op == 1 && y.Sign() != 0:
		return f.Quo(a, b), exact.Quo(x, y)
	case op == 2:
		return f.Mul(a, b), exact.Mul(x, y)
	}
	return f.Sub(a, b), exact.Sub(x, y)
}

func TestFractionsAreAFieldWithHonestSigns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := testkit.Must(poly.NewField("x", "y", "z"))
		point := []*big.Rat{testkit.Inside(t, "x"), testkit.Inside(t, "y"), testkit.Inside(t, "z")}
		a, value := drawFraction(t, f, point, 4)
		b, _ := drawFraction(t, f, point, 2)
		c, _ := drawFraction(t, f, point, 2)
		for _, sign := range []arith.Sign{f.Sign(a), a.SignInsideCube()} {
			if sign != arith.Unknown && sign != exact.Sign(value) {
				t.Fatalf("sign %d, but the value is %v", sign, value)
			}
		}
		if arith.Compare(f, f.Mul(a, f.Add(b, c)), f.Add(f.Mul(c, a), f.Mul(b, a))) != arith.Zero {
			t.Fatal("products do not distribute")
		}
		if !arith.IsZero(f, b) && arith.Compare(f, f.Mul(f.Quo(a, b), b), a) != arith.Zero {
			t.Fatal("division does not undo multiplication")
		}
		if arith.Compare(f, f.Add(a, f.FromRat(testkit.Rat("1e-60"))), a) == arith.Zero {
			t.Fatal("an error of 1e-60 went unseen")
		}
	})
}

func TestSignInsideCube(t *testing.T) {
	f := testkit.Must(poly.NewField("x", "y"))
	x, y := f.Symbol("x"), f.Symbol("y")
	if got := f.Quo(f.Sub(f.Mul(x, y), x), arith.Complement(f, x)).SignInsideCube(); got != arith.Negative {
		t.Errorf("x(y-1)/(1-x) has sign %d", got)
	}
	if got := f.Sub(x, y).SignInsideCube(); got != arith.Unknown {
		t.Errorf("x-y has sign %d", got)
	}
}

func TestRunawayExpansionIsAnError(t *testing.T) {
	f := testkit.Must(poly.NewField("x"))
	huge := arith.PowInt(f, f.Symbol("x"), 512)
	if !errors.Is(huge.Err(), poly.ErrTooLarge) || f.Sign(f.Sub(huge, huge)) != arith.Unknown {
		t.Errorf("x^512 gave %v", huge.Err())
	}
	highest := arith.PowInt(f, f.Symbol("x"), 511)
	if got := f.Quo(highest, arith.PowInt(f, f.Symbol("x"), 510)); !arith.IsZero(f, f.Sub(got, f.Symbol("x"))) {
		t.Errorf("x^511/x^510 gave %v", got)
	}
}

func TestFactorsRecoverAProduct(t *testing.T) {
	irreducible := []poly.Rational{
		testkit.Rats("3", "7"), testkit.Rats("-1/1000003", "5"), testkit.Rats("-2", "0", "9"),
		testkit.Rats("1", "1", "1"), testkit.Rats("-2", "0", "0", "125"), testkit.Rats("1", "0", "0", "0", "1"),
	}
	rapid.Check(t, func(t *rapid.T) {
		product := poly.Rational{testkit.Inside(t, "scale")}
		want := map[string]bool{}
		for _, p := range rapid.SliceOfN(rapid.SampledFrom(irreducible), 1, 5).Draw(t, "factors") {
			if len(product)+len(p) <= 7 {
				product = product.Times(exact, p)
				want[fmt.Sprint(poly.Integers(p))] = true
			}
		}
		got := map[string]bool{}
		for _, p := range testkit.Must(poly.Factors(product)) {
			got[fmt.Sprint(poly.Integers(p))] = true
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestRootsAreCountedAndLocated(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// A complex pair of modulus √square, and real roots.
		square := big.NewRat(rapid.Int64Range(1, 12).Draw(t, "square"), 3)
		p := poly.Rational{square, exact.FromInt(1), exact.FromInt(1)}
		outside := square.Cmp(exact.FromInt(1)) > 0
		between := 0
		for _, thirds := range rapid.SliceOfNDistinct(rapid.Int64Range(-9, 9), 0, 3, rapid.ID).Draw(t, "roots") {
			p = p.Times(exact, poly.Rational{big.NewRat(-thirds, 3), exact.FromInt(1)})
			outside = outside && thirds*thirds > 9
			if thirds > -3 && thirds <= 0 {
				between++
			}
		}
		if got := testkit.Must(p.HasNoRootInDisc(exact)); got != outside {
			t.Fatalf("HasNoRootInDisc(%v) = %v", p, got)
		}
		if got := poly.RealRootsBetween(p, exact.FromInt(-1), exact.FromInt(0)); got != between {
			t.Fatalf("%v has %d roots in (-1, 0], got %d", p, between, got)
		}
	})
}

func TestARepeatedRootAtAnEndIsCountedOnce(t *testing.T) {
	p := testkit.Rats("0", "0", "-1", "1") // x²(x - 1)
	for _, c := range []struct {
		low, high string
		want      int
	}{{"-1", "0", 1}, {"0", "1/2", 0}, {"0", "2", 1}, {"-1", "1", 2}} {
		if got := poly.RealRootsBetween(p, testkit.Rat(c.low), testkit.Rat(c.high)); got != c.want {
			t.Errorf("counted %d roots in (%s, %s], want %d", got, c.low, c.high, c.want)
		}
	}
}

func TestMinimalPolynomial(t *testing.T) {
	// With x⁴ = 2, the element 1 + x² is 1 + √2.
	got := poly.Integers(poly.MinimalPolynomial(testkit.Rats("1", "0", "1"), testkit.Rats("-2", "0", "0", "0", "1")))
	if fmt.Sprint(got) != "[-1 -2 1]" {
		t.Errorf("got %v", got)
	}
}

func TestSymmetricQuintic(t *testing.T) {
	if _, _, ok := poly.SymmetricQuintic(testkit.Rats("-1", "-1", "0", "0", "0", "1")); !ok {
		t.Error("x⁵ - x - 1 has group S₅, but no certificate was found")
	}
	if _, _, ok := poly.SymmetricQuintic(testkit.Rats("-2", "0", "-2", "1", "0", "1")); ok {
		t.Error("(x² + 1)(x³ - 2) is reducible, but got a certificate")
	}
}

func TestASolvableQuinticGetsNoCertificate(t *testing.T) {
	testkit.SkipIfShort(t)
	if _, _, ok := poly.SymmetricQuintic(testkit.Rats("-2", "0", "0", "0", "0", "1")); ok {
		t.Error("x⁵ - 2 is solvable, but got a certificate")
	}
}
