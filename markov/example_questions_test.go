package markov_test

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/markov"
)

// A gambler bets 1 at a time on a fair coin, until ruined or holding 3.
func ExampleChain_FirstPassage() {
	half, one := big.NewRat(1, 2), big.NewRat(1, 1)
	chain, _ := markov.NewChain(arith.Rat{}, [][]markov.Transition[*big.Rat]{
		{{To: 0, Probability: one}},
		{{To: 0, Probability: half}, {To: 2, Probability: half}},
		{{To: 1, Probability: half}, {To: 3, Probability: half}},
		{{To: 3, Probability: one}},
	})
	win, _ := chain.FirstPassage(context.Background(), []int{3})
	_, finite := win.MeanTime(1)
	fmt.Println(win.Reach(1), finite)
	end, _ := chain.FirstPassage(context.Background(), []int{0, 3})
	fmt.Println(end.MeanTime(1))
	// Output:
	// 1/3 false
	// 2/1 true
}

func ExampleChain_AfterSteps() {
	f := arith.Rat{}
	chain, _ := markov.NewChain(f, markov.Sparse(f, arith.Matrix[*big.Rat]{
		{big.NewRat(1, 2), big.NewRat(1, 2)},
		{big.NewRat(1, 4), big.NewRat(3, 4)},
	}))
	after, _ := chain.AfterSteps(context.Background(), 0, 3)
	fmt.Println(after.Probabilities())
	// Output: [11/32 21/32]
}

// A machine fails twice a year, and a repair takes a week.
func ExampleContinuousChain() {
	f := arith.Rat{}
	chain, _ := markov.NewContinuousChain(f, markov.Sparse(f, arith.Matrix[*big.Rat]{
		{f.FromInt(-2), f.FromInt(2)},
		{f.FromInt(52), f.FromInt(-52)},
	}))
	distribution, _ := chain.Stationary(context.Background())
	fmt.Println(distribution.Probabilities())
	failure, _ := chain.FirstPassage(context.Background(), []int{1})
	fmt.Println(failure.MeanTime(0))
	// Output:
	// [26/27 1/27]
	// 1/2 true
}

// The M/M/1 queue, with arrivals at the rate 2 and service at the rate 3.
func ExampleContinuousQBD() {
	f := arith.Rat{}
	rate := func(n int64) arith.Matrix[*big.Rat] { return arith.Matrix[*big.Rat]{{f.FromInt(n)}} }
	queue, _ := markov.NewContinuousQBD(f, markov.Blocks[*big.Rat]{
		Down: rate(3), Local: rate(-5), Up: rate(2),
		BoundaryDown: rate(3), BoundaryLocal: rate(-2), BoundaryUp: rate(2),
	})
	levels, _ := queue.Stationary(context.Background())
	lowest, _ := levels.UpTo(context.Background(), 2)
	fmt.Println(lowest, levels.MeanLevel())
	// Output: [[1/3] [2/9] [4/27]] 2/1
}
