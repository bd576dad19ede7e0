package ball64

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	_ "relayproof/internal/testkit" // seeds rapid
)

func Example() {
	f := Field{}
	third := f.FromRat(big.NewRat(1, 3))
	small := arith.PowInt(f, third, 5000)
	fmt.Println(small.Float64(), small.Sign() == arith.Positive)
	// Output: 0 true
}

var exact = arith.Rat{}

// ends computes a ball's ends in fractions, with none of the package's code.
func ends(a Ball) (low, high *big.Rat) {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	factor := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(stride*max(a.scale, -a.scale))))
	if a.scale < 0 {
		factor = exact.Quo(rat(1), factor)
	}
	centre := exact.Add(rat(a.high), rat(a.low))
	return exact.Mul(exact.Sub(centre, rat(a.radius)), factor), exact.Mul(exact.Add(centre, rat(a.radius)), factor)
}

func contains(a Ball, x *big.Rat) bool {
	if a.isWholeLine() {
		return true
	}
	low, high := ends(a)
	return low.Cmp(x) <= 0 && x.Cmp(high) <= 0
}

// hostile draws balls that are exact, tight, wide or around zero, at scales near and far.
func hostile(source *rand.Rand) Ball {
	pick := func(xs ...float64) float64 { return xs[source.IntN(len(xs))] }
	erratic := func() float64 { return pick(1, -1) * (1 + source.Float64()) }
	size := pick(1, 1, 1, 0x1p63, 0x1p-64, 0x1p30)
	leading := size * pick(0, 1, -1, erratic(), erratic(), erratic())
	high, low := twoSum(leading, leading*erratic()*pick(0, 0x1p-54, 0x1p-54, 0x1p-200, 0x1p-399))
	radius := size * math.Abs(erratic()) * pick(0, 0, 0, 0x1p-105, 0x1p-40, 0.5, 1)
	return normalise(high, low, radius, int64(pick(0, 0, 0, 0, 1, -1, 3, 4, -5)))
}

// Each operation is monotone between the ends of its operands, so the ends are the worst cases.
func TestResultsContainTheirOperandsEnds(t *testing.T) {
	f := Field{}
	rapid.Check(t, func(t *rapid.T) {
		source := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 12 {
			a, b := hostile(source), hostile(source)
			if source.IntN(4) == 0 {
				b = b.Mul(Ldexp(1, -60)).Sub(a)
			}
			aLow, aHigh := ends(a)
			bLow, bHigh := ends(b)
			for _, x := range []*big.Rat{aLow, aHigh} {
				checkOne(t, a, x)
				for _, y := range []*big.Rat{bLow, bHigh} {
					checkPair(t, f, a, b, x, y)
				}
			}
		}
	})
}

func checkOne(t rapid.TB, a Ball, x *big.Rat) {
	if sign := a.Sign(); sign != arith.Unknown && sign != exact.Sign(x) {
		t.Fatalf("%#v has the sign %d", a, sign)
	}
	if size, _ := ends(a.Size()); size.Cmp(new(big.Rat).Abs(x)) < 0 {
		t.Fatalf("%#v is larger than its size", a)
	}
	low, high, _ := a.Big().Bounds()
	if low.Cmp(x) > 0 || high.Cmp(x) < 0 || !contains(FromBig(a.Big()), x) {
		t.Fatalf("converting %#v loses a point", a)
	}
	if centre, _ := ends(a.Midpoint()); a.Midpoint().radius != 0 || !contains(a, centre) {
		t.Fatalf("%#v has the midpoint %#v", a, a.Midpoint())
	}
}

func checkPair(t rapid.TB, f Field, a, b Ball, x, y *big.Rat) {
	check := func(name string, got Ball, want *big.Rat) {
		if !contains(got, want) {
			t.Fatalf("%s of %#v and %#v is %#v, which misses a point", name, a, b, got)
		}
	}
	check("the sum", a.Add(b), exact.Add(x, y))
	check("the difference", a.Sub(b), exact.Sub(x, y))
	check("the product", a.Mul(b), exact.Mul(x, y))
	check("the widening", a.Widen(b), exact.Sub(x, y))
	check("the larger size", Ball{}.Widen(a.Max(b)), x)
	check("the larger size", Ball{}.Widen(a.Max(b)), y)
	check("the hull", *f.Hull(&a, &b), x)
	check("the hull", *f.Hull(&a, &b), y)
	if b.Sign() == arith.Positive || b.Sign() == arith.Negative {
		check("the quotient", a.Quo(b), exact.Quo(x, y))
	} else if !a.Quo(b).isWholeLine() {
		t.Fatalf("dividing by %#v gave %#v", b, a.Quo(b))
	}
}

