package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/safefile"
)

// open reads "-" as standard input.
func open(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return nil, fmt.Errorf("there is no file %q; give the path of one, or - for standard input", path)
	}
	return os.Open(path)
}

// closeInput ignores the error, since a file that was only read has nothing to lose.
func closeInput(file io.Closer) { _ = file.Close() }

func save(files ...safefile.File) error {
	writing.Lock()
	defer writing.Unlock()
	return safefile.Write(files...)
}

func withExtension(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}
