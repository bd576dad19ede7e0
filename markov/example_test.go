package markov_test

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

func ExampleChain_Stationary() {
	f := arith.Rat{}
	chain, _ := markov.NewChain(f, markov.Sparse(f, arith.Matrix[*big.Rat]{
		{big.NewRat(1, 5), big.NewRat(4, 5)},
		{big.NewRat(3, 5), big.NewRat(2, 5)},
	}))
	distribution, _ := chain.Stationary(context.Background())
	fmt.Println(distribution.Probabilities())
	// Output: [3/7 4/7]
}

func ExampleChain_LongRun() {
	chain, _ := markov.NewChain(arith.Float64{}, [][]markov.Transition[float64]{
		{{To: 1, Probability: 0.25}, {To: 2, Probability: 0.75}},
		{{To: 1, Probability: 1}},
		{{To: 3, Probability: 1}},
		{{To: 2, Probability: 1}},
	})
	fmt.Printf("%+v\n", chain.Classes())
	_, err := chain.Stationary(context.Background())
	fmt.Println(err)
	distribution, _ := chain.LongRun(context.Background(), 0)
	fmt.Println(distribution.Probabilities())
	// Output:
	// [{States:[1] Period:1} {States:[2 3] Period:2}]
	// the chain has 2 closed classes, so its long run depends on where it starts
	// [0 0.25 0.375 0.375]
}

// The mean length of a single queue, to 30 certified digits.
func ExampleQBD_Stationary() {
	ctx := context.Background()
	meanLevel := func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		tenths := func(n int64) arith.Matrix[ball.Ball] {
			return arith.Matrix[ball.Ball]{{f.FromRat(big.NewRat(n, 10))}}
		}
		queue, err := markov.NewQBD(f, markov.Blocks[ball.Ball]{
			Down: tenths(4), Local: tenths(5), Up: tenths(1),
			BoundaryDown: tenths(4), BoundaryLocal: tenths(8), BoundaryUp: tenths(2),
		})
		if err != nil {
			return decimal.Number{}, err
		}
		levels, err := queue.Stationary(ctx)
		if err != nil {
			return decimal.Number{}, err
		}
		return number(levels.MeanLevel()), nil
	}
	fmt.Println(decimal.Certify(ctx, 30, meanLevel))
	// Output: 0.533333333333333333333333333333 <nil>
}

// A server that sends in half of its slots, and a pair of packets in one slot of eight.
func ExampleQueue_Stationary() {
	eighths := func(n int64) arith.Matrix[*big.Rat] { return arith.Matrix[*big.Rat]{{big.NewRat(n, 8)}} }
	queue := markov.Queue[*big.Rat]{
		Idle: eighths(8), Kept: eighths(4), Sent: eighths(4), Rate: big.NewRat(1, 4),
		Law: func(int) (probabilities []*big.Rat, rest *big.Rat) {
			return []*big.Rat{big.NewRat(7, 8), new(big.Rat), big.NewRat(1, 8)}, new(big.Rat)
		},
	}
	means, _ := queue.Stationary(context.Background(), arith.Rat{})
	fmt.Println(means.Idle, means.Length)
	// Output: [1/2] 5/4
}
