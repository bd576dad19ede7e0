package explore

// Where the states repeat.
//
// A window is a run of levels above the floor, at least as wide as any step. It will pass the check of package
// space if each move from it, once its level is wrapped round into the window, lands on a state that has been reached.
// The width need not be the longest step. A counter that moves in twos fills every other level.

import (
	"fmt"

	"relayproof/slot/internal/space"
	"relayproof/slot/internal/syntax"
)

// findWindow looks in the lower half of the margin, which paths that go higher have had time to fill.
func (e *explorer) findWindow(margin int64) (_ space.Window, found bool, _ error) {
	room := margin / 2
	if e.longestStep > room {
		return space.Window{}, false, nil
	}
	levels := make([][]int, room+1)
	for number, at := range e.states {
		if height := at.Level - e.floor; height >= 0 && height <= room {
			levels[height] = append(levels[height], number)
		}
	}
	for width := e.longestStep; width <= min(room, maxRepeating); width++ {
		for height := int64(0); height+width <= room+1; height = 2*height + 1 {
			w, within := space.Window{Base: e.floor + height, Width: width}, levels[height:height+width]
			if e.isClosed(w, within) {
				return w, true, e.checkRepeating(within)
			}
		}
	}
	return space.Window{}, false, e.checkRepeating(levels[room+1-e.longestStep:])
}

func (e *explorer) isClosed(w space.Window, levels [][]int) bool {
	for _, level := range levels {
		for _, number := range level {
			for _, m := range e.table.Rows[e.rows[number]].Moves {
				_, twin := w.Locate(space.Target(e.states[number], m))
				if _, isReached := e.numbers[twin]; !isReached {
					return false
				}
			}
		}
	}
	return true
}

// propose lists the states below a window, and then those in it.
func (e *explorer) propose(w space.Window, ceiling int64) space.Proposal {
	p := space.Proposal{Window: w, Ceiling: ceiling}
	keepLevels := func(from, below int64) {
		for number, at := range e.states {
			if at.Level >= from && at.Level < below {
				p.States = append(p.States, at)
				p.Rows = append(p.Rows, e.rows[number])
			}
		}
	}
	keepLevels(0, w.Base)
	keepLevels(w.Base, w.Base+w.Width)
	return p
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
		e.program.Counters[0].Name, maxRepeating)}
}
