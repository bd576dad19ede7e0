package proof

import (
	"context"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
	"relayproof/task"
)

// Fate is what became of a mutant.
type Fate int

const (
	// Survived: no check failed, though the formula may have changed.
	Survived Fate = iota
	// Caught: an identity that uses the formula is false, or has no value, at an exact point.
	// One of the channel is no longer certified.
	Caught
	// Harmless: the formula's value is proved to be the same as before.
	Harmless
)

// Judge returns the fate of each mutant of a sheet for which the identities hold.
func Judge(ctx context.Context, sheet *expr.Sheet, mutants []expr.Mutant, identities []Identity) ([]Fate, error) {
	users := map[string][]Identity{}
	for _, id := range identities {
		for name := range sheet.Uses(id.Left, id.Right) {
			users[name] = append(users[name], id)
		}
	}
	batches := slices.Collect(slices.Chunk(mutants, 64))
	fates, err := task.Map(ctx, batches, func(ctx context.Context, batch []expr.Mutant) ([]Fate, error) {
		return judgeBatch(ctx, sheet, batch, users)
	})
	return slices.Concat(fates...), err
}

// judgeBatch shares one set of points among some mutants. users lists the identities that reach each name.
func judgeBatch(
	ctx context.Context,
	sheet *expr.Sheet,
	batch []expr.Mutant,
	users map[string][]Identity,
) ([]Fate, error) {
	j := judge{original: sheet, points: map[pointKey]*Instance[*big.Rat]{}, channels: map[World][]ChannelPoint{}}
	var fates []Fate
	for _, m := range batch {
		fate, err := j.fate(ctx, m, users[m.Definition])
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		fates = append(fates, fate)
	}
	return fates, nil
}

type pointKey struct {
	World
	index int
}

type judge struct {
	original *expr.Sheet
	points   map[pointKey]*Instance[*big.Rat]
	channels map[World][]ChannelPoint
}

func (j *judge) fate(ctx context.Context, m expr.Mutant, identities []Identity) (Fate, error) {
	if len(identities) == 0 {
		return Survived, nil
	}
	caught, err := j.isCaught(ctx, m, identities)
	if caught || err != nil {
		return Caught, err
	}
	harmless, err := j.isHarmless(ctx, m, identities)
	if !harmless || err != nil {
		return Survived, err
	}
	return Harmless, nil
}

// isCaught tries each identity at two points.
func (j *judge) isCaught(ctx context.Context, m expr.Mutant, identities []Identity) (bool, error) {
	for index := range 2 {
		for _, id := range identities {
			if fails, err := j.fails(ctx, m.Sheet, id, index); fails || err != nil {
				return fails, err
			}
		}
	}
	return false, nil
}

// isHarmless proves the formula unchanged in each world that uses it.
func (j *judge) isHarmless(ctx context.Context, m expr.Mutant, identities []Identity) (bool, error) {
	proved := map[World]bool{}
	for _, id := range identities {
		if proved[id.World] {
			continue
		}
		if same, err := j.unchanged(ctx, m, id.World); !same || err != nil {
			return false, err
		}
		proved[id.World] = true
	}
	return true, nil
}

func (j *judge) fails(ctx context.Context, sheet *expr.Sheet, id Identity, index int) (bool, error) {
	if id.World.IsChannel() {
		return j.failsInChannel(sheet, id)
	}
	key := pointKey{id.World, index}
	if j.points[key] == nil {
		point, err := samplePoint(ctx, id.World, index)
		if err != nil {
			return false, err
		}
		j.points[key] = point
	}
	left, right, undefined := sides(j.points[key].Evaluator(sheet), id)
	return undefined != nil || left.Cmp(right) != 0, nil
}

func (j *judge) failsInChannel(sheet *expr.Sheet, id Identity) (bool, error) {
	if j.channels[id.World] == nil {
		points, err := ChannelPoints(id.World)
		if err != nil {
			return false, err
		}
		j.channels[id.World] = points
	}
	return id.Compare(sheet, j.channels[id.World]).Status != Holds, nil
}

// unchanged compares the mutated definition with the original, on symbols.
func (j *judge) unchanged(ctx context.Context, m expr.Mutant, w World) (bool, error) {
	d, _ := j.original.Lookup(m.Definition)
	parameters := []string{"x", "x2", "x3", "t", "s"}
	if w.IsChannel() || len(d.Parameters) > len(parameters) {
		return false, nil
	}
	in, err := Symbolic(ctx, w)
	if err != nil {
		return false, err
	}
	arguments := arith.Map(parameters[:len(d.Parameters)], func(name string) poly.Fraction { return in.Symbols[name] })
	before, errBefore := in.Evaluator(j.original).Call(d.Name, arguments...)
	after, errAfter := in.Evaluator(m.Sheet).Call(d.Name, arguments...)
	return errBefore == nil && errAfter == nil && arith.Compare(in.Field, before, after) == arith.Zero, nil
}
