package slot_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"relayproof/arith/decimal"
	"relayproof/slot"
)

func Example() {
	const source = `
a = probability(0.2)
s = probability(0.5)

def slot(n=unbounded()):
    return n - (n > 0 and coin(s)) + coin(a)

delay = mean("n") / a
`
	model, err := slot.Load([]byte(source), map[string]*big.Rat{"a": big.NewRat(1, 4)})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Solve(context.Background(), decimal.Request{Method: decimal.Exact, Digits: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Names(), result.Values)
	// Output: [n delay] [3/4 3]
}
