package cli

import (
	"context"
	"io"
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
	return WatchedWriting(cmd, func(ctx context.Context, _ io.Writer) (R, error) { return work(ctx) })
}

// WatchedWriting is [Watched] for work that writes results meanwhile, from one goroutine at a time.
func WatchedWriting[R any](cmd *cobra.Command, work func(context.Context, io.Writer) (R, error)) (R, error) {
	out := cmd.OutOrStdout()
	// The bar is redrawn by cursor codes, which a dumb terminal prints as they are.
	if !isTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" {
		return work(cmd.Context(), out)
	}
	bar := &progressBar{name: cmd.Name()}
	bar.start()
	defer bar.stop()
	if isTerminal(os.Stdout) {
		out = aboveBar{bar, out}
	}
	return work(task.WithProgress(cmd.Context(), bar.set), out)
}

// aboveBar takes the bar off the screen while it writes.
type aboveBar struct {
	bar *progressBar
	out io.Writer
}

func (w aboveBar) Write(text []byte) (int, error) {
	w.bar.stop()
	defer w.bar.start()
	return w.out.Write(text)
}

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

const progressSteps = 1000

type progressBar struct {
	name  string
	steps atomic.Int64
	// finished is closed when the work ends, and cleared once the bar has left the screen.
	finished, cleared chan struct{}
}

func (p *progressBar) start() {
	p.finished, p.cleared = make(chan struct{}), make(chan struct{})
	go p.show()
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

func (p *progressBar) show() {
	defer close(p.cleared)
	if p.finishesWithin(time.Second) {
		return
	}
	bars := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(50))
	// The extra step keeps the bar from completing, after which Abort would not remove it.
	bar := bars.AddBar(progressSteps+1,
		mpb.PrependDecorators(decor.Name(p.name)), mpb.AppendDecorators(decor.Percentage()))
	for !p.finishesWithin(100 * time.Millisecond) {
		bar.SetCurrent(min(p.steps.Load(), progressSteps))
	}
	bar.Abort(true)
	bars.Wait()
}
