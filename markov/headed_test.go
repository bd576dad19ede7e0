package markov_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov"
)

func step(to int, probability string) markov.Transition[*big.Rat] {
	return markov.Transition[*big.Rat]{To: to, Probability: testkit.Rat(probability)}
}

// twoQueues starts in state 0, which picks one of two queues for good. State 1 or 2 is that queue when
// empty, and level k holds k + 1 packets. Their lengths are geometric, with ratios 1/2 and 1/5.
func twoQueues() markov.HeadedBlocks[*big.Rat] {
	type row = []markov.Transition[*big.Rat]
	diagonal := func(a, b string) arith.Matrix[*big.Rat] {
		return arith.Matrix[*big.Rat]{testkit.Rats(a, "0"), testkit.Rats("0", b)}
	}
	return markov.HeadedBlocks[*big.Rat]{
		Head: []row{
			{step(1, "1/4"), step(4, "3/4")},
			{step(1, "3/4"), step(3, "1/4")},
			{step(2, "9/10"), step(4, "1/10")},
		},
		FirstDown: []row{{step(1, "1/2")}, {step(2, "1/2")}},
		Down:      diagonal("1/2", "1/2"),
		Local:     diagonal("1/4", "2/5"),
		Up:        diagonal("1/4", "1/10"),
	}
}

func ExampleHeaded() {
	chain, _ := markov.NewHeaded(arith.Rat{}, twoQueues())
	moments, _ := chain.LongRun(context.Background(), 1, 1)
	fmt.Println("empty:", moments.Head[1], "mean level:", moments.Levels[1][0])
	// Output: empty: 1/2 mean level: 1/2
}

func longRunIn[T any](t *testing.T, f arith.Field[T], b markov.HeadedBlocks[*big.Rat]) []T {
	rows := func(rows [][]markov.Transition[*big.Rat]) (converted [][]markov.Transition[T]) {
		for _, row := range rows {
			converted = append(converted, arith.Map(row, func(s markov.Transition[*big.Rat]) markov.Transition[T] {
				return markov.Transition[T]{To: s.To, Probability: f.FromRat(s.Probability)}
			}))
		}
		return converted
	}
	in := func(m arith.Matrix[*big.Rat]) arith.Matrix[T] { return arith.MapMatrix(m, f.FromRat) }
	blocks := markov.HeadedBlocks[T]{
		Head: rows(b.Head), FirstDown: rows(b.FirstDown), Down: in(b.Down), Local: in(b.Local), Up: in(b.Up),
	}
	moments := testkit.Must(testkit.Must(markov.NewHeaded(f, blocks)).LongRun(t.Context(), 0, 3))
	if moments.Classes != 2 {
		t.Errorf("got %d classes", moments.Classes)
	}
	return slices.Concat(moments.Head, slices.Concat(moments.Levels...))
}

// With ratio r, level k has (1 - r)·r^(k+1). Its moments are r times 1, r/(1 - r),
// r(1 + r)/(1 - r)² and r(1 + 4r + r²)/(1 - r)³.
func TestHeadedWeighsEachClassByTheProbabilityOfEndingInIt(t *testing.T) {
	want := testkit.Rats("0", "1/8", "3/5", "1/8", "3/20", "1/8", "3/80", "3/8", "9/160", "13/8", "69/640")
	got := longRunIn(t, arith.Rat{}, twoQueues())
	certified := longRunIn(t, ball.Field(100), twoQueues())
	bounded := longRunIn(t, ball64.Field{}, twoQueues())
	for k, value := range want {
		if got[k].Cmp(value) != 0 {
			t.Errorf("value %d is %v, want %v", k, got[k], value)
		}
		for _, b := range []ball.Ball{certified[k], bounded[k].Big()} {
			if !testkit.Contains(b, value) || value.Sign() > 0 && b.AccurateBits() < 60 {
				t.Errorf("value %d is %v, want %v", k, b, value)
			}
		}
	}
}

func TestHeadedRefusesBadBlocks(t *testing.T) {
	type blocks = markov.HeadedBlocks[*big.Rat]
	for want, spoil := range map[string]func(*blocks){
		"no states":               func(b *blocks) { b.Head = nil },
		"must be 2×2":             func(b *blocks) { b.Up = b.Up[:1] },
		"must be 0 to 4":          func(b *blocks) { b.Head[0][0].To = 5 },
		"must be 0 to 2":          func(b *blocks) { b.FirstDown[0][0].To = 3 },
		"state 1 of the boundary": func(b *blocks) { b.Head[1] = b.Head[1][:1] },
		"level 0, phase 1":        func(b *blocks) { b.FirstDown[1] = nil },
		"level 1, phase 0":        func(b *blocks) { b.Down[0][1] = testkit.Rat("1/2") },
	} {
		b := twoQueues()
		spoil(&b)
		if _, err := markov.NewHeaded(arith.Rat{}, b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHeadedReportsAnUnstableChain(t *testing.T) {
	b := twoQueues()
	b.Local[0][0], b.Up[0][0] = testkit.Rat("0"), testkit.Rat("1/2")
	_, err := testkit.Must(markov.NewHeaded(arith.Rat{}, b)).LongRun(t.Context(), 0, 0)
	if _, isUnstable := errors.AsType[*markov.UnstableError](err); !isUnstable {
		t.Errorf("got %v", err)
	}
}

func TestClosedFormOfOneQueueHasOnePart(t *testing.T) {
	type row = []markov.Transition[*big.Rat]
	block := func(p string) arith.Matrix[*big.Rat] { return arith.Matrix[*big.Rat]{testkit.Rats(p)} }
	f := arith.Rat{}
	chain := testkit.Must(markov.NewHeaded(f, markov.HeadedBlocks[*big.Rat]{
		Head:      []row{{step(1, "1")}, {step(1, "9/10"), step(2, "1/10")}},
		FirstDown: []row{{step(1, "1/2")}},
		Down:      block("1/2"), Local: block("2/5"), Up: block("1/10"),
	}))
	closed, want := testkit.Must(chain.ClosedForm(t.Context(), 0, 3)), testkit.Must(chain.LongRun(t.Context(), 0, 3))
	part := arith.Matrix[*big.Rat](append(closed.Parts[0].Levels, closed.Parts[0].Head))
	got := part.Scale(f, new(big.Rat).Inv(closed.Totals[0]))
	if fmt.Sprint(got) != fmt.Sprint(append(want.Levels, want.Head)) || fmt.Sprint(closed.Free) != "[1]" {
		t.Errorf("got %v, free at %v; want %v", got, closed.Free, want)
	}
	_, err := testkit.Must(markov.NewHeaded(f, twoQueues())).ClosedForm(t.Context(), 0, 0)
	if !errors.Is(err, markov.ErrSingular) {
		t.Errorf("two classes of phases gave %v", err)
	}
}
