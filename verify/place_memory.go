package verify

import (
	"context"
	"fmt"
	"sync"

	"relayproof/network"
	"relayproof/task"
)

// placements remembers the searches of a run, since several claims need the same ones.
type placements struct {
	lock  sync.Mutex
	known map[string]func() (Placement, error)
}

// of searches a network once, however many goroutines ask.
func (p *placements) of(ctx context.Context, n network.Network) (Placement, error) {
	key := fmt.Sprint(n)
	p.lock.Lock()
	if p.known == nil {
		p.known = map[string]func() (Placement, error){}
	}
	search, known := p.known[key]
	if !known {
		search = sync.OnceValues(func() (Placement, error) { return Place(ctx, n, inFloat64) })
		p.known[key] = search
	}
	p.lock.Unlock()
	return search()
}

// placeAt finds the best positions at each SNR.
func (t *trial) placeAt(ctx context.Context, n network.Network, decibels []int64) ([]Placement, error) {
	return task.Map(task.Part(ctx, 0, 0), decibels, func(ctx context.Context, gamma int64) (Placement, error) {
		return t.placements.of(ctx, withGamma(n, gamma))
	})
}
