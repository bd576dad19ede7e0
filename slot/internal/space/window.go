package space

// Where the states repeat.
//
// A window is a run of levels above the floor, at least as wide as any step. Suppose that each
// move from a state in the window, once its level is wrapped round into the window, lands on a
// state that has been reached. Then the states below the window, with copies of the window stacked
// for ever, are closed under the slot: each state in the window has a repeating rule, which
// serves its copies too. That is checked move by move, so nothing rests on a sample.
//
// The width need not be the longest step. A counter that moves in twos fills every other level.

import (
	"fmt"

	"relayproof/slot/internal/syntax"
)

type window struct{ base, width int64 }

// locate returns which copy of the window a place lies in, and its twin in the window itself.
func (w window) locate(at place) (copyNumber int64, twin place) {
	offset := ((at.level-w.base)%w.width + w.width) % w.width
	return (at.level - w.base - offset) / w.width, place{w.base + offset, at.phase}
}

// findWindow looks in the lower half of the margin, which paths that go higher have had time to fill.
func (e *explorer) findWindow(margin int64) (_ window, found bool, _ error) {
	room := margin / 2
	if e.longestStep > room {
		return window{}, false, nil
	}
	levels := make([][]int, room+1)
	for number, at := range e.places {
		if height := at.level - e.floor; height >= 0 && height <= room {
			levels[height] = append(levels[height], number)
		}
	}
	for width := e.longestStep; width <= min(room, maxRepeating); width++ {
		for height := int64(0); height+width <= room+1; height = 2*height + 1 {
			w, within := window{e.floor + height, width}, levels[height:height+width]
			if e.isClosed(w, within) {
				return w, true, e.checkRepeating(within)
			}
		}
	}
	return window{}, false, e.checkRepeating(levels[room+1-e.longestStep:])
}

func (e *explorer) isClosed(w window, levels [][]int) bool {
	for _, level := range levels {
		for _, number := range level {
			r := e.rules[number]
			for _, m := range r.moves {
				_, twin := w.locate(r.target(e.places[number], m))
				if _, isReached := e.numbers[twin]; !isReached {
					return false
				}
			}
		}
	}
	return true
}

func (e *explorer) checkRepeating(levels [][]int) error {
	count := 0
	for _, level := range levels {
		count += len(level)
	}
	if count > maxRepeating {
		return e.tooManyRepeating()
	}
	return nil
}

func (e *explorer) tooManyRepeating() error {
	return &syntax.Error{Position: e.program.At, Message: fmt.Sprintf(
		"the values of the other variables, times the longest step of %s, are over the limit of %d; "+
			"use smaller constants, cap %[1]s and start it at 0, or simulate the model",
		e.program.CounterName(), maxRepeating)}
}
