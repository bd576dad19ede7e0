package points_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"relayproof/arith"
	"relayproof/internal/points"
)

func TestEveryPointIsInsideTheCubeAndSomeAreNearEachFace(t *testing.T) {
	const axes = 3
	source := rand.New(rand.NewPCG(1, 2))
	all := points.Survey(points.Tenths(source, axes), []int{1, 30}, 16)
	for reach := range 40 {
		all = append(
			all,
			points.Tenths(source, axes),
			points.NearCorner(source, axes),
			points.Scattered(source, axes, reach),
		)
	}
	nearFace, near := map[[2]int]bool{}, arith.PowerOfTen(-30)
	for _, p := range all {
		for axis, x := range p {
			for face, distance := range []*big.Rat{x, arith.Complement(arith.Rat{}, x)} {
				if len(p) != axes || distance.Sign() <= 0 {
					t.Fatalf("%v is not in the cube", p)
				}
				if distance.Cmp(near) <= 0 {
					nearFace[[2]int{axis, face}] = true
				}
			}
		}
	}
	if len(nearFace) != 2*axes {
		t.Errorf("only these faces were approached: %v", nearFace)
	}
}
