package safefile_test

import (
	"os"
	"path/filepath"
	"testing"

	"relayproof/cmd/verify/internal/safefile"
	"relayproof/internal/testkit"
)

func TestAFailedWriteLeavesEverythingAsItWas(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "report")
	kept := filepath.Join(dir, "a")
	testkit.Must(0, safefile.ReplaceFolder(dir, []safefile.File{{Path: "a", Content: []byte("old")}}))

	errFolder := safefile.ReplaceFolder(dir, []safefile.File{{Path: "a", Content: []byte("new")}, {Path: "no/such"}})
	errFiles := safefile.Write(safefile.File{Path: kept, Content: []byte("new")}, safefile.File{Path: parent})
	if errFolder == nil || errFiles == nil || string(testkit.Must(os.ReadFile(kept))) != "old" {
		t.Errorf("want two errors and the old file; the errors are %v and %v", errFolder, errFiles)
	}
	if left := len(testkit.Must(os.ReadDir(parent))) + len(testkit.Must(os.ReadDir(dir))); left != 2 {
		t.Errorf("%d entries are left, want the folder and its file", left)
	}

	testkit.Must(0, safefile.ReplaceFolder(dir, []safefile.File{{Path: "b"}}))
	entries := testkit.Must(os.ReadDir(dir))
	if len(entries) != 1 || entries[0].Name() != "b" || len(testkit.Must(os.ReadDir(parent))) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}
