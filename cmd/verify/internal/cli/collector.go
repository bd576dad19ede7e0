package cli

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no real memory.
var ballast []byte

func userTunesCollector() bool { return os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" }

// RelaxCollector makes collections rare while the heap is small, since big
// numbers make much short-lived garbage. The limit keeps a large chain under 2 GB.
func RelaxCollector() {
	if userTunesCollector() {
		return
	}
	ballast = make([]byte, 24<<20)
	debug.SetGCPercent(200)
	debug.SetMemoryLimit(int64(cap(ballast)) + 1500<<20)
}

// TightenCollector is for a large chain, which is mostly arrays that are cheap to collect.
func TightenCollector() {
	if userTunesCollector() {
		return
	}
	ballast = make([]byte, 64<<20)
	debug.SetGCPercent(20)
}
