// Package quick runs a slot as Go closures over machine words, many times as fast as package machine.
//
// It takes the common part of the language. It also gives up on any single slot that meets a mistake, a huge number, or
// a decision that float64 cannot settle. Package machine then runs that slot with the same draws, so the meaning of a
// model and every message stay there.
package quick

import (
	"errors"

	"relayproof/slot/internal/chance"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/table"
)

// errDeclined is the panic by which the compiler and the closures give up.
var errDeclined = errors.New("this is left to package machine")

func require(holds bool) {
	if !holds {
		panic(errDeclined)
	}
}

// settle is deferred by a function that may give up, and reports that it did not.
func settle(isDone *bool) {
	caught := recover()
	if err, _ := caught.(error); caught != nil && !errors.Is(err, errDeclined) {
		panic(caught)
	}
	*isDone = caught == nil
}

// Runner is a compiled slot. It is for one goroutine.
type Runner struct {
	memory
	program *machine.Program
	slot    *function
	// measured has the numbers of the state that have a mean.
	measured []table.Place
	globals  map[string]binding

	draws   *chance.Source
	outcome *chance.Outcome
	// recorded says which of the means this slot has recorded.
	recorded []bool
	// probabilities is room for those of a choice.
	probabilities []float64
}

// Compile fails for recursion, for functions and generators that are kept as values, and for a few other rare forms.
func Compile(p *machine.Program) (r *Runner, isDone bool) {
	defer settle(&isDone)
	require(p.Slot() != nil)
	r = &Runner{program: p, measured: p.Measured(), globals: map[string]binding{}, recorded: make([]bool, len(p.Means))}
	r.slot = &function{def: p.Slot()}
	r.compileFunction(r.slot)
	r.freeze()
	return r, true
}

// Sample runs one slot, and overwrites the outcome.
func (r *Runner) Sample(from []byte, draws *chance.Source, outcome *chance.Outcome) (isDone bool) {
	defer settle(&isDone)
	r.reset()
	clear(r.recorded)
	r.draws, r.outcome = draws, outcome
	words, variables := table.Words(from), r.slot.locals[:len(r.program.Variables)]
	for i := range variables {
		variables[i] = r.unpackEntry(&words)
	}
	outcome.Rewards = outcome.Rewards[:0]
	for mean, place := range r.measured {
		r.record(mean, r.itemAt(variables, place))
	}
	next := r.variablesOf(r.slot.run())
	for _, counter := range r.program.Counters {
		require(r.itemAt(next, counter).whole() >= 0)
	}
	outcome.Next = outcome.Next[:0]
	room := machine.MaxEntries
	for i, w := range next {
		require(w.isList() == r.program.Variables[i].IsList)
		r.packEntry(w, &room)
	}
	return true
}

func (r *Runner) record(mean int, w word) {
	require(!r.recorded[mean])
	r.recorded[mean] = true
	r.outcome.Rewards = append(r.outcome.Rewards, chance.Reward{Mean: mean, Value: w.float()})
}
