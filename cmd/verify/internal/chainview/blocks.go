// Package chainview lays out a network's transition matrix and its stationary distribution for a reader.
package chainview

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/markov/line"
)

// Block is the steps from one length of the source's queue to another.
type Block[T any] struct {
	Title string
	// From and To name the states, with one for each phase.
	From, To []string
	// Entries[from][to] is nil where there is no step.
	Entries [][]*T
}

// Blocks groups an infinite source's steps from levels 0 and 1. Level 1 stands for every busy source,
// and is called k. The states name the slot of MH's schedule if it has several.
func Blocks[T any](steps []line.Step[T]) []Block[T] {
	hasClock := HasClock(steps)
	phaseOf := func(s line.Snapshot) string { return Name("", s, hasClock) }
	var phases []line.Snapshot
	numbers := map[string]int{}
	for _, s := range steps {
		if _, known := numbers[phaseOf(s.From)]; !known {
			numbers[phaseOf(s.From)] = len(phases)
			phases = append(phases, s.From)
		}
	}
	names := func(level string) []string {
		return arith.Map(phases, func(phase line.Snapshot) string { return Name(level, phase, hasClock) })
	}
	byLevels := map[[2]int]Block[T]{}
	for i, s := range steps {
		from, to := s.From.Queues[0], s.To.Queues[0]
		b, known := byLevels[[2]int{from, to}]
		if !known {
			b = Block[T]{Title: title(from, to), From: names(levelName(from, from)), To: names(levelName(from, to))}
			b.Entries = arith.Map(phases, func(line.Snapshot) []*T { return make([]*T, len(phases)) })
			byLevels[[2]int{from, to}] = b
		}
		b.Entries[numbers[phaseOf(s.From)]][numbers[phaseOf(s.To)]] = &steps[i].Probability
	}
	order := slices.SortedFunc(maps.Keys(byLevels), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return arith.Map(order, func(levels [2]int) Block[T] { return byLevels[levels] })
}

// HasClock reports whether the states differ in the slot of MH's schedule.
func HasClock[T any](steps []line.Step[T]) bool {
	return slices.ContainsFunc(steps, func(s line.Step[T]) bool { return s.To.Clock > 0 })
}

// Name writes a state with the given text for the source's queue, as in (k,0,1), or (k,0,1;t=1) with its clock.
func Name(level string, s line.Snapshot, hasClock bool) string {
	name := strings.Join(append([]string{level}, arith.Map(s.Queues[1:], strconv.Itoa)...), ",")
	if hasClock {
		name += fmt.Sprint(";t=", s.Clock)
	}
	return "(" + name + ")"
}

// FullName is [Name] with the state's own source queue, as in (2,0,1).
func FullName(s line.Snapshot, hasClock bool) string {
	return Name(strconv.Itoa(s.Queues[0]), s, hasClock)
}

// levelName names a level that a step from another leads to.
func levelName(from, to int) string {
	switch {
	case from == 0:
		return strconv.Itoa(to)
	case to == from:
		return "k"
	}
	return fmt.Sprintf("k%+d", to-from)
}

func title(from, to int) string {
	switch {
	case from == 0 && to == 0:
		return "An empty source stays empty"
	case from == 0:
		return fmt.Sprint("An empty source ends the slot with ", packets(to))
	case to == from:
		return "A source with k ≥ 1 packets ends the slot with as many"
	case to < from:
		return "A source with k ≥ 1 packets ends the slot with one fewer"
	}
	return fmt.Sprintf("A source with k ≥ 1 packets ends the slot with %d more", to-from)
}

func packets(count int) string {
	if count == 1 {
		return "1 packet"
	}
	return fmt.Sprint(count, " packets")
}

// Guide says where the rows of an analysed network's matrix stand in the paper, or is empty.
func Guide(hops int) string {
	switch hops {
	case 2:
		return "The three terms of (4), which follows from (3), are the rows (0,0), then (k,0), and then " +
			"(0,1) and (k,1). The factor f there is the arrival."
	case 3:
		return "In (12) and (13), a is the rows (0,0,1), (0,1,1) and (k,1,1); b is (0,1,0) and (k,1,0); " +
			"c is (k,0,0); and d is (k,0,1). The factor f there is the arrival."
	}
	return ""
}
