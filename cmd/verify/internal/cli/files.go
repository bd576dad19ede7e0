package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/safefile"
)

// Open reads "-" as standard input.
func Open(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return nil, fmt.Errorf("there is no file %q; give the path of one, or - for standard input", path)
	}
	return os.Open(path)
}

// CloseInput ignores the error, since a file that was only read has nothing to lose.
func CloseInput(file io.Closer) { _ = file.Close() }

func save(files ...safefile.File) error {
	return Uninterrupted(func() error { return safefile.Write(files...) })
}

// WithExtension replaces the path's extension.
func WithExtension(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}
