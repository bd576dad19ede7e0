package cli

import (
	"context"
	"os"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"relayproof/task"
)

// Watched runs work, with a progress bar on a terminal once it has taken a second.
func Watched[R any](cmd *cobra.Command, work func(context.Context) (R, error)) (R, error) {
	// The bar is redrawn by cursor codes, which a dumb terminal prints as they are.
	if !isTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" {
		return work(cmd.Context())
	}
	bar := startProgressBar(cmd.Name())
	defer bar.stop()
	return work(task.WithProgress(cmd.Context(), bar.set))
}

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

const progressSteps = 1000

type progressBar struct {
	steps atomic.Int64
	// finished is closed when the work ends, and cleared once the bar has left the screen.
	finished, cleared chan struct{}
}

func startProgressBar(name string) *progressBar {
	p := &progressBar{finished: make(chan struct{}), cleared: make(chan struct{})}
	go p.show(name)
	return p
}

func (p *progressBar) set(share float64) { p.steps.Store(int64(share * progressSteps)) }

func (p *progressBar) stop() {
	close(p.finished)
	<-p.cleared
}

func (p *progressBar) finishesWithin(wait time.Duration) bool {
	select {
	case <-p.finished:
		return true
	case <-time.After(wait):
		return false
	}
}

func (p *progressBar) show(name string) {
	defer close(p.cleared)
	if p.finishesWithin(time.Second) {
		return
	}
	bars := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(50))
	// The extra step keeps the bar from completing, after which Abort would not remove it.
	bar := bars.AddBar(progressSteps+1,
		mpb.PrependDecorators(decor.Name(name)), mpb.AppendDecorators(decor.Percentage()))
	for !p.finishesWithin(100 * time.Millisecond) {
		bar.SetCurrent(min(p.steps.Load(), progressSteps))
	}
	bar.Abort(true)
	bars.Wait()
}
