package explore

// Finding the variable to blame when a model has too many states.

import (
	"context"
	"fmt"

	"relayproof/slot/internal/space"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
)

// suspectStates is the size at which a model with no counter is checked for one that was not declared.
const suspectStates = 20_000

// checkUndeclared reports a variable that is proved to grow without end. That is the
// commonest mistake, and waiting for the limit on states would take long.
//
// It explores the model again, with the variable as its counter. Suppose that the rules repeat
// from some level, and that the variable has been seen more steps above it than there are phases.
// On the way up it then passed one phase twice, and that stretch can be repeated for ever.
func (e *explorer) checkUndeclared(ctx context.Context) error {
	seen, isGrowing := e.fastestGrowing()
	if !isGrowing {
		return nil
	}
	declared, canBe := e.program.WithCounter(seen.Variable)
	if !canBe {
		return nil
	}
	trial := newExplorer(declared, e.isZero)
	trial.maxStates = suspectStates
	found, err := trial.explore(ctx)
	if err != nil || found.Width == 0 || seen.Value <= trial.floor+int64(len(trial.table.Phases)+2)*trial.longestStep {
		return ctx.Err()
	}
	return &syntax.Error{Position: e.program.Variables[seen.Variable].At, Message: fmt.Sprintf(
		"%s grows without bound; declare it as %[1]s=unbounded(), or cap it with min(…, K)", seen.Name)}
}

func (e *explorer) tooLarge(limit int, unit string) error {
	mistake := &syntax.Error{Position: e.program.At, Message: fmt.Sprintf("the model has over %d %s", limit, unit)}
	switch seen, isGrowing := e.fastestGrowing(); {
	case !isGrowing:
		mistake.Message += "; use smaller constants, or simulate it"
	case e.program.Symbol(seen.Variable) >= 0:
		mistake.Message += fmt.Sprintf(", since its rules do not repeat below %s = %d; "+
			"use smaller constants, or simulate it", seen.Name, seen.Value)
	default:
		mistake.Position = e.program.Variables[seen.Variable].At
		mistake.Message += fmt.Sprintf(": %s has reached %d and is still growing; "+
			"only one variable can be unbounded(), so cap it, or simulate the model", seen.Name, seen.Value)
	}
	return mistake
}

// fastestGrowing returns the largest number among the latest states that is larger than it was halfway.
func (e *explorer) fastestGrowing() (largest table.Entry, exists bool) {
	const leastSuspicious = 15
	early := e.largestEntries(len(e.states) / 2)
	for i, entry := range e.largestEntries(len(e.states)) {
		if size(entry) > max(leastSuspicious, size(early[i]), size(largest)) {
			largest, exists = entry, true
		}
	}
	return largest, exists
}

func size(entry table.Entry) int64 { return max(entry.Value, -entry.Value) }

// largestEntries returns each variable's largest number, among the last states before end.
func (e *explorer) largestEntries(end int) []table.Entry {
	const sample = 200
	largest := make([]table.Entry, len(e.program.Variables))
	for _, at := range e.states[max(0, end-sample):end] {
		for _, entry := range e.program.Entries(space.RegionOf(e.table, at)) {
			if size(entry) >= size(largest[entry.Variable]) {
				largest[entry.Variable] = entry
			}
		}
	}
	return largest
}
