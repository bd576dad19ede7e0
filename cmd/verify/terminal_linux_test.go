package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/internal/testkit"
)

// openTerminal returns the two ends of a new pseudo-terminal.
func openTerminal(t *testing.T) (screen, device *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { cli.CloseInput(screen) })
	fd := int(screen.Fd())
	testkit.Must(0, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	testkit.Must(0, unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number := testkit.Must(unix.IoctlGetInt(fd, unix.TIOCGPTN))
	return screen, testkit.Must(os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0))
}

func TestInterruptEndsTheProcessByItsSignal(t *testing.T) {
	for _, sent := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		cmd := exec.CommandContext(t.Context(), "verify", "chain", "-")
		input := testkit.Must(cmd.StdinPipe())
		if err := cmd.Start(); errors.Is(err, syscall.ENOEXEC) {
			t.Skip("the tests run under an emulator")
		}
		// More than a pipe holds, so the write returns only once the command is running and reading.
		testkit.Must(input.Write(bytes.Repeat([]byte("\n"), 1<<17)))
		testkit.Must(0, cmd.Process.Signal(sent))
		err := cmd.Wait()
		if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != sent {
			t.Errorf("after %v the command ended with %v", sent, err)
		}
	}
}

func TestOnlyACapableTerminalGetsCursorCodes(t *testing.T) {
	testkit.SkipIfShort(t)
	root := newRoot()
	root.SetContext(t.Context())
	for term, want := range map[string]bool{"xterm": true, "dumb": false} {
		t.Setenv("TERM", term)
		screen, device := openTerminal(t)
		stderr := os.Stderr
		os.Stderr = device
		testkit.Must(cli.Watched(root, func(context.Context) (int, error) {
			time.Sleep(1600 * time.Millisecond)
			return 0, nil
		}))
		os.Stderr = stderr
		cli.CloseInput(device)
		shown, _ := io.ReadAll(screen) // a closed terminal ends in an error
		if got := bytes.ContainsRune(shown, '\x1b'); got != want {
			t.Errorf("TERM=%s showed %q", term, shown)
		}
	}
}
