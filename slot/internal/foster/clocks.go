package foster

import (
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/table"
)

// Clocks returns the counters whose value, once large, cannot steer the model. An age is one.
//
// A large clock gives its value only to clocks, and each that takes it is then as far above its threshold, or further.
// So the model with each clock stopped at its threshold is a Markov chain too. Also, no clock takes the sum of two that
// its own value can reach, so clocks grow no faster than a polynomial in time.
func Clocks(c *cover.Cover) table.Symbols {
	flows := flowsOf(c)
	var reaches [table.MaxSymbols]table.Symbols
	for range len(c.Counters) {
		for f := range flows {
			for source := range f.Symbols.All() {
				reaches[source] |= table.Only(f.target) | reaches[f.target]
			}
		}
	}
	var steering table.Symbols
	for f := range flows {
		if (f.Symbols & reaches[f.target]).Len() > 1 {
			steering |= table.Only(f.target)
		}
		for source := range f.Symbols.All() {
			if int64(c.Thresholds[source])+f.Constant < int64(c.Thresholds[f.target]) {
				steering |= table.Only(source)
			}
		}
	}
	var clocks table.Symbols
	for symbol := range c.Counters {
		if (table.Only(symbol)|reaches[symbol])&steering == 0 {
			clocks |= table.Only(symbol)
		}
	}
	return clocks
}

// flow gives a counter a constant plus some large counters.
type flow struct {
	target int
	table.Sum
}

func flowsOf(c *cover.Cover) map[flow]bool {
	flows := map[flow]bool{}
	for _, cell := range c.Cells {
		for _, m := range c.Moves(cell) {
			for target, sum := range m.Counters {
				sum.Symbols &= cell.Large
				flows[flow{target, sum}] = true
			}
		}
	}
	return flows
}
