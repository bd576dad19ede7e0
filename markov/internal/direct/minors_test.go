package direct

import (
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
)

func TestAdjugateTimesTheMatrixIsItsDeterminant(t *testing.T) {
	f := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "size")
		m := arith.MapMatrix(arith.NewMatrix(f, n, n), func(*big.Rat) *big.Rat {
			return f.FromInt(rapid.Int64Range(-2, 3).Draw(t, "entry"))
		})
		want := m.Det(f)
		for _, method := range []func(arith.Field[*big.Rat], arith.Matrix[*big.Rat]) (arith.Matrix[*big.Rat], *big.Rat){
			Adjugate[*big.Rat], adjugateByElimination[*big.Rat],
		} {
			scaled, determinant := method(f, m)
			if determinant.Cmp(want) != 0 {
				t.Fatalf("the determinant of %v is %v, want %v", m, determinant, want)
			}
			if want.Sign() != 0 && fmt.Sprint(scaled.Times(f, m)) != fmt.Sprint(arith.Identity(f, n).Scale(f, want)) {
				t.Fatalf("%v is not the adjugate of %v", scaled, m)
			}
		}
	})
}
