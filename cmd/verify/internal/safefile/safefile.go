// Package safefile writes files so that a failure leaves what was there before.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// File is a path and its content.
type File struct {
	Path    string
	Content []byte
}

// Check returns an error if the path plainly cannot take a file, so that no work is wasted.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%q is a folder or a device; give the name of a file", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("the folder of %q does not exist; create it first", path)
	}
	return nil
}

// resolve follows symbolic links, so that their targets are replaced and not the links.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return filepath.Clean(path)
}

func beside(path, purpose string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+purpose+"-"+rand.Text()[:8])
}

func create(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

// Write writes every file in full before it replaces any.
func Write(files ...File) error {
	var drafts []string
	defer func() {
		for _, draft := range drafts {
			_ = os.Remove(draft) // gone already if it was renamed
		}
	}()
	for i, f := range files {
		if err := Check(f.Path); err != nil {
			return err
		}
		drafts = append(drafts, beside(resolve(f.Path), "new"))
		if err := create(drafts[i], f.Content); err != nil {
			return fmt.Errorf("cannot write %q: %w", f.Path, err)
		}
	}
	for i, f := range files {
		if err := os.Rename(drafts[i], resolve(f.Path)); err != nil {
			return err
		}
	}
	return nil
}

// Named lists contents by their names.
func Named(contents map[string][]byte) (files []File) {
	for name, content := range contents {
		files = append(files, File{Path: name, Content: content})
	}
	return files
}

// CheckFolder returns an error unless dir is new, empty, or holds only the files of an earlier output of some kind.
// It asks for their names if dir holds anything.
func CheckFolder(dir, kind string, earlier func() ([]string, error)) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return nil
	case err != nil:
		return fmt.Errorf("%q cannot hold a %s (%w); give a new or empty folder", dir, kind, err)
	}
	names, err := earlier()
	if err != nil {
		return err
	}
	for _, e := range entries {
		if !slices.Contains(names, e.Name()) || !e.Type().IsRegular() {
			return fmt.Errorf("%q holds %q, which is not part of a %s, and was left as it is; "+
				"give a new or empty folder", dir, e.Name(), kind)
		}
	}
	if isCurrentFolder(dir) {
		return fmt.Errorf(
			"%q is the current folder, which cannot be swapped for a new %s; run from outside it",
			dir,
			kind,
		)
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

// ReplaceFolder makes dir hold just the files, whose paths are plain names.
// What it held before is deleted only once the new folder is in place.
func ReplaceFolder(dir string, files []File) error {
	dir = resolve(dir)
	if entries, err := os.ReadDir(dir); err == nil && len(entries) == 0 {
		// An empty folder may be the current one or a mount point, which cannot be swapped.
		return Write(inside(dir, files)...)
	}
	draft := beside(dir, "new")
	defer func() { _ = os.RemoveAll(draft) }() // gone already if it was renamed
	if err := createFolder(draft, files); err != nil {
		return fmt.Errorf("cannot write beside %q: %w", dir, err)
	}
	return swapIn(draft, dir)
}

func inside(dir string, files []File) []File {
	moved := make([]File, len(files))
	for i, f := range files {
		moved[i] = File{Path: filepath.Join(dir, f.Path), Content: f.Content}
	}
	return moved
}

func createFolder(dir string, files []File) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, f := range inside(dir, files) {
		if err := create(f.Path, f.Content); err != nil {
			return err
		}
	}
	return nil
}

// swapIn renames draft to dir. It moves an earlier dir aside first, and back again on a failure.
func swapIn(draft, dir string) error {
	old := beside(dir, "old")
	err := os.Rename(dir, old)
	if errors.Is(err, fs.ErrNotExist) {
		return os.Rename(draft, dir)
	}
	if err != nil {
		return err
	}
	if err := os.Rename(draft, dir); err != nil {
		errRestoring := os.Rename(old, dir)
		return errors.Join(err, errRestoring)
	}
	return os.RemoveAll(old)
}
