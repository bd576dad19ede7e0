package report

// A report's folder is replaced only if it holds nothing else, and only when the new one is whole.

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"relayproof/cmd/verify/internal/safefile"
)

// CheckDestination returns an error unless dir is new, empty, or holds only an earlier report.
func CheckDestination(dir string) error {
	return safefile.CheckFolder(dir, "report", func() ([]string, error) {
		earlier, err := ReadManifest(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w. The folder was left as it is; to write a report, give another", err)
		}
		return append(slices.Collect(maps.Keys(earlier.Files)), manifestFile), nil
	})
}

// writeFolder adds the manifest to the contents.
func writeFolder(dir string, m Manifest, contents map[string][]byte) error {
	manifest, err := m.listing(contents)
	if err != nil {
		return err
	}
	if err := CheckDestination(dir); err != nil {
		return err
	}
	return safefile.ReplaceFolder(
		dir,
		append(safefile.Named(contents), safefile.File{Path: manifestFile, Content: manifest}),
	)
}
