package poly

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

// drawOperand draws a polynomial that is dense or sparse, with coefficients of about one length.
func drawOperand(t *rapid.T) (p polynomial) {
	degree := rapid.SampledFrom([]int{1, 3, 3, 60}).Draw(t, "degree")
	length := rapid.SampledFrom([]uint{2, 2, 11, 28, 29, 30, 31, 32, 55, 62, 63, 70}).Draw(t, "length")
	for terms := rapid.SampledFrom([]int{1, 2, 5, 30}).Draw(t, "terms"); terms > 0 || len(p) == 0; terms-- {
		var m monomial
		for _, symbol := range testSymbols[1:4] {
			m, _ = m.times(power(symbol, rapid.IntRange(0, degree).Draw(t, "exponent")))
		}
		c := new(big.Int).Lsh(one, length)
		c.Sub(c, big.NewInt(rapid.Int64Range(1, 3).Draw(t, "short by")))
		if rapid.IntRange(0, 3).Draw(t, "sign") == 3 {
			c.Neg(c)
		}
		p = p.plus(polynomial{{m, c}})
	}
	_, p = p.primitive()
	return p
}

func TestQuickProductsAndQuotientsMatchPlainOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			p, q := drawOperand(t), drawOperand(t)
			want, _ := p.timesLarge(q)
			if got, ok := p.times(q); !ok || !got.equal(want) {
				t.Fatalf("(%v)(%v) gave %v", p, q, got)
			}
			if got, _, ok := want.over(q, maxWork); !ok || !got.equal(p) {
				t.Fatalf("(%v)(%v) over the second gave %v", p, q, got)
			}
			// Only a monomial divides a monomial.
			for _, at := range []int{0, len(want) / 2} {
				if len(q) == 1 {
					break
				}
				spoilt := want.plus(polynomial{{want[at].monomial, one}})
				if got, _, ok := spoilt.over(q, maxWork); ok {
					t.Fatalf("%v over %v gave %v", spoilt, q, got)
				}
			}
		}
	})
}

func TestSumsAtTheEdgeOfAWord(t *testing.T) {
	for _, n := range []int64{1<<31 - 1, 1 << 31, -1 << 31, 1<<32 - 1, 1<<63 - 1} {
		c := big.NewInt(n)
		p := polynomial{{coefficient: c}}
		want := new(big.Int).Mul(c, c)
		if got := weightedSum(c, p, c, p)[0].coefficient; got.Cmp(want.Lsh(want, 1)) != 0 {
			t.Errorf("twice the square of %d gave %v", n, got)
		}
	}
}

func TestWeightedSumsMatchPlainOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			p, q, x, y := drawOperand(t), drawOperand(t), drawCoefficient(t, true), drawCoefficient(t, true)
			rest := map[monomial]*big.Int{}
			add := func(by *big.Int, p polynomial) {
				for _, s := range p {
					if rest[s.monomial] == nil {
						rest[s.monomial] = new(big.Int)
					}
					rest[s.monomial].Add(rest[s.monomial], new(big.Int).Mul(by, s.coefficient))
				}
			}
			add(x, p)
			add(y, q)
			if content, sum := primitiveSum(x, p, y, q); sum != nil {
				add(content.Neg(content), sum)
			}
			for _, c := range rest {
				if c.Sign() != 0 {
					t.Fatalf("%v(%v) + %v(%v) is out by %v", x, p, y, q, c)
				}
			}
		}
	})
}

// The dividend fits machine words, but the quotient does not.
func TestAQuotientMayOutgrowItsDividend(t *testing.T) {
	p, q := unit, unit
	for symbol := range 2 {
		for range 3 {
			p = productOf(p, polynomial{{power(symbol, 12), one}, {coefficient: big.NewInt(-1)}})
			q = productOf(q, polynomial{{power(symbol, 1), one}, {coefficient: big.NewInt(-1)}})
		}
	}
	p = productOf(p, polynomial{{power(0, 1), big.NewInt(1 << 56)}, {coefficient: one}})
	if quotient, _, ok := p.over(q, maxWork); !ok || !productOf(quotient, q).equal(p) {
		t.Error("the quotient is wrong")
	}
}
