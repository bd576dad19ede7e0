package chainfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
	"relayproof/markov"
)

var blockKey = regexp.MustCompile(`"(boundary_)?(down|local|up)"\s*:\s*\[\s*\[`)

// readQBD reads a JSON object of six blocks, whose entries are numbers or strings.
func readQBD(text string, options Options) (Chain, error) {
	if options.Transpose {
		return Chain{}, errors.New("a QBD cannot be transposed; drop --transpose")
	}
	var file map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		line := 1
		if syntax, is := errors.AsType[*json.SyntaxError](err); is {
			line += strings.Count(text[:syntax.Offset], "\n")
		}
		return Chain{}, textfile.LineError(line, "the JSON is damaged: %w", err)
	}
	known := numbers{}
	blocks := map[string]arith.Matrix[*big.Rat]{}
	for _, key := range blockKeys {
		block, err := readBlock(file[key], known)
		if err != nil {
			return Chain{}, fmt.Errorf("%q: %w", key, err)
		}
		blocks[key] = block
	}
	b := &markov.Blocks[*big.Rat]{
		Down:          blocks["down"],
		Local:         blocks["local"],
		Up:            blocks["up"],
		BoundaryDown:  blocks["boundary_down"],
		BoundaryLocal: blocks["boundary_local"],
		BoundaryUp:    blocks["boundary_up"],
	}
	levels := [3]levelBlocks{{b.BoundaryLocal, b.BoundaryUp}, {b.BoundaryDown, b.Local, b.Up}, {b.Down, b.Local, b.Up}}
	if err := checkShape(b, levels); err != nil {
		return Chain{}, err
	}
	if err := checkSigns(blocks, options.Continuous); err != nil {
		return Chain{}, err
	}
	if options.Continuous {
		return Chain{QBD: b}, keepQBDRates(b, levels)
	}
	notes, err := rescaleQBD(b, levels, options.Normalize)
	if err != nil {
		return Chain{}, err
	}
	if _, err := markov.NewQBD(exact, *b); err != nil {
		return Chain{}, err
	}
	return Chain{QBD: b, Notes: notes}, nil
}

var blockKeys = []string{"down", "local", "up", "boundary_down", "boundary_local", "boundary_up"}

func readBlock(raw json.RawMessage, known numbers) (block arith.Matrix[*big.Rat], err error) {
	var rows [][]json.RawMessage
	if json.Unmarshal(raw, &rows) != nil || len(rows) == 0 {
		keys := strings.Join(blockKeys, ", ")
		return nil, fmt.Errorf("the block is missing or is not a list of rows; a QBD has %s", keys)
	}
	for i, cells := range rows {
		if max(len(rows), len(cells)) > MaxPhases {
			return nil, fmt.Errorf("%d phases are over the limit of %d", max(len(rows), len(cells)), MaxPhases)
		}
		row := make([]*big.Rat, len(cells))
		for j, cell := range cells {
			if row[j], err = known.read(strings.Trim(string(cell), `"`)); err != nil {
				return nil, fmt.Errorf("row %d: %w", i, err)
			}
		}
		block = append(block, row)
	}
	return block, nil
}

func checkShape(b *markov.Blocks[*big.Rat], levels [3]levelBlocks) error {
	isSquare := func(m arith.Matrix[*big.Rat]) bool {
		return !slices.ContainsFunc(m, func(row []*big.Rat) bool { return len(row) != len(m) })
	}
	if isSquare(b.Local) && isSquare(b.BoundaryLocal) && !slices.ContainsFunc(levels[:], levelBlocks.differInHeight) {
		return nil
	}
	_, err := markov.NewQBD(exact, *b) // which names the block
	return err
}

