package markov

import (
	"context"
	"errors"
	"math/big"
	"reflect"
	"slices"
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
)

// trippingField counts its multiplications, and calls trip at the one with the given number.
type trippingField struct {
	arith.Field[*ball64.Ball]
	products, tripAt int
	trip             func()
}

func (f *trippingField) Mul(a, b *ball64.Ball) *ball64.Ball {
	f.products++
	if f.products == f.tripAt {
		f.trip()
	}
	return f.Field.Mul(a, b)
}

// denseLevels solves a QBD whose blocks have no zero, and returns its field with the count at 0.
func denseLevels(ctx context.Context, phases int) (*Levels[*ball64.Ball], *trippingField) {
	f := &trippingField{Field: ball64.Field{}}
	block := func(tenths int64) arith.Matrix[*ball64.Ball] {
		row := slices.Repeat([]*ball64.Ball{f.FromRat(big.NewRat(tenths, 10*int64(phases)))}, phases)
		return slices.Repeat([][]*ball64.Ball{row}, phases)
	}
	b := Blocks[*ball64.Ball]{block(5), block(3), block(2), block(5), block(8), block(2)}
	levels := testkit.Must(testkit.Must(NewQBD(f, b)).Stationary(ctx))
	f.products = 0
	return levels, f
}

func TestLevelsStopWhileRIsComputedAndCanStartAgain(t *testing.T) {
	const phases = 12
	type levels = *Levels[*ball64.Ball]
	questions := map[string]func(levels, context.Context) (any, error){
		"UpTo": func(l levels, ctx context.Context) (any, error) { return l.UpTo(ctx, 2) },
		"Transform": func(l levels, ctx context.Context) (any, error) {
			return l.Transform(ctx, chaintest.Around(0.5, 0))
		},
		"Split": func(l levels, ctx context.Context) (any, error) {
			_, beyond, err := l.Split(ctx, 1)
			return beyond, err
		},
		"Rate": func(l levels, ctx context.Context) (any, error) {
			rate, _, err := l.Rate(ctx)
			return rate, err
		},
	}
	for name, ask := range questions {
		undisturbed, _ := denseLevels(t.Context(), phases)
		want := testkit.Must(ask(undisturbed, t.Context()))
		// The inverse of I - U takes about phases³ multiplications, and its product with Up as many again.
		for _, tripAt := range []int{2, phases * phases * phases * 3 / 2} {
			l, f := denseLevels(t.Context(), phases)
			ctx, cancel := context.WithCancel(t.Context())
			f.tripAt, f.trip = tripAt, cancel
			_, err := ask(l, ctx)
			if late := f.products - tripAt; !errors.Is(err, context.Canceled) || late > 2*phases*phases {
				t.Errorf("%s, cancelled at multiplication %d, made %d more and gave %v", name, tripAt, late, err)
			}
			if got, err := ask(l, t.Context()); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s then gave %v (%v), want %v", name, got, err, want)
			}
		}
	}
}

func TestRIsComputedOnce(t *testing.T) {
	const phases = 12
	l, f := denseLevels(t.Context(), phases)
	testkit.Must(l.UpTo(t.Context(), 2))
	f.products = 0
	testkit.Must(l.UpTo(t.Context(), 2))
	if f.products != phases*phases {
		t.Errorf("one more level took %d multiplications, want %d", f.products, phases*phases)
	}
}
