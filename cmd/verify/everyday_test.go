package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"relayproof/internal/testkit"
)

// everydayCase has the answers by key: a list with one for each row, an object by state, or a value of the summary.
type everydayCase map[string]json.RawMessage

func (c everydayCase) check(t *testing.T, r result, relative string) {
	for key, raw := range c {
		var got, want []string
		switch {
		case key == "file" || key == "args" || key == "or_refuse":
			continue
		case raw[0] == '[':
			got, want = r.column(key), texts(raw)
		case raw[0] == '"':
			got, want = texts(r.Summary[key]), texts(raw)
		default:
			var byState map[string]string
			testkit.Must(0, json.Unmarshal(raw, &byState))
			for state, value := range byState {
				got = append(got, r.column(key)[slices.Index(r.column("state"), state)])
				want = append(want, value)
			}
		}
		if !slices.Equal(got, want) && !near(got, want, relative) {
			t.Errorf("%s is %q, want %q", key, got, want)
		}
	}
}

func TestEverydayChains(t *testing.T) {
	const dir = "../../testdata/chains/everyday/"
	for _, c := range readJSON[struct{ Cases []everydayCase }](dir + "index.json").Cases {
		file := texts(c["file"])[0]
		for method, relative := range map[string]string{"exact": "0", "certified": "1e-11", "float64": "1e-11"} {
			t.Run(file+"/"+method, func(t *testing.T) {
				r, err := runJSON(t, append([]string{"chain", dir + file, "--method", method}, texts(c["args"])...)...)
				if c["or_refuse"] != nil && err != nil && strings.Contains(err.Error(), "two ways") {
					return
				}
				c.check(t, testkit.Must(r, err), relative)
			})
		}
	}
}
