package main

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/sweep"
	"relayproof/internal/testkit"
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
			for _, d := range sweep.Dimensions {
				if value, varies := row[sweep.KeyOf(d.Flag)]; varies {
					alone = withFlag(alone, d.Flag, strings.Trim(string(value), `"`))
					delete(want, sweep.KeyOf(d.Flag))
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
