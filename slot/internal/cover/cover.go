// Package cover reads a table with any number of counters as finitely many cells, which hold every state that the model
// can reach.
//
// Each counter has a threshold. A cell fixes the phase, and says of each counter either its value, below the threshold,
// or that it is large. A search picks the thresholds, and any that [New] accepts will do. The cells may also hold
// states that are never reached.
package cover

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

const (
	// MaxLevel bounds the thresholds, the constants of the moves and the states that are listed, so no sum overflows.
	MaxLevel = 1 << 26
	// MaxCells and maxTargets bound the size of a cover.
	MaxCells   = 200_000
	maxTargets = 10_000_000
)

var (
	// ErrRefused reports thresholds or rows that do not suit each other. That would be a fault of the search.
	ErrRefused = errors.New("the regions that were found do not cover the model")
	// ErrTooLarge reports a cover past its limits.
	ErrTooLarge = errors.New("the model has too many regions")
)

// Cell has its large counters at their thresholds in its corner.
type Cell struct {
	Orthant
	// Row is an index into the table's.
	Row int32
	// Pieces partition the cell.
	Pieces []Piece
}

// Piece is a part of a cell from which each move leads into one cell.
type Piece struct {
	Orthant
	// Targets has that cell for each move of the row.
	Targets []int32
}

// RowSource returns the index of a row that serves a cell. It may add that row to the table.
type RowSource func(cell Orthant) (int32, error)

// Cover is a set of cells that no move leaves. It is for one goroutine.
type Cover struct {
	*table.Table
	Thresholds Levels
	// Starts are states whose cells come first.
	Starts []Point
	Cells  []Cell

	numbers map[Point]int32
	terms   *term.Evaluator[*big.Rat]
}

// New lists the cells of the starts, and all that moves lead to. Every cell is followed whole, with its large counters
// as symbols, so nothing rests on a sample. With [ErrTooLarge] it also returns the cells so far.
func New(ctx context.Context, t *table.Table, thresholds Levels, starts []Point, rowOf RowSource) (*Cover, error) {
	isOutOfRange := func(threshold int32) bool { return threshold < 1 || threshold > MaxLevel }
	if slices.ContainsFunc(thresholds[:len(t.Counters)], isOutOfRange) {
		return nil, fmt.Errorf("%w: a threshold is out of range", ErrRefused)
	}
	c := &Cover{
		Table: t, Thresholds: thresholds, Starts: starts,
		numbers: map[Point]int32{}, terms: term.NewEvaluator(arith.Rat{}),
	}
	for _, start := range starts {
		c.reach(start)
	}
	for number, room := 0, float64(maxTargets); number < len(c.Cells); number++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cell := c.Cells[number]
		row, err := c.checkedRow(cell.Orthant, rowOf)
		if err != nil {
			return nil, err
		}
		moves := t.Rows[row].Moves
		tops := c.tops(cell.Orthant, moves)
		room -= countPieces(cell.Orthant, tops) * float64(len(moves))
		if room < 0 || len(c.Cells) > MaxCells {
			return c, ErrTooLarge
		}
		cell.Row, cell.Pieces = row, c.split(cell.Orthant, tops, moves)
		c.Cells[number] = cell
	}
	return c, nil
}

func (c *Cover) checkedRow(cell Orthant, rowOf RowSource) (int32, error) {
	row, err := rowOf(cell)
	if err != nil {
		return 0, err
	}
	region := cell.Region(c.Table)
	if row < 0 || int(row) >= len(c.Rows) || !c.Rows[row].From.Contains(region) {
		return 0, fmt.Errorf("%w: %s has the row of another region", ErrRefused, c.Describe(region))
	}
	for _, m := range c.Rows[row].Moves {
		for _, sum := range m.Counters {
			isKnown := sum.Symbols < table.Only(len(c.Counters)) && max(sum.Constant, -sum.Constant) <= MaxLevel
			if !isKnown || cell.Corner.Levels.Sum(sum) < 0 {
				return 0, fmt.Errorf("%w: a move from %s is out of range", ErrRefused, c.Describe(region))
			}
		}
	}
	return row, nil
}

// Around returns the cell that would hold a point.
func (c *Cover) Around(p Point) (cell Orthant) {
	for symbol := range c.Counters {
		if p.Levels[symbol] >= c.Thresholds[symbol] {
			p.Levels[symbol] = c.Thresholds[symbol]
			cell.Large |= table.Only(symbol)
		}
	}
	cell.Corner = p
	return cell
}

func (c *Cover) reach(p Point) int32 {
	cell := c.Around(p)
	number, isKnown := c.numbers[cell.Corner]
	if !isKnown {
		number = int32(len(c.Cells))
		c.numbers[cell.Corner] = number
		c.Cells = append(c.Cells, Cell{Orthant: cell})
	}
	return number
}

