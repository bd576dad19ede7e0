package report

import (
	"context"
	"sync"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/internal/lab"
	"relayproof/task"
)

type measurement func(ctx context.Context, x float64) (figure.Point, error)

// plan lists what to measure, so that all points of all figures can share the cores.
type plan struct {
	lab  *lab.Lab
	jobs []func(context.Context) error
}

// series returns a curve whose points are filled in when the jobs run.
func (p *plan) series(name string, style int, xs []float64, measure measurement) figure.Series {
	s := figure.Series{Name: name, Style: style, Points: make([]figure.Point, len(xs))}
	for i, x := range xs {
		p.jobs = append(p.jobs, func(ctx context.Context) (err error) {
			s.Points[i], err = measure(ctx, x)
			return err
		})
	}
	return s
}

// run fills in every series.
func (p *plan) run(ctx context.Context) error {
	_, err := task.Map(ctx, p.jobs, func(ctx context.Context, job func(context.Context) error) (struct{}, error) {
		return struct{}{}, job(ctx)
	})
	return err
}

// shared lets several series take their points from one computation at each x.
type shared[R any] struct {
	compute func(ctx context.Context, x float64) (R, error)
	mutex   sync.Mutex
	results map[float64]func() (R, error)
}

func share[R any](compute func(ctx context.Context, x float64) (R, error)) *shared[R] {
	return &shared[R]{compute: compute, results: map[float64]func() (R, error){}}
}

func (s *shared[R]) at(ctx context.Context, x float64) (R, error) {
	s.mutex.Lock()
	if s.results[x] == nil {
		s.results[x] = sync.OnceValues(func() (R, error) { return s.compute(ctx, x) })
	}
	result := s.results[x]
	s.mutex.Unlock()
	return result()
}

// measure takes one value from each result.
func (s *shared[R]) measure(pick func(R) decimal.Value) measurement {
	return func(ctx context.Context, x float64) (figure.Point, error) {
		result, err := s.at(ctx, x)
		if err != nil {
			return figure.Point{}, err
		}
		return figure.Point{X: x, Y: pick(result)}, nil
	}
}
