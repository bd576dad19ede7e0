// Package safefile writes files so that a failure leaves what was there before.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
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
func Write(files ...File) (err error) {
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
	for i := 0; i < len(files) && err == nil; i++ {
		err = os.Rename(drafts[i], resolve(files[i].Path))
	}
	return err
}

// ReplaceFolder makes dir hold just the files, whose paths are plain names.
// What it held before is deleted only once the new folder is in place.
func ReplaceFolder(dir string, files []File) error {
	dir = resolve(dir)
	if entries, err := os.ReadDir(dir); err == nil && len(entries) == 0 {
		// An empty folder may be the current one or a mount point, which cannot be swapped.
		inside := make([]File, len(files))
		for i, f := range files {
			inside[i] = File{filepath.Join(dir, f.Path), f.Content}
		}
		return Write(inside...)
	}
	draft, old := beside(dir, "new"), beside(dir, "old")
	defer func() { _ = os.RemoveAll(draft) }()
	err := os.MkdirAll(draft, 0o777)
	for i := 0; i < len(files) && err == nil; i++ {
		err = create(filepath.Join(draft, files[i].Path), files[i].Content)
	}
	if err != nil {
		return fmt.Errorf("cannot write beside %q: %w", dir, err)
	}
	if err := os.Rename(dir, old); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(draft, dir)
	} else if err != nil {
		return err
	}
	if err := os.Rename(draft, dir); err != nil {
		return errors.Join(err, os.Rename(old, dir))
	}
	return os.RemoveAll(old)
}
