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

func (r *Runner) itemAt(variables []word, at table.Place) word {
	w := variables[at.Variable]
	for _, index := range at.Path {
		w = *r.item(w, int64(index))
	}
	return w
}

// variablesOf takes what slot returned.
func (r *Runner) variablesOf(result word) []word {
	variables := r.program.Variables
	isBare := !result.isList()
	if !isBare && len(variables) == 1 && variables[0].IsList {
		// "return relays," wraps a state that is one list.
		items := r.itemsOf(result)
		isBare = r.list(result).kind != machine.Tuple || len(items) != 1 || !items[0].isList()
	}
	if isBare {
		r.scratch = append(r.scratch[:0], result)
		require(len(variables) == 1)
		return r.scratch
	}
	require(r.list(result).kind != machine.Range && r.list(result).length == len(variables))
	return r.itemsOf(result)
}

func (r *Runner) unpackEntry(words *table.Words) word {
	kind, number := words.Next()
	if kind == table.Integer {
		return integer(number)
	}
	w := r.newList(machine.List, int(number))
	if kind == table.Tuple {
		r.list(w).kind = machine.Tuple
	}
	start := r.list(w).start
	for i := range int(number) {
		item := r.unpackEntry(words)
		r.heap[start+i] = item
	}
	return w
}

func (r *Runner) packEntry(w word, room *int) {
	*room--
	require(*room >= 0)
	if !w.isList() {
		r.outcome.Next = table.AppendWord(r.outcome.Next, table.Integer, w.whole())
		return
	}
	l, kind := r.list(w), table.List
	require(l.kind != machine.Range)
	if l.kind == machine.Tuple {
		kind = table.Tuple
	}
	r.outcome.Next = table.AppendWord(r.outcome.Next, kind, int64(l.length))
	for _, item := range r.itemsOf(w) {
		r.packEntry(item, room)
	}
}
