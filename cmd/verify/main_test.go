package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"

	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"verify": main}) }

// None of these judges all the claims or finishes a report, which [TestCommandsOfTheGuidesRun] does.
func TestTranscripts(t *testing.T) {
	runTranscripts(t, testscript.Params{Dir: "testdata", UpdateScripts: testkit.Updating()})
}

// In a transcript, "exits N COMMAND…" also checks the exit code and the width of the output.
func runTranscripts(t *testing.T, p testscript.Params) {
	p.Setup = emulate
	p.Cmds = map[string]func(*testscript.TestScript, bool, []string){"exits": exits}
	testscript.Run(t, p)
}

func exits(ts *testscript.TestScript, _ bool, arguments []string) {
	code, command := arguments[0], arguments[1:]
	got := "exit status 0"
	if err := ts.Exec(command[0], command[1:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+code {
		ts.Fatalf("%s, want %s", got, code)
	}
	if slices.Contains(command, "--format") {
		return
	}
	for line := range strings.SplitSeq(ts.ReadFile("stdout"), "\n") {
		if utf8.RuneCountInString(line) > table.Width {
			ts.Fatalf("too wide: %s", line)
		}
	}
}

// emulate lets transcripts start the command when the tests themselves run under qemu-user.
func emulate(env *testscript.Env) error {
	verify, err := exec.LookPath("verify")
	if err != nil {
		return err
	}
	if runtime.GOARCH != "arm64" {
		return nil
	}
	if err := exec.Command(verify, "--version").Run(); !errors.Is(err, syscall.ENOEXEC) {
		return nil
	}
	env.Setenv("PATH", env.WorkDir+string(os.PathListSeparator)+env.Getenv("PATH"))
	script := "#!/bin/sh\nexec qemu-aarch64 '" + verify + "' \"$@\"\n"
	return os.WriteFile(filepath.Join(env.WorkDir, "verify"), []byte(script), 0o777)
}

// result is a command's JSON output.
type result struct {
	Summary map[string]json.RawMessage
	Rows    []map[string]json.RawMessage
}

func runJSON(t *testing.T, arguments ...string) (r result, err error) {
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs(append(arguments, "--format", "json"))
	root.SetOut(&out)
	root.SetErr(new(bytes.Buffer))
	if err := root.ExecuteContext(t.Context()); err != nil {
		return r, err
	}
	err = json.Unmarshal(out.Bytes(), &r)
	return r, err
}

func readJSON[T any](path string) (value T) {
	testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(path)), &value))
	return value
}

// texts reads a string or a list of them.
func texts(raw json.RawMessage) (list []string) {
	if raw[0] != '[' {
		raw = slices.Concat([]byte("["), raw, []byte("]"))
	}
	testkit.Must(0, json.Unmarshal(raw, &list))
	return list
}

func near(got, want []string, relative string) bool {
	return slices.EqualFunc(
		got,
		want,
		func(a, b string) bool { return testkit.Close(testkit.Rat(a), testkit.Rat(b), relative) },
	)
}

// The values come from a separate implementation.
func TestReferenceValues(t *testing.T) {
	type reference struct {
		Command, Relative string
		Row               map[string]json.RawMessage
	}
	groups := readJSON[map[string][]reference]("../../testdata/reference.json")
	maps.Copy(groups, readJSON[map[string][]reference]("../../testdata/reference-traffic.json"))
	for _, cases := range groups {
		for _, c := range cases {
			r := testkit.Must(runJSON(t, strings.Fields(c.Command)...))
			for key, want := range c.Row {
				if got := r.Rows[0][key]; !near(texts(got), texts(want), c.Relative) {
					t.Errorf("%s: %s is %s, want %s", c.Command, key, got, want)
				}
			}
		}
	}
}

type chainCase struct {
	File     string
	Expected struct {
		Outcome, Reason, Drift string
		MeanLevel              string `json:"mean_level"`
		Pi, Pi0, Pi1           []string
		Transient              []int
		Classes                [][]int      `json:"closed_classes"`
		PerClass               [][]string   `json:"pi_per_class"`
		Start                  *json.Number `json:"start_state"`
		LongRun                []string     `json:"long_run_from_start"`
	}
}

func (r result) column(key string) (values []string) {
	for _, row := range r.Rows {
		values = append(values, strings.Trim(string(row[key]), `"`))
	}
	return values
}

func TestHardChains(t *testing.T) {
	const dir = "../../testdata/chains/"
	for _, c := range readJSON[struct{ Cases []chainCase }](dir + "index.json").Cases {
		for method, relative := range map[string]string{"exact": "0", "certified": "1e-11", "float64": "1e-8"} {
			t.Run(c.File+"/"+method, func(t *testing.T) {
				want := c.Expected
				arguments := []string{"chain", dir + c.File, "--method", method}
				if want.Start != nil {
					arguments = append(arguments, "--start", want.Start.String())
				}
				r, err := runJSON(t, arguments...)
				if want.Outcome == "refuse" {
					reason, _, _ := strings.Cut(want.Reason, ",")
					if err == nil || !strings.Contains(err.Error(), reason) ||
						!strings.Contains(err.Error(), want.Drift) {
						t.Errorf("got %v, want %q", err, want.Reason)
					}
					return
				}
				checkChain(t, testkit.Must(r, err), c, relative)
			})
		}
	}
}

func checkChain(t *testing.T, r result, c chainCase, relative string) {
	want := c.Expected
	got := r.column("probability")
	if want.Pi0 != nil {
		got = slices.Concat(got, texts(r.Summary["drift"]), texts(r.Summary["mean_level"]))
		want.Pi = slices.Concat(want.Pi0, want.Pi1, []string{want.Drift, want.MeanLevel})
	}
	if want.Classes != nil {
		want.Pi = slices.Repeat([]string{"0"}, len(got))
	}
	for class, states := range want.Classes {
		for k, state := range states {
			want.Pi[state] = want.PerClass[class][k]
			if r.column("class")[state] != table.Count(class).String() {
				t.Errorf("state %d is not in class %d", state, class)
			}
		}
	}
	for state, class := range r.column("class") {
		if (class == "null") != slices.Contains(want.Transient, state) {
			t.Errorf("state %d has class %s", state, class)
		}
	}
	if !near(got, want.Pi, relative) || want.Start != nil && !near(r.column("long_run"), want.LongRun, relative) {
		t.Errorf("got %s", r.Rows)
	}
}
