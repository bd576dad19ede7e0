package main

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/network"
)

// A row's own keys, given back as flags, must give the same row.
func TestEachRowOfASweepIsThatOfItsNetworkAlone(t *testing.T) {
	for command, rows := range map[string]int{
		"solve --lambda 0.1 --hops 1:3 --protocol s-opp,mh --spacing 2,3":             6,
		"solve --load 0.5 --hops 2 --source-buffer 2,inf --relay-buffer 1:2":          4,
		"solve --lambda 0.1 --hops 1,2 --p10 0.8 --source-buffer 3 --p20 0.2":         2,
		"simulate --load 0.5 --slots 1e4 --protocol opp,mh":                           2,
		"delay --lambda 0.1 --hops 1 --deadline 5 --theta-db 0dB,3dB --gamma-db 5,10": 4,
		"approx --load 0.5 --alpha 3,4":                                               2,
	} {
		words := strings.Fields(command)
		swept := testkit.Must(runJSON(t, words...))
		if len(swept.Rows) != rows {
			t.Fatalf("%s gave %d rows, want %d", command, len(swept.Rows), rows)
		}
		for _, row := range swept.Rows {
			alone, want := slices.Clone(words), maps.Clone(row)
			for _, d := range dimensions {
				if value, varies := row[keyOf(d.flag)]; varies {
					alone = withFlag(alone, d.flag, strings.Trim(string(value), `"`))
					delete(want, keyOf(d.flag))
				}
			}
			if string(row["hops"]) == "1" {
				alone = withFlag(alone, "p20", "null")
			}
			got := testkit.Must(runJSON(t, alone...)).Rows[0]
			if _, hasC := got["c"]; !hasC && string(want["c"]) == "null" {
				delete(want, "c")
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%q gave %s, but the sweep gave %s", alone, got, want)
			}
		}
	}
}

// withFlag replaces a flag's value, or for null drops the flag.
func withFlag(words []string, flag, value string) []string {
	if i := slices.Index(words, "--"+flag); i >= 0 {
		words = slices.Delete(words, i, i+2)
	}
	if value == "null" {
		return words
	}
	return append(words, "--"+flag, value)
}

func TestLargeChainsComeFirstAndTakeTurns(t *testing.T) {
	var cases []scenario
	for _, hops := range []int{2, 12, 3, 11, 12, 11, 11} {
		cases = append(cases, scenario{net: network.Paper(hops)})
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
		if got := strings.Join(joinDecibels(strings.Fields(line)), "|"); got != want {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
	}
}