// Here the low part decides the sign, and how large a quotient can be.
func TestBallsThatEndBesideZero(t *testing.T) {
	for _, b := range []Ball{
		{high: 1, radius: 1},
		{high: 1, low: -0x1p-54, radius: 1},
		{high: 1, low: -0x1p-54, radius: 1 - 0x1p-53},
		{high: 1, low: -0x1p-54, radius: 1 - 0x1p-45},
	} {
		nearest, _ := ends(b)
		checkOne(t, b, nearest)
		checkPair(t, Field{}, Ldexp(1, 0), b, big.NewRat(1, 1), nearest)
	}
}

// The high parts multiply exactly and the cross terms cancel, so only the smallest errors are left.
// Each cross term is just above a power of two, where rounding loses the most.
func TestProductCountsItsSmallestErrors(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 0))
	draw := func(sign float64) Ball {
		high := 1 + float64(1024+source.IntN(1024))*0x1p-20
		low := sign * (1 - source.Float64()/1024) * 0x1p-53
		return Ball{high: high, low: low}
	}
	for range 200 {
		a, b := draw(1), draw(-1)
		x, _ := ends(a)
		y, _ := ends(b)
		if got := a.Mul(b); !contains(got, exact.Mul(x, y)) {
			t.Fatalf("the product of %#v and %#v is %#v", a, b, got)
		}
	}
}

func TestIntegersBeyondFloat64AreEnclosed(t *testing.T) {
	for _, n := range []int64{1<<53 + 1, -1<<53 - 1, math.MaxInt64, math.MinInt64} {
		if got := *(Field{}).FromInt(n); !contains(got, big.NewRat(n, 1)) {
			t.Errorf("%#v for %d", got, n)
		}
	}
}

func TestFractionsAreEnclosedTightly(t *testing.T) {
	f := Field{}
	rapid.Check(t, func(t *rapid.T) {
		top, bottom := rapid.Int64().Draw(t, "top"), rapid.Int64Min(1).Draw(t, "bottom")
		power := arith.PowerOfTen(rapid.IntRange(-900, 900).Draw(t, "exponent"))
		want := exact.Mul(big.NewRat(top, bottom), power)
		computed := f.Mul(f.Quo(f.FromInt(top), f.FromInt(bottom)), f.FromRat(power))
		for _, got := range []*Ball{f.FromRat(want), computed} {
			if !contains(*got, want) || got.Big().AccurateBits() < 98 {
				t.Fatalf("%#v for %v", got, want)
			}
		}
	})
}

// A chain's structure rests on which entries are exactly zero.
func TestExactOperationsStayExact(t *testing.T) {
	f := Field{}
	half, three := f.FromRat(big.NewRat(1, 2)), f.FromInt(3)
	for name, zero := range map[string]*Ball{
		"1 - 2·(1/2)": arith.Complement(f, f.Add(half, half)),
		"1 - 3/3":     arith.Complement(f, f.Quo(three, three)),
		"0·(1/3)":     f.Mul(f.FromInt(0), f.Quo(f.FromInt(1), three)),
		"0/(1/3)":     f.Quo(f.FromInt(0), f.Quo(f.FromInt(1), three)),
	} {
		if zero.Sign() != arith.Zero {
			t.Errorf("%s = %#v", name, zero)
		}
	}
}

func TestNothingComesBackFromTheWholeLine(t *testing.T) {
	one, far := Ldexp(1, 0), Ldexp(1, 1000)
	for name, b := range map[string]Ball{
		"NaN":         Ldexp(math.NaN(), 0),
		"infinity":    Ldexp(math.Inf(-1), 5),
		"overflow":    *arith.PowInt(Field{}, &far, 1<<50),
		"a sum":       far.Add(wholeLine),
		"a product":   wholeLine.Mul(Ball{}),
		"a dividend":  wholeLine.Quo(one),
		"a divisor":   one.Quo(wholeLine),
		"its size":    wholeLine.Size(),
		"a widening":  far.Widen(wholeLine),
		"a hull":      *Field{}.Hull(&one, &wholeLine),
		"a big ball":  FromBig(ball.FromFloat64(math.NaN(), 0)),
		"a big again": FromBig(wholeLine.Big()),
	} {
		if !b.isWholeLine() || b.Sign() != arith.Unknown {
			t.Errorf("%s gave %#v", name, b)
		}
	}
}
