package models

// Answering each case of a model.

import (
	"context"
	"fmt"
	"slices"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/slot"
	"relayproof/task"
)

// answer is what a command found for one case.
type answer[R any] struct {
	modelCase
	columns
	result R
	// isLate means that the time ran out first. The result is then whatever the work returned.
	isLate bool
}

// columns has what a row's keys depend on.
type columns struct{ names, claims []string }

func columnsOf(m *slot.Model) columns { return columns{m.Names(), m.Claims()} }

// answerEach loads each case and answers it, on all cores.
func answerEach[R any](
	f *modelFlags,
	cases []modelCase,
	work func(context.Context, *slot.Model) (R, error),
) ([]answer[R], error) {
	one := func(ctx context.Context, c modelCase) (answer[R], error) { return answerInTime(ctx, f, c, work) }
	return cli.Watched(f.cmd, func(ctx context.Context) ([]answer[R], error) { return task.Map(ctx, cases, one) })
}

// answerInTime gives a late answer, and no error, if the time runs out.
func answerInTime[R any](
	ctx context.Context,
	f *modelFlags,
	c modelCase,
	work func(context.Context, *slot.Model) (R, error),
) (answer[R], error) {
	if f.limit.isLongPast() {
		return answer[R]{isLate: true}, nil
	}
	ctx, cancel := f.limit.apply(ctx)
	defer cancel()
	a, err := answerOne(ctx, f, c, work)
	if a.isLate {
		return a, nil
	}
	return a, err
}

// inTime leaves out the late answers. The error says so if there were any.
func inTime[R any](f *modelFlags, all []answer[R]) ([]answer[R], error) {
	done := slices.DeleteFunc(slices.Clone(all), func(a answer[R]) bool { return a.isLate })
	switch len(done) {
	case len(all):
		return done, nil
	case 0:
		return nil, f.limit.ranOut("")
	}
	return done, f.limit.ranOut(fmt.Sprintf(", with %d of %d cases done", len(done), len(all)))
}

func answerOne[R any](
	ctx context.Context,
	f *modelFlags,
	c modelCase,
	work func(context.Context, *slot.Model) (R, error),
) (answer[R], error) {
	m, err := slot.Load(f.source, c)
	if err != nil {
		return answer[R]{}, f.blame(c, err)
	}
	result, err := work(ctx, m)
	// Work that is cut short may fail in words of its own.
	isLate := err != nil && isOutOfTime(ctx.Err())
	return answer[R]{c, columnsOf(m), result, isLate}, f.blame(c, err)
}

// allColumns lists each name and label once. A constant can decide which of them a model has, so cases may differ.
func allColumns[R any](answers []answer[R]) (all columns) {
	for _, a := range answers {
		all = columns{union(all.names, a.names), union(all.claims, a.claims)}
	}
	return all
}

func union(known, more []string) []string {
	for _, name := range more {
		if !slices.Contains(known, name) {
			known = append(known, name)
		}
	}
	return known
}

// valueOf returns the zero V for a name that the case lacks.
func valueOf[V any](name string, names []string, values []V) (value V) {
	if k := slices.Index(names, name); k >= 0 {
		return values[k]
	}
	return value
}
