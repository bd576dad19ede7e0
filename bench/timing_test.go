package bench

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"relayproof/internal/testkit"
)

// timed runs the benchmark's loop, and returns the seconds of one pass.
func timed(b *testing.B, pass func()) float64 {
	for b.Loop() {
		pass()
	}
	return b.Elapsed().Seconds() / float64(b.N)
}

// secondsOf repeats a pass for a second, and returns the mean.
func secondsOf(pass func()) float64 {
	start := time.Now()
	passes := 0.0
	for time.Since(start) < time.Second {
		pass()
		passes++
	}
	return time.Since(start).Seconds() / passes
}

func output(b *testing.B, input, program string, arguments ...string) string {
	command := exec.CommandContext(b.Context(), program, arguments...)
	command.Stdin = strings.NewReader(input)
	out, err := command.CombinedOutput()
	if err != nil {
		b.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

func find(b *testing.B, pattern, text string) string {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("no %q in\n%.2000s", pattern, text)
	}
	return match[1]
}

func number(b *testing.B, pattern, text string) float64 {
	return testkit.Must(strconv.ParseFloat(find(b, pattern, text), 64))
}

func build(b *testing.B) (executable string) {
	executable = filepath.Join(b.TempDir(), "verify.exe")
	output(b, "", "go", "build", "-o", executable, "../cmd/verify")
	return executable
}
