package proof

import (
	"context"
	"errors"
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
	batches, err := task.Map(ctx, slices.Collect(slices.Chunk(mutants, 64)), func(ctx context.Context, batch []expr.Mutant) (fates []Fate, err error) {
		j := judge{original: sheet, points: map[pointKey]*Instance[*big.Rat]{}, channels: map[World][]ChannelPoint{}}
		for _, m := range batch {
			fate, err := j.fate(ctx, m, users[m.Definition])
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			fates = append(fates, fate)
		}
		return fates, nil
	})
	return slices.Concat(batches...), err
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
	for index := range 2 {
		for _, id := range identities {
			if fails, err := j.fails(ctx, m.Sheet, id, index); fails || err != nil {
				return Caught, err
			}
		}
	}
	var proved []World
	for _, id := range identities {
		if !slices.Contains(proved, id.World) {
			if same, err := j.unchanged(ctx, m, id.World); !same || err != nil {
				return Survived, err
			}
			proved = append(proved, id.World)
		}
	}
	if proved == nil {
		return Survived, nil
	}
	return Harmless, nil
}

func (j *judge) fails(ctx context.Context, sheet *expr.Sheet, id Identity, index int) (fails bool, err error) {
	if id.World.IsChannel() {
		if j.channels[id.World] == nil {
			j.channels[id.World], err = ChannelPoints(id.World)
		}
		return id.Compare(sheet, j.channels[id.World]).Status == Fails, err
	}
	key := pointKey{id.World, index}
	if j.points[key] == nil {
		if j.points[key], err = samplePoint(ctx, id.World, index); err != nil {
			return false, err
		}
	}
	left, right, undefined := sides(j.points[key].Evaluator(sheet), id)
	return undefined != nil || left.Cmp(right) != 0, nil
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
