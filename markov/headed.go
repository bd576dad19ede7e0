package markov

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// HeadedBlocks describe a finite chain, the boundary levels (Head), and above it levels 0, 1, 2, … that repeat.
//
//	boundary:  Head       Head
//	level 0:   FirstDown  Local  Up
//	level 1:              Down   Local  Up
//
// Unlike that of [Blocks], this boundary is sparse, so it can hold thousands of
// levels whose rules differ. With only a boundary, the chain is finite.
type HeadedBlocks[T any] struct {
	// Head lists the transitions from each of its states. The target len(Head) + j is phase j of level 0.
	Head [][]Transition[T]
	// FirstDown lists, for each phase, the transitions from level 0 into the boundary.
	FirstDown       [][]Transition[T]
	Down, Local, Up arith.Matrix[T]
}

// Headed is the chain that [HeadedBlocks] describe. It never changes, and is never truncated.
type Headed[T any] struct {
	f         arith.Field[T]
	boundary  sparse.Rows[T]
	firstDown sparse.Rows[T]
	// levels has the repeating blocks alone.
	levels *QBD[T]
}

// NewHeaded checks the blocks and keeps them; they must not change afterwards.
func NewHeaded[T any](f arith.Field[T], b HeadedBlocks[T]) (*Headed[T], error) {
	if err := b.checkShapes(); err != nil {
		return nil, err
	}
	h := &Headed[T]{f: f, levels: &QBD[T]{f, Blocks[T]{Down: b.Down, Local: b.Local, Up: b.Up}}}
	check, size := newRowCheck(f), len(b.Head)
	for state, row := range copyRows(b.Head) {
		row, err := checkedRow(check, row, size+len(b.Local))
		if err != nil {
			return nil, fmt.Errorf("state %d of the boundary: %w", state, err)
		}
		h.boundary = append(h.boundary, row)
	}
	for phase, row := range copyRows(b.FirstDown) {
		onward := slices.Concat(b.Local[phase], b.Up[phase])
		check.addAll(onward)
		row, err := checkedRow(check, row, size)
		if err != nil {
			return nil, fmt.Errorf("level 0, phase %d: %w", phase, err)
		}
		h.firstDown = append(h.firstDown, row)

		check.addAll(onward)
		check.addAll(b.Down[phase])
		if err := check.finish(); err != nil {
			return nil, fmt.Errorf("level 1, phase %d: %w", phase, err)
		}
	}
	return h, nil
}

func checkedRow[T any](check *rowCheck[T], row []sparse.Transition[T], targets int) ([]sparse.Transition[T], error) {
	if to, strays := strayTarget(row, targets); strays {
		return nil, fmt.Errorf("it leads to %d; its targets must be 0 to %d", to, targets-1)
	}
	return check.finishWith(row)
}

func (b HeadedBlocks[T]) checkShapes() error {
	if len(b.Head) == 0 {
		return errors.New("the boundary has no states; give it at least one row")
	}
	phases := len(b.FirstDown)
	hasWrongLength := func(row []T) bool { return len(row) != phases }
	for _, m := range []arith.Matrix[T]{b.Down, b.Local, b.Up} {
		if len(m) != phases || slices.ContainsFunc(m, hasWrongLength) {
			return fmt.Errorf("FirstDown has %d rows, so the down, local and up blocks must be %[1]d×%[1]d", phases)
		}
	}
	return nil
}

// Cost estimates the multiplications of [Headed.LongRun]. It helps to choose a field before solving.
func (h *Headed[T]) Cost() float64 {
	if len(h.firstDown) == 0 {
		return newChain(h.f, h.boundary).Cost()
	}
	// A step down can lead back to any phase, so level 0 is dense, which its own cube pays for.
	const productsInAReduction = 100
	phases := float64(len(h.firstDown))
	lowest := h.lowest(sparse.FromMatrix(h.f, h.levels.b.Local))
	return sparse.ChooseOrder(lowest).Steps + productsInAReduction*phases*phases*phases
}

// lowest is the chain as seen on the boundary and level 0, given how it returns to that level from there or above.
func (h *Headed[T]) lowest(u sparse.Rows[T]) sparse.Rows[T] {
	rows := slices.Clip(h.boundary)
	for phase, row := range h.firstDown {
		row = slices.Clone(row)
		for _, t := range u[phase] {
			row = append(row, sparse.Transition[T]{To: len(h.boundary) + t.To, Probability: t.Probability})
		}
		rows = append(rows, row)
	}
	return rows
}

