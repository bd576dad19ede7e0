package lyapunov

// Linear functions that do not fall in the mean.

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/foster"
	"relayproof/slot/internal/lp"
	"relayproof/slot/internal/table"
)

// Unstable searches for one that shows instability, in one counter if it can. It returns the counters of the function.
// Its errors are as for [Stable].
func Unstable(ctx context.Context, c *cover.Cover) (table.Symbols, error) {
	all := table.FirstSymbols(len(c.Counters))
	var supports []table.Symbols
	for symbol := range all.All() {
		supports = append(supports, table.Only(symbol))
	}
	for _, support := range slices.Compact(append(supports, all)) {
		l, err := proposeLinear(ctx, c, support, 0, 0)
		if err != nil {
			return 0, err
		}
		if counters, err := foster.CheckUnstable(ctx, c, l); !errors.Is(err, foster.ErrRefused) {
			return counters, err
		}
	}
	return 0, ErrNotFound
}

// Growth returns nil if it shows that a counter grows in almost every run. Its errors are as for [Stable].
func Growth(ctx context.Context, c *cover.Cover, symbol int) error {
	others := table.FirstSymbols(len(c.Counters)) &^ table.Only(symbol)
	for _, cell := range c.Cells {
		for _, m := range c.Moves(cell) {
			others &^= m.NotStepping(cell.Large)
		}
	}
	l, err := proposeLinear(ctx, c, table.Only(symbol), others, 1)
	if err != nil {
		return err
	}
	if err = foster.CheckGrowth(ctx, c, l, symbol); errors.Is(err, foster.ErrRefused) {
		return ErrNotFound
	}
	return err
}

// proposeLinear lets the function rise with some counters and fall with others. With a margin its drift is positive.
func proposeLinear(
	ctx context.Context,
	c *cover.Cover,
	rising, falling table.Symbols,
	margin float64,
) (foster.Function, error) {
	t, err := newTemplate(c,
		func(cell cover.Cell) []table.Powers {
			return (cell.Large & (rising | falling)).Monomials(1, maxUnknowns)
		},
		func(powers table.Powers) bool { return powers.Degree() == 1 })
	if err != nil {
		return nil, err
	}
	p := newProgram(t, lengthOf(c))
	for unknown, powers := range t.monomials {
		switch symbols := powers.Symbols(); {
		case symbols&rising != 0:
			p.require(form{unknown: minusOne}, 0)
		case symbols&falling != 0:
			p.require(form{unknown: one}, 0)
		}
	}
	if err := t.eachPiece(ctx, func(cell int, piece cover.Piece) { p.requireRise(cell, piece, margin) }); err != nil {
		return nil, err
	}
	widest, err := p.widestMargin(ctx)
	if widest == 0 {
		return nil, cmp.Or(err, ErrNotFound)
	}
	x, err := lp.Minimise(ctx, make([]float64, len(t.monomials)), p.constraints(widest/2))
	if err != nil {
		return nil, err
	}
	return t.function(p.round(ctx, x), one), nil
}

func (p *program) requireRise(cell int, piece cover.Piece, margin float64) {
	drift := p.drift(cell, piece)
	for _, powers := range drift.monomials() {
		fall := form{}
		fall.addScaled(minusOne, drift[powers])
		if powers.Degree() == 0 {
			p.require(fall, margin)
		} else {
			p.require(fall, 0)
		}
	}
}