// checkSigns allows a negative entry only on the diagonal of a rate matrix.
func checkSigns(blocks map[string]arith.Matrix[*big.Rat], continuous bool) error {
	for _, key := range blockKeys {
		for i, row := range blocks[key] {
			for j, x := range row {
				switch onDiagonal := i == j && strings.HasSuffix(key, "local"); {
				case x.Sign() >= 0 || onDiagonal && continuous:
				case onDiagonal:
					return fmt.Errorf("%q: row %d: the entry %s is negative; if these are rates, use --continuous",
						key, i, short(x))
				default:
					return fmt.Errorf("%q: row %d: the entry %s is negative; correct it", key, i, short(x))
				}
			}
		}
	}
	return nil
}

// keepQBDRates clears the diagonal. Where that is negative, it must be minus the rest of its row.
func keepQBDRates(b *markov.Blocks[*big.Rat], levels [3]levelBlocks) error {
	for level, local := range []arith.Matrix[*big.Rat]{b.BoundaryLocal, b.Local, b.Local} {
		for phase, sum := range levels[level].rowSums() {
			if diagonal := local[phase][phase]; diagonal.Sign() < 0 && !balances(sum, diagonal) {
				return fmt.Errorf(
					"the row of level %d, phase %d sums to %s, not 0; correct it",
					level,
					phase,
					short(sum),
				)
			}
		}
	}
	for _, local := range []arith.Matrix[*big.Rat]{b.BoundaryLocal, b.Local} {
		for phase := range local {
			local[phase][phase] = new(big.Rat)
		}
	}
	return nil
}

// rescaleQBD makes rounded rows sum to 1. Level 1 shares Local and Up with the
// levels above, so its BoundaryDown is scaled to match Down.
func rescaleQBD(b *markov.Blocks[*big.Rat], levels [3]levelBlocks, normalize bool) (notes []string, err error) {
	var sums [3][]*big.Rat
	for level, blocks := range levels {
		sums[level] = blocks.rowSums()
		for phase, sum := range sums[level] {
			if sum.Sign() == 0 || !normalize && !isNear(sum, one, roundingMiss) {
				return nil, fmt.Errorf(
					"the row of level %d, phase %d sums to %s, not 1; %s",
					level,
					phase,
					short(sum),
					correctIt,
				)
			}
		}
	}
	for phase, sum := range sums[1] {
		if normalize && !isNear(sum, sums[2][phase], big.NewRat(1, 20)) {
			return nil, fmt.Errorf("phase %d sums to %s at level 1 and to %s above, so no one factor normalizes "+
				"the blocks that they share; correct boundary_down", phase, short(sum), short(sums[2][phase]))
		}
	}
	levels[0].divideRows(sums[0])
	levels[2].divideRows(sums[2])
	for phase, row := range b.BoundaryDown {
		has, wants := arith.Sum(exact, row), arith.Sum(exact, b.Down[phase])
		if has.Sign() > 0 && wants.Sign() > 0 {
			divide(row, exact.Quo(has, wants))
		}
	}
	return rescalingNote(slices.Concat(sums[:]...), one), nil
}

// levelBlocks are the blocks that lead out of one level. Side by side, they are its rows.
type levelBlocks []arith.Matrix[*big.Rat]

func (blocks levelBlocks) differInHeight() bool {
	return slices.ContainsFunc(blocks, func(m arith.Matrix[*big.Rat]) bool { return len(m) != len(blocks[0]) })
}

func (blocks levelBlocks) rowSums() []*big.Rat {
	sums := make([]*big.Rat, len(blocks[0]))
	for phase := range sums {
		sums[phase] = new(big.Rat)
		for _, m := range blocks {
			sums[phase].Add(sums[phase], arith.Sum(exact, m[phase]))
		}
	}
	return sums
}

func (blocks levelBlocks) divideRows(by []*big.Rat) {
	for _, m := range blocks {
		for phase, row := range m {
			divide(row, by[phase])
		}
	}
}

// divide replaces the entries, and does not change them, since equal ones are shared.
func divide(row []*big.Rat, by *big.Rat) {
	for k, x := range row {
		row[k] = exact.Quo(x, by)
	}
}