// Moments are the long run of a [Headed] chain.
type Moments[T any] struct {
	// Head is the probability of each state of the boundary.
	Head []T
	// Levels[j][phase] is the sum over levels k of kʲ times the probability of that level and phase.
	// Levels[0] is thus the probability of each phase. A finite chain has none.
	Levels [][]T
	// Classes counts the closed classes that the start leads to. Each is weighted by the probability of ending in it.
	Classes int
}

// LongRun returns the long-run shares of time from a state of the boundary, with the moments of the
// level up to the given power. Its errors are as for [QBD.Stationary], but any classes will do.
func (h *Headed[T]) LongRun(ctx context.Context, start, highestPower int) (*Moments[T], error) {
	if err := h.checkRequest(start, highestPower); err != nil {
		return nil, err
	}
	if len(h.firstDown) > 0 {
		return h.longRunOfLevels(ctx, start, highestPower)
	}
	chain := newChain(h.f, h.boundary)
	d, err := chain.LongRun(ctx, start)
	if err != nil {
		return nil, err
	}
	return &Moments[T]{Head: d.Probabilities(), Classes: len(chain.classesFrom(start))}, nil
}

func (h *Headed[T]) checkRequest(start, highestPower int) error {
	if start < 0 || start >= len(h.boundary) || highestPower < 0 {
		return fmt.Errorf("cannot start at %d with powers up to %d; the states of the boundary are 0 to %d, "+
			"and powers start at 0", start, highestPower, len(h.boundary)-1)
	}
	return nil
}

// longRunOfLevels solves a finite chain up to level 0, and then takes the sums of level_sums.go.
func (h *Headed[T]) longRunOfLevels(ctx context.Context, start, highestPower int) (*Moments[T], error) {
	if err := h.levels.checkStable(ctx); err != nil {
		return nil, err
	}
	t, err := newTail(task.Part(ctx, 0, 0.6), h.levels)
	if err != nil {
		return nil, err
	}
	chain := newChain(t.f, h.lowest(t.u))
	lowest, err := chain.LongRun(task.Part(ctx, 0.6, 0.9), start)
	if err != nil {
		return nil, err
	}
	weights, classes := lowest.weights[:len(h.boundary)], chain.classesFrom(start)
	if len(classes) > 1 {
		if weights, err = h.reweigh(ctx, t, lowest.weights, classes); err != nil {
			return nil, err
		}
	}
	levels, err := h.moments(task.Part(ctx, 0.9, 1), t, weights, highestPower)
	if err != nil {
		return nil, err
	}
	f := t.f
	total := f.Add(arith.Sum(f, weights), arith.Sum(f, levels[0]))
	if err := algebra.CheckPositive(f, total); err != nil {
		return nil, err
	}
	normalise := func(weight T) T { return f.Quo(weight, total) }
	return &Moments[T]{arith.Map(weights, normalise), arith.MapMatrix(levels, normalise), len(classes)}, nil
}

// reweigh returns the boundary's weights when there are several classes. Each class has the
// probability of ending in it, but so far only on the boundary and level 0, and must share that with the higher levels.
func (h *Headed[T]) reweigh(ctx context.Context, t tail[T], lowest []T, classes []Class) ([]T, error) {
	f, size := t.f, len(h.boundary)
	weights := algebra.Zeros(f, size)
	for _, class := range classes {
		own, probability := algebra.Zeros(f, size), f.FromInt(0)
		for _, state := range class.States {
			probability = f.Add(probability, lowest[state])
			if state < size {
				own[state] = lowest[state]
			}
		}
		levels, err := h.moments(ctx, t, own, 0)
		if err != nil {
			return nil, err
		}
		share, err := arith.Divide(f, probability, f.Add(arith.Sum(f, own), arith.Sum(f, levels[0])))
		if err != nil {
			return nil, err
		}
		arith.AddScaled(f, weights, share, own)
	}
	return weights, nil
}

// moments returns m₀ and those after it, on the scale of the boundary's weights.
func (h *Headed[T]) moments(ctx context.Context, t tail[T], weights []T, highestPower int) ([][]T, error) {
	f, phases := t.f, len(h.firstDown)
	source := algebra.Zeros(f, phases)
	for state, row := range h.boundary {
		for _, step := range row {
			if phase := step.To - len(h.boundary); phase >= 0 {
				source[phase] = f.Add(source[phase], f.Mul(weights[state], step.Probability))
			}
		}
	}
	return t.moments(ctx, source, 0, highestPower)
}
