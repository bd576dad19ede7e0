package testkit

import (
	"errors"
	"os"
	"os/exec"
	"testing"
)

// Python returns an interpreter, the system's for choice. Without one the test is skipped, unless CI runs it.
func Python(t testing.TB) string {
	t.Helper()
	for _, name := range []string{"/usr/bin/python3", "python3", "python"} {
		if exec.Command(name, "-c", "import sys; sys.exit(sys.version_info < (3, 9))").Run() == nil {
			return name
		}
	}
	if os.Getenv("RELAYPROOF_NEED_TOOLS") == "1" {
		t.Fatal("there is no Python 3.9 or later; install python3")
	}
	t.Skip("there is no Python 3.9 or later")
	return ""
}

// Run returns all that a command printed, and its exit code. It panics if the command cannot start.
func Run(command *exec.Cmd) (output string, code int) {
	printed, err := command.CombinedOutput()
	if _, hasRun := errors.AsType[*exec.ExitError](err); err != nil && !hasRun {
		panic(err)
	}
	return string(printed), command.ProcessState.ExitCode()
}
