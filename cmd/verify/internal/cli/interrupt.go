package cli

import (
	"fmt"
	"os"
	"os/signal"
	"sync"
	"time"
)

// writing is held while files are replaced, so that Ctrl-C cannot end the program halfway.
var writing sync.Mutex

// Uninterrupted makes Ctrl-C wait for a write.
func Uninterrupted(write func() error) error {
	writing.Lock()
	defer writing.Unlock()
	return write()
}

// EndBy ends the process by the signal itself. A shell takes any exit code,
// even 130, to mean that the program dealt with Ctrl-C, and goes on with its loop.
func EndBy(received os.Signal) {
	writing.Lock()
	fmt.Fprintln(os.Stderr, "\nverify: interrupted")
	signal.Reset(received)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil {
		time.Sleep(time.Second) // another thread may be the one to take it
	}
	// Windows cannot send the signal, and a parent may have had it ignored.
	os.Exit(exitInterrupted)
}

const exitInterrupted = 130
