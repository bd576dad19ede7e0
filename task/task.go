// Package task lets a long computation be watched, stopped and spread over cores.
//
// Progress travels in the context, so a solver needs no extra argument for it.
package task

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

type progressKey struct{}

// WithProgress returns a context whose computations call report with the share
// of their work that is done, from 0 to 1. Calls come one at a time. The share
// falls back when a computation starts again at a higher precision.
func WithProgress(ctx context.Context, report func(done float64)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

// Step reports progress, and returns the context's error if the work should stop.
func Step(ctx context.Context, done float64) error {
	report(ctx, done)
	return ctx.Err()
}

// report passes progress on, if anyone is watching.
func report(ctx context.Context, done float64) {
	if watcher, watched := ctx.Value(progressKey{}).(func(float64)); watched {
		watcher(done)
	}
}

// Part returns a context for work that makes up the share from..to of a whole.
func Part(ctx context.Context, from, to float64) context.Context {
	return WithProgress(ctx, func(done float64) { report(ctx, from+done*(to-from)) })
}

// Map runs work on each input, on all cores, and returns the results in order.
// After a failure no more work starts, and the error is that of the earliest
// input that failed, whatever the number of cores.
func Map[I, R any](ctx context.Context, inputs []I, work func(context.Context, I) (R, error)) ([]R, error) {
	results := make([]R, len(inputs))
	errs := make([]error, len(inputs))
	progress := sharedProgress{parts: len(inputs)}
	// Inputs are taken in order, so all those before a failure have started, and run to their end.
	var taken atomic.Int64
	count := int64(len(inputs))
	worker := func() error {
		for i := taken.Add(1) - 1; i < count; i = taken.Add(1) - 1 {
			part := progress.part(ctx)
			results[i], errs[i] = work(part, inputs[i])
			if errs[i] != nil {
				taken.Store(count) // leaves nothing for the others to start
				return errs[i]
			}
			if err := Step(part, 1); err != nil {
				return err
			}
		}
		return nil
	}
	var workers errgroup.Group
	for range min(len(inputs), runtime.GOMAXPROCS(0)) {
		workers.Go(worker)
	}
	stopped := workers.Wait()
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	if stopped != nil {
		return nil, stopped
	}
	return results, nil
}

// sharedProgress adds up the progress of equal parts that run at once.
type sharedProgress struct {
	parts int
	lock  sync.Mutex
	total float64
}

// part returns the context for one part of the whole.
func (p *sharedProgress) part(whole context.Context) context.Context {
	reported := 0.0
	return WithProgress(whole, func(done float64) {
		p.lock.Lock()
		defer p.lock.Unlock()
		p.total = p.total + done - reported
		reported = done
		report(whole, p.total/float64(p.parts))
	})
}
