package main

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ulikunitz/xz"

	"relayproof/internal/testkit"
)

// writePacked packs the text as the path's extension says.
func writePacked(path, text string) {
	var out bytes.Buffer
	var w io.WriteCloser
	switch filepath.Ext(path) {
	case ".gz":
		w = gzip.NewWriter(&out)
	case ".xz":
		w = testkit.Must(xz.NewWriter(&out))
	default:
		testkit.Must(0, os.WriteFile(path, []byte(text), 0o666))
		return
	}
	testkit.Must(io.WriteString(w, text))
	testkit.Must(0, w.Close())
	testkit.Must(0, os.WriteFile(path, out.Bytes(), 0o666))
}

func TestVariablesAreFoundBesideAPackedFile(t *testing.T) {
	for _, tra := range []string{"a.tra", "a.tra.gz", "a.tra.xz"} {
		for _, sta := range []string{"a.sta", "a.sta.gz", "a.sta.xz"} {
			dir := t.TempDir()
			writePacked(filepath.Join(dir, tra), "2 2\n0 1 1\n1 0 1\n")
			writePacked(filepath.Join(dir, sta), "(q)\n0:(4)\n1:(7)\n")
			r := testkit.Must(runJSON(t, "chain", filepath.Join(dir, tra)))
			if got := r.column("variables"); !slices.Equal(got, []string{"(4)", "(7)"}) {
				t.Errorf("%s with %s gave %q", tra, sta, got)
			}
		}
	}
}
