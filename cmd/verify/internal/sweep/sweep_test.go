package sweep

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"relayproof/network"
)

func TestLargeChainsComeFirstAndTakeTurns(t *testing.T) {
	var cases []Case
	for _, hops := range []int{2, 12, 3, 11, 12, 11, 11} {
		cases = append(cases, Case{Net: network.Paper(hops)})
	}
	// Twelve hops take over half of the memory, and eleven take a sixth.
	for cores, want := range map[int][][]int{
		2: {{1}, {4}, {3, 5, 6, 2, 0}},
		1: {{1, 4, 3, 5, 6, 2, 0}},
	} {
		if got := inBatches(cases, cores); !reflect.DeepEqual(got, want) {
			t.Errorf("on %d cores: got %v, want %v", cores, got, want)
		}
	}
	eleven := slices.Repeat(cases[3:4], 8)
	if got := inBatches(eleven, 64); len(got) != 2 || len(got[0]) != 6 {
		t.Errorf("eight lines of eleven hops run as %v", got)
	}
}

func TestDecibels(t *testing.T) {
	for text, want := range map[string]string{
		"8dB": "8", "8 dB": "8", "-1.5db,2 DB": "-1.5,2", "0dB:9dB:3dB": "0:9:3", "dB": "dB", "8dBm": "8dBm",
	} {
		if got := withoutDecibels(text); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	for line, want := range map[string]string{
		"--gamma-db 8 dB --hops 2": "--gamma-db|8 dB|--hops|2",
		"--theta-db=1 dB,2 dB":     "--theta-db=1 dB,2 dB",
		"--hops 2 dB":              "--hops|2|dB",
		"--gamma-db dB":            "--gamma-db|dB",
		"--gamma-db 8 dbl":         "--gamma-db|8|dbl",
	} {
		if got := strings.Join(JoinDecibels(strings.Fields(line)), "|"); got != want {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
	}
}