// tops returns, for each large counter, the level from which it alone makes every sum that holds it large.
func (c *Cover) tops(cell Orthant, moves []table.Move) Levels {
	tops := cell.Corner.Levels
	for _, m := range moves {
		for target, sum := range m.Counters {
			for symbol := range (sum.Symbols & cell.Large).All() {
				tops[symbol] = max(tops[symbol], c.Thresholds[target]-int32(sum.Constant))
			}
		}
	}
	return tops
}

func countPieces(cell Orthant, tops Levels) float64 {
	count := 1.0
	for symbol := range cell.Large.All() {
		count *= float64(tops[symbol] - cell.Corner.Levels[symbol] + 1)
	}
	return count
}

// split gives each large counter each value below its top, and then all from the top on. Within a piece each sum is
// therefore constant or large, and the corner shows the targets of all its points.
func (c *Cover) split(cell Orthant, tops Levels, moves []table.Move) []Piece {
	orthants := []Orthant{cell}
	for symbol := range cell.Large.All() {
		var finer []Orthant
		for _, o := range orthants {
			for ; o.Corner.Levels[symbol] < tops[symbol]; o.Corner.Levels[symbol]++ {
				finer = append(finer, Orthant{o.Corner, o.Large &^ table.Only(symbol)})
			}
			finer = append(finer, o)
		}
		orthants = finer
	}
	return arith.Map(orthants, func(o Orthant) Piece {
		return Piece{o, arith.Map(moves, func(m table.Move) int32 { return c.reach(o.Corner.After(m)) })}
	})
}

// Find returns the number of the cell that holds a point, if there is one.
func (c *Cover) Find(p Point) (cell int32, exists bool) {
	cell, exists = c.numbers[c.Around(p).Corner]
	return cell, exists && slices.Min(p.Levels[:]) >= 0
}

// RowAt takes a point of the cover.
func (c *Cover) RowAt(p Point) *table.Row {
	return &c.Rows[c.Cells[c.numbers[c.Around(p).Corner]].Row]
}

// Moves returns those of a cell.
func (c *Cover) Moves(cell Cell) []table.Move { return c.Rows[cell.Row].Moves }

// Value returns a probability or a weight of the table, at the parameters' numbers. It must not be changed.
func (c *Cover) Value(x *term.Term) *big.Rat {
	// The interpreter has checked that each draw and each record has a value.
	value, _ := c.terms.Value(x)
	return value
}

// Finer returns the cover whose thresholds are all higher by the same amount.
func (c *Cover) Finer(ctx context.Context, by int32) (*Cover, error) {
	thresholds := c.Thresholds
	for symbol := range c.Counters {
		thresholds[symbol] += by
	}
	return New(ctx, c.Table, thresholds, c.Starts, func(cell Orthant) (int32, error) {
		coarse, exists := c.Find(cell.Corner)
		if !exists {
			return 0, ErrRefused
		}
		return c.Cells[coarse].Row, nil
	})
}

// HasWeight reports whether some term of a mean has a weight of the given sign.
func (c *Cover) HasWeight(mean, sign int) bool {
	isOne := func(r table.Reward) bool { return int(r.Mean) == mean && c.Value(r.Weight).Sign() == sign }
	return slices.ContainsFunc(
		c.Cells,
		func(cell Cell) bool { return slices.ContainsFunc(c.Rows[cell.Row].Rewards, isOne) },
	)
}

// HighestDegree is that of the records and the counters, which is at least 1.
func (c *Cover) HighestDegree() int {
	highest := 1
	for _, cell := range c.Cells {
		for _, reward := range c.Rows[cell.Row].Rewards {
			highest = max(highest, reward.Powers.Degree())
		}
	}
	return highest
}

// WithValues returns the same cells with other numbers for the parameters, at which each draw and record has a value.
func (c *Cover) WithValues(values *term.Evaluator[*big.Rat]) (_ *Cover, err error) {
	terms := term.NewTable()
	fix := func(x *term.Term) *term.Term {
		value, failure := values.Value(x)
		if failure != nil {
			err = failure
			return nil
		}
		return terms.Fraction(value)
	}
	fixed := *c
	fixed.Table = &table.Table{Model: c.Model, Phases: c.Phases, Rows: make([]table.Row, len(c.Rows))}
	fixed.terms = term.NewEvaluator(arith.Rat{})
	for _, cell := range c.Cells {
		row := c.Rows[cell.Row]
		row.Moves = arith.Map(row.Moves, func(m table.Move) table.Move {
			m.Probability = fix(m.Probability)
			return m
		})
		row.Rewards = arith.Map(row.Rewards, func(r table.Reward) table.Reward {
			r.Weight = fix(r.Weight)
			return r
		})
		fixed.Rows[cell.Row] = row
	}
	return &fixed, err
}
