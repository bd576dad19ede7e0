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
	if report, watched := ctx.Value(progressKey{}).(func(float64)); watched {
		report(done)
	}
	return ctx.Err()
}

// Part returns a context for work that makes up the share from..to of a whole.
func Part(ctx context.Context, from, to float64) context.Context {
	return WithProgress(ctx, func(done float64) { _ = Step(ctx, from+done*(to-from)) })
}

// Map runs work on each input, on all cores, and returns the results in order.
// After a failure no more work starts, and the error is that of the earliest
// input that failed, whatever the number of cores.
func Map[I, R any](ctx context.Context, inputs []I, work func(context.Context, I) (R, error)) ([]R, error) {
	var (
		results = make([]R, len(inputs))
		errs    = make([]error, len(inputs))
		next    atomic.Int64
		workers errgroup.Group
		lock    sync.Mutex
		total   float64
	)
	run := func(i int64) error {
		reported := 0.0
		part := WithProgress(ctx, func(done float64) {
			lock.Lock()
			defer lock.Unlock()
			total, reported = total+done-reported, done
			_ = Step(ctx, total/float64(len(inputs)))
		})
		if results[i], errs[i] = work(part, inputs[i]); errs[i] != nil {
			next.Store(int64(len(inputs)))
			return errs[i]
		}
		return Step(part, 1)
	}
	for range min(len(inputs), runtime.GOMAXPROCS(0)) {
		workers.Go(func() (err error) {
			for err == nil {
				i := next.Add(1) - 1
				if i >= int64(len(inputs)) {
					break
				}
				err = run(i)
			}
			return err
		})
	}
	stopped := workers.Wait()
	for _, err := range append(errs, stopped) {
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}
