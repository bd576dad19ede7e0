package proof

import (
	"math/big"
	"testing"

	"relayproof/arith"
	"relayproof/internal/points"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

var balanced = World{Hops: 3, Law: Balanced}

func searchIn(w World) *search {
	return newSearch(Inequality{w, Formula("chain_delay"), ">", Formula("0")}, pgf.Sheet())
}

// The search takes C from a root. Here the chain is solved afresh, through its matrix G.
func TestASearchedPointIsTheStationaryState(t *testing.T) {
	s := searchIn(balanced)
	checked := 0
	for _, p := range points.Survey(centre(s.axes), []int{1}, 4) {
		at := testkit.Must(s.pointOf(t.Context(), p, 4))
		if at == nil {
			continue
		}
		checked++
		chain := testkit.Must(line.New(t.Context(), arith.Rat{}, network.WithLinks(at.Links())))
		steady := testkit.Must(chain.Steady(t.Context(), at.Symbols["lambda"]))
		for name, want := range map[string]*big.Rat{
			"C": testkit.Must(steady.C()), "chain_delay": testkit.Must(steady.Delay()), "chain_empty": steady.Empty,
		} {
			if got := testkit.Must(at.Evaluator(pgf.Sheet()).Value(Formula(name))); got.Cmp(want) != 0 {
				t.Errorf("at %v, %s is %v, want %v", p, name, got, want)
			}
		}
	}
	if checked < 15 {
		t.Errorf("only %d places gave a point", checked)
	}
}

func TestOnlyAStableRateGivesAPoint(t *testing.T) {
	w, values := World{Hops: 2, Law: Stationary}, sampleValues(0)
	saturation := testkit.Must(saturationAt(t.Context(), w, values))
	f, gap := arith.Rat{}, arith.PowerOfTen(-60)
	for lambda, stable := range map[*big.Rat]bool{
		new(big.Rat): false, gap: true, f.Sub(saturation, gap): true, saturation: false, f.Add(saturation, gap): false,
	} {
		if at := testkit.Must(stablePoint(t.Context(), w, values.With("lambda", lambda))); (at != nil) != stable {
			t.Errorf("λ = %v gave a point: %t", lambda, !stable)
		}
	}
}

func TestOnlyARootGivesC(t *testing.T) {
	at := testkit.Must(samplePoint(t.Context(), balanced, 0))
	for _, x := range []*big.Rat{big.NewRat(-1, 2), new(big.Rat), big.NewRat(1, 1)} {
		if c := testkit.Must(constantFromRoot(at, x)); c != nil {
			t.Errorf("%v gave C = %v", x, c)
		}
	}
}

// The search would hide a false proof, so the algebra is tested without it.
func TestTheAlgebraAloneProvesNothingFalse(t *testing.T) {
	for _, c := range []struct {
		left     string
		relation Relation
		right    string
		want     Status
	}{
		{"C", ">", "0", Holds},
		{"C^2 + 1", ">", "C", Holds},
		{"C", "<", "1", Undecided},
		{"C", "<", "1e40", Undecided},
		{"lambda*C", "<", "chain_throughput*(1 + C)", Holds},
		{"lambda", ">", "chain_throughput", Undecided},
		{"lambda", "<", "(1 - 1e-40)*chain_throughput", Undecided},
		{"p11", "<=", "1 - 1e-40", Undecided},
		{"(2*p11 - 1)^2", ">=", "0", Holds},
		{"(2*p11 - 1)^2", "<=", "0", Undecided},
		{"(2*p11 - 1)^2", ">", "0", Undecided},
		{"(2*p11 - 1)^3", ">=", "0", Undecided},
		{"(2*p11 - 1)^-2", ">=", "0", Undecided},
		{"(p11 - 1)^-1", "<", "0", Holds},
		{"(p11 - 1)^2", ">", "0", Holds},
		{"p11", "<=", "p11", Holds},
		{"p11", "<", "p11", Fails},
	} {
		q := Inequality{balanced, Formula(c.left), c.relation, Formula(c.right)}
		if got := testkit.Must(q.byAlgebra(t.Context(), pgf.Sheet())); got.Status != c.want {
			t.Errorf("%s %s %s gave %+v", c.left, c.relation, c.right, got)
		}
	}
}

// A proof for every C must show at points with any C, not just the chain's own.
func TestABoundForEveryCHoldsAtPoints(t *testing.T) {
	q := Inequality{balanced.With(Symmetric), Formula("chain_delay"), ">", Formula("1/ps")}
	if got := testkit.Must(q.byAlgebra(t.Context(), pgf.Sheet())); got.Status != Holds {
		t.Fatalf("got %+v", got)
	}
	s := searchIn(q.World)
	s.needsC = false
	for i, p := range points.Survey(centre(s.axes), []int{1, 6}, 64) {
		s.values["C"] = arith.PowerOfTen(6 * (i%5 - 2))
		at := testkit.Must(s.pointOf(t.Context(), p, 0))
		left, right, err := sides(at.Evaluator(pgf.Sheet()), Identity{Left: q.Left, Right: q.Right})
		if err != nil || left.Cmp(right) <= 0 {
			t.Errorf("at %v with C = %v, the sides are %v and %v: %v", p, s.values["C"], left, right, err)
		}
	}
}
