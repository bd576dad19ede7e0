package main

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no real memory.
var ballast []byte

func userTunesCollector() bool { return os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" }

// relaxCollector makes collections rare while the heap is small, since big
// numbers make much short-lived garbage. The limit keeps a large chain under 2 GB.
func relaxCollector() {
	if userTunesCollector() {
		return
	}
	ballast = make([]byte, 24<<20)
	debug.SetGCPercent(200)
	debug.SetMemoryLimit(int64(cap(ballast)) + 1500<<20)
}

// tightenCollector is for a large chain, which is mostly arrays that are cheap to collect.
func tightenCollector() {
	if userTunesCollector() {
		return
	}
	ballast = make([]byte, 64<<20)
	debug.SetGCPercent(20)
}
