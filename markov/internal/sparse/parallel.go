package sparse

import (
	"runtime"
	"sync"
)

// WorthSharing is the least work, in edges, that is spread over cores.
const WorthSharing = 1 << 16

// InParallel calls work on ranges that together cover 0..n.
func InParallel(n, edges int, work func(first, end int)) {
	if edges < WorthSharing {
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
