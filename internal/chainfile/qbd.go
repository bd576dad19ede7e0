package chainfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/markov"
)

// readQBD reads a JSON object of six blocks, whose entries are numbers or strings.
func readQBD(text string) (Chain, error) {
	var file map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		line := 1
		if syntax, is := errors.AsType[*json.SyntaxError](err); is {
			line += strings.Count(text[:syntax.Offset], "\n")
		}
		return Chain{}, lineError(line, "the JSON is damaged: %w", err)
	}
	b, known := &markov.Blocks[*big.Rat]{}, numbers{}
	for k, into := range []*arith.Matrix[*big.Rat]{&b.Down, &b.Local, &b.Up, &b.BoundaryDown, &b.BoundaryLocal, &b.BoundaryUp} {
		var err error
		if *into, err = readBlock(file[blockKeys[k]], known); err != nil {
			return Chain{}, fmt.Errorf("%q: %w", blockKeys[k], err)
		}
	}
	notes, err := rescaleQBD(b)
	if err == nil {
		_, err = markov.NewQBD(exact, *b)
	}
	return Chain{QBD: b, Notes: notes}, err
}

var blockKeys = []string{"down", "local", "up", "boundary_down", "boundary_local", "boundary_up"}

func readBlock(raw json.RawMessage, known numbers) (block arith.Matrix[*big.Rat], err error) {
	var rows [][]json.RawMessage
	if json.Unmarshal(raw, &rows) != nil || len(rows) == 0 {
		return nil, fmt.Errorf("the block is missing or is not a list of rows; a QBD has %s", strings.Join(blockKeys, ", "))
	}
	for i, cells := range rows {
		if max(len(rows), len(cells)) > MaxPhases {
			return nil, fmt.Errorf("%d phases are over the limit of %d", max(len(rows), len(cells)), MaxPhases)
		}
		row := make([]*big.Rat, len(cells))
		for j, cell := range cells {
			if row[j], err = known.read(strings.Trim(string(cell), `"`)); err != nil {
				return nil, fmt.Errorf("row %d: %w", i, err)
			} else if row[j].Sign() < 0 {
				return nil, fmt.Errorf("row %d: the entry %s is negative; give probabilities, not a rate matrix", i, short(row[j]))
			}
		}
		block = append(block, row)
	}
	return block, nil
}

// rescaleQBD makes rounded rows sum to 1. Level 1 shares Local and Up with the
// levels above, so its BoundaryDown is scaled to match Down.
func rescaleQBD(b *markov.Blocks[*big.Rat]) (notes []string, err error) {
	levels := [][]arith.Matrix[*big.Rat]{{b.BoundaryLocal, b.BoundaryUp}, {b.BoundaryDown, b.Local, b.Up}, {b.Down, b.Local, b.Up}}
	var sums [3][]*big.Rat
	for level, blocks := range levels {
		if slices.ContainsFunc(blocks, func(m arith.Matrix[*big.Rat]) bool { return len(m) != len(blocks[0]) }) {
			return nil, nil // NewQBD names the block
		}
		for phase := range blocks[0] {
			sum := arith.Sum(exact, arith.Map(blocks, func(m arith.Matrix[*big.Rat]) *big.Rat { return arith.Sum(exact, m[phase]) }))
			if sums[level] = append(sums[level], sum); miss(sum, 1).Cmp(roundingMiss) > 0 {
				return nil, fmt.Errorf("the row of level %d, phase %d sums to %s, not 1; correct it, since only a miss of up to 0.001 is rescaled", level, phase, short(sum))
			}
		}
	}
	divide := func(row []*big.Rat, by *big.Rat) {
		copy(row, arith.Map(row, func(x *big.Rat) *big.Rat { return exact.Quo(x, by) }))
	}
	for _, level := range []int{0, 2} {
		for _, m := range levels[level] {
			for phase, sum := range sums[level] {
				divide(m[phase], sum)
			}
		}
	}
	for phase, row := range b.BoundaryDown {
		if has, wants := arith.Sum(exact, row), arith.Sum(exact, b.Down[phase]); has.Sign() > 0 && wants.Sign() > 0 {
			divide(row, exact.Quo(has, wants))
		}
	}
	return rescalingNote(slices.Concat(sums[:]...)), nil
}
