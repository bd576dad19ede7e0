package markov

import (
	"runtime"
	"sync"
)

// worthSharing is the least work, in edges, that is spread over cores.
const worthSharing = 1 << 16

// inParallel calls work on ranges that together cover 0..n.
func inParallel(n, edges int, work func(first, end int)) {
	if edges < worthSharing {
		work(0, n)
		return
	}
	var workers sync.WaitGroup
	share := n/runtime.GOMAXPROCS(0) + 1
	for first := 0; first < n; first += share {
		workers.Go(func() { work(first, min(first+share, n)) })
	}
	workers.Wait()
}
