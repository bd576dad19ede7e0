package bench

import (
	"strings"
	"testing"
)

// This times the command itself, whose garbage collector is tuned.
func BenchmarkTwoCores(b *testing.B) {
	verify := build(b)
	commands := []string{"simulate --lambda 0.25 --slots 2e8", "solve --load 0.001:0.999:0.001 --digits 50"}
	for _, command := range commands {
		arguments := strings.Fields(command)
		b.Run(arguments[0], func(b *testing.B) {
			pass := func() { output(b, "", verify, arguments...) }
			b.Setenv("GOMAXPROCS", "2")
			two := timed(b, pass)
			b.Setenv("GOMAXPROCS", "1")
			b.ReportMetric(secondsOf(pass)/two, "speedup")
		})
	}
}

// BenchmarkGrowth shows how time grows with each size.
func BenchmarkGrowth(b *testing.B) {
	verify := build(b)
	const exact = "solve --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --exact --source-buffer "
	const simulated = "simulate --lambda 0.1 --slots 1e6 --reach all --interference all --hops "
	for _, growth := range []struct {
		name, command string
		sizes         []string
	}{
		{"hops", "solve --load 0.9 --hops ", []string{"3", "6", "8", "10", "12"}},
		{"simulated-hops", simulated, []string{"3", "8", "30", "64"}},
		{"buffer", "solve --load 0.9 --source-buffer ", []string{"50", "500", "5000"}},
		{"exact-buffer", exact, []string{"50", "200", "500", "2000"}},
		{"digits", "approx --lambda 0.25 --digits ", []string{"50", "500", "1000", "5000"}},
		{"slots", "simulate --lambda 0.25 --slots ", []string{"1e7", "1e8", "1e9"}},
	} {
		for _, size := range growth.sizes {
			b.Run(growth.name+"-"+size, func(b *testing.B) {
				timed(b, func() { output(b, "", verify, strings.Fields(growth.command+size)...) })
			})
		}
	}
}
