package report

// A report's folder is replaced only if it holds nothing else, and only when the new one is whole.

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"relayproof/cmd/verify/internal/safefile"
)

// CheckDestination returns an error unless dir is new, empty, or holds only an earlier report.
func CheckDestination(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return nil
	case err != nil:
		return fmt.Errorf("%q cannot hold a report (%w); give a new or empty folder", dir, err)
	}
	earlier, err := ReadManifest(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w. The folder was left as it is; to write a report, give another", err)
	}
	for _, e := range entries {
		listed := e.Name() == manifestFile || earlier.Files[e.Name()] != ""
		if !listed || !e.Type().IsRegular() {
			return fmt.Errorf("%q holds %q, which is not part of a report, and was left as it is; "+
				"give a new or empty folder", dir, e.Name())
		}
	}
	if isCurrentFolder(dir) {
		return fmt.Errorf("%q is the current folder, which cannot be swapped for a new report; "+
			"run from outside it", dir)
	}
	return nil
}

func isCurrentFolder(dir string) bool {
	here, err := os.Stat(".")
	if err != nil {
		return false
	}
	there, err := os.Stat(dir)
	return err == nil && os.SameFile(here, there)
}

// writeFolder adds the manifest to the contents.
func writeFolder(dir string, m Manifest, contents map[string][]byte) error {
	var files []safefile.File
	for name, content := range contents {
		files = append(files, safefile.File{Path: name, Content: content})
	}
	manifest, err := m.listing(contents)
	if err != nil {
		return err
	}
	if err := CheckDestination(dir); err != nil {
		return err
	}
	return safefile.ReplaceFolder(dir, append(files, safefile.File{Path: manifestFile, Content: manifest}))
}
