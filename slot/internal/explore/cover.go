package explore

// The thresholds of a model with several counters, or with resets.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// errTooLow abandons a cover whose thresholds have just been raised.
var errTooLow = errors.New("a threshold is too low")

// stepsForARow and patience bound the work on a doubtful model, in steps of the machine.
const (
	stepsForARow = 500
	patience     = machine.MaxSteps / 10
)

type coverer struct {
	program    *machine.Program
	tabulator  *machine.Tabulator
	thresholds cover.Levels
	rows       map[cover.Orthant]int32
	// failure is the first of a cell with a large counter. From then on the work counts as doubtful.
	failure       error
	doubtfulSteps int
	// hitLimit says that the latest run of the slot passed a limit.
	hitLimit bool
}

// Cover returns cells for a program. It leaves out the outcomes of a draw whose probability isZero.
func Cover(ctx context.Context, p *machine.Program, isZero func(*term.Term) bool) (*cover.Cover, error) {
	if len(p.Counters) > table.MaxSymbols {
		extra := p.Counters[table.MaxSymbols]
		return nil, &syntax.Error{Position: p.Variables[extra.Variable].At, Message: fmt.Sprintf(
			"%s is one unbounded() counter more than the limit of %d; simulate the model",
			syntax.Quote(extra.Name), table.MaxSymbols)}
	}
	e := &coverer{program: p, tabulator: p.NewTabulator(isZero), rows: map[cover.Orthant]int32{}}
	for symbol := range p.Counters {
		e.thresholds[symbol] = 1
	}
	for {
		c, err := cover.New(ctx, e.tabulator.Table, e.thresholds, []cover.Point{cover.FirstOf(p.Model)}, e.rowOf)
		switch {
		case errors.Is(err, errTooLow):
		case errors.Is(err, cover.ErrTooLarge):
			return nil, e.tooLarge(c)
		case err != nil && ctx.Err() == nil:
			return nil, e.explain(ctx, err)
		default:
			return c, err
		}
	}
}

// keyOf puts a cell's large counters at 0, so that it stays the same as the thresholds rise.
func keyOf(cell cover.Orthant) cover.Orthant {
	for symbol := range cell.Large.All() {
		cell.Corner.Levels[symbol] = 0
	}
	return cell
}

func (e *coverer) rowOf(cell cover.Orthant) (int32, error) {
	key := keyOf(cell)
	row, isKnown := e.rows[key]
	if !isKnown {
		effort, err := e.tabulator.AddRow(cell.Region(e.tabulator.Table))
		e.hitLimit = effort.HitLimit
		if err := e.weigh(cell, effort, err); err != nil {
			return noRow, err
		}
		row = int32(len(e.tabulator.Table.Rows) - 1)
		e.rows[key] = row
	}
	return row, e.raiseFor(cell, e.tabulator.Table.Rows[row])
}

// weigh gives a cell with a large counter the benefit of the doubt, since a cap may keep the model out of it.
// The thresholds are doubled until that cell is gone, or the work has gone on too long.
func (e *coverer) weigh(cell cover.Orthant, effort machine.Effort, failure error) error {
	if e.failure == nil && cell.Large != 0 {
		e.failure = failure
	}
	if e.failure != nil {
		e.doubtfulSteps += stepsForARow + effort.Steps
	}
	switch {
	case e.failure != nil && (effort.HitLimit || e.doubtfulSteps > patience):
		return e.failure
	case e.tabulator.Terms.Len() > maxTerms:
		return cover.ErrTooLarge
	case failure == nil || cell.Large == 0:
		return failure
	}
	for symbol := range cell.Large.All() {
		if e.thresholds[symbol] > cover.MaxLevel/2 {
			return e.failure
		}
		e.thresholds[symbol] *= 2
	}
	return errTooLow
}

// raiseFor lifts the thresholds to where a row is right.
//
// It also lifts a threshold above a constant that the large counter is set to, which is how a cap shows. And a counter
// that passes on its value gets the threshold that makes the other one large, so that its cell need not be split.
func (e *coverer) raiseFor(cell cover.Orthant, row table.Row) error {
	var needed machine.Levels
	for symbol := range cell.Large.All() {
		needed[symbol] = row.From.Counters[symbol].Value
	}
	// Any other constant may come from a small counter, and would rise with the thresholds for ever.
	hasOwnConstants := keyOf(cell).Corner.Levels.Total() == 0
	for _, m := range row.Moves {
		for target, sum := range m.Counters {
			if sum.Constant > cover.MaxLevel || hasOwnConstants && sum.Symbols == 0 && cell.Large.Has(target) {
				needed[target] = max(needed[target], sum.Constant+1)
			}
			for symbol := range sum.Symbols.All() {
				if sum.Constant >= 0 {
					needed[symbol] = max(needed[symbol], int64(e.thresholds[target])-sum.Constant)
				}
			}
		}
	}
	var outcome error
	for symbol, level := range needed {
		if level > cover.MaxLevel {
			return tooLate(e.program, fmt.Sprintf("%d regions", cover.MaxCells), e.program.Counters[symbol].Name, level)
		}
		if int32(level) > e.thresholds[symbol] {
			e.thresholds[symbol], outcome = int32(level), errTooLow
		}
	}
	return outcome
}

// tooLarge takes the cells so far, if there are any.
func (e *coverer) tooLarge(c *cover.Cover) error {
	if e.failure != nil {
		return e.failure
	}
	var seen census
	if c != nil {
		seen = census{len(c.Cells), func(k int) table.Region { return c.Cells[k].Region(c.Table) }}
	}
	return seen.tooLarge(e.program, fmt.Sprintf("%d regions, or too many moves from them", cover.MaxCells))
}

// explain prefers a mistake in a state that the model is seen to reach, since a cell may hold others too.
func (e *coverer) explain(ctx context.Context, err error) error {
	inState, isInState := errors.AsType[*table.StateError](err)
	mistake, isMistake := errors.AsType[*syntax.Error](err)
	if !isInState || !isMistake || e.hitLimit {
		return err
	}
	if reached := e.firstMistake(ctx); reached != nil {
		return reached
	}
	if e.failure != nil {
		return e.failure
	}
	doubted := *mistake
	doubted.Message += "; if the model never reaches this state, as when a counter moves in twos, " +
		"give the rules a meaning there all the same"
	return &table.StateError{Mistake: &doubted, State: inState.State}
}

// firstMistake runs the slot on single states, breadth first, for a while.
func (e *coverer) firstMistake(ctx context.Context) error {
	t, first := e.tabulator.Table, cover.FirstOf(e.program.Model)
	isSeen, steps := map[cover.Point]bool{first: true}, 0
	for pending := []cover.Point{first}; len(pending) > 0 && steps < patience; pending = pending[1:] {
		effort, err := e.tabulator.AddRow(cover.Orthant{Corner: pending[0]}.Region(t))
		if err != nil && !effort.HitLimit {
			return err
		}
		if err != nil || ctx.Err() != nil {
			return nil
		}
		steps += stepsForARow + effort.Steps
		for _, m := range t.Rows[len(t.Rows)-1].Moves {
			isHuge := slices.ContainsFunc(m.Counters, func(s table.Sum) bool { return s.Constant > cover.MaxLevel })
			if next := pending[0].After(m); !isHuge && !isSeen[next] {
				isSeen[next] = true
				pending = append(pending, next)
			}
		}
	}
	return nil
}
