package textfile

// Files packed with gzip, xz or tar. The first bytes say which.

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MaxBytes limits a file, packed and unpacked.
const MaxBytes = 256 << 20

// PackedExtensions follow a file's own extension.
var PackedExtensions = []string{".gz", ".xz"}

// UnpackedName drops one of [PackedExtensions].
func UnpackedName(name string) string {
	if extension := filepath.Ext(name); slices.Contains(PackedExtensions, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// maxDictionary is what xz -9 needs. A header can ask for 4 GB.
const maxDictionary = 64 << 20

// Read applies the limit on size both before and after unpacking.
func Read(r io.Reader) (text string, guessed bool, err error) {
	packed := bufio.NewReader(capped(r, MaxBytes))
	var tool string
	var unpacked io.Reader
	switch {
	case hasMagic(packed, 0, "\x1f\x8b"):
		tool = "gzip"
		unpacked, err = gzip.NewReader(packed)
	case hasMagic(packed, 0, "\xfd7zXZ\x00"):
		tool = "xz"
		unpacked, err = newXZReader(packed)
	default:
		return readContent(packed)
	}
	if err != nil {
		return "", false, unpackingError(tool, err)
	}
	return readContent(bufio.NewReader(capped(&unpacker{source: unpacked, tool: tool}, MaxBytes)))
}

// newXZReader checks for the footer, since the library takes a file that is cut between two blocks as whole.
func newXZReader(r io.Reader) (io.Reader, error) {
	packed, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	if !bytes.HasSuffix(bytes.TrimRight(packed, "\x00"), []byte("YZ")) {
		return nil, io.ErrUnexpectedEOF
	}
	return xz.ReaderConfig{DictCap: maxDictionary}.NewReader(bytes.NewReader(packed))
}

func hasMagic(r *bufio.Reader, offset int, magic string) bool {
	start, _ := r.Peek(offset + len(magic)) // an error recurs in reading
	return len(start) > offset && string(start[offset:]) == magic
}

// unpacker says which tool an error comes from, and what to do about it.
type unpacker struct {
	source io.Reader
	tool   string
	// err is kept, since a peek drops it, and the xz reader would go on as if the file had ended.
	err error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err != nil {
		return 0, u.err
	}
	n, u.err = u.source.Read(p)
	if u.err != nil && !errors.Is(u.err, io.EOF) {
		u.err = unpackingError(u.tool, u.err)
	}
	return n, u.err
}

func unpackingError(tool string, err error) error {
	if dictionary, is := errors.AsType[*lzma.ErrDictSize](err); is {
		return fmt.Errorf("its xz dictionary of %d MB is over the limit of %d MB; unpack the file first",
			dictionary.HeaderDictSize>>20, maxDictionary>>20)
	}
	if tooLarge, is := errors.AsType[sizeError](err); is {
		return tooLarge
	}
	return fmt.Errorf("in unpacking it with %s: %w; get the file again, or unpack it first", tool, err)
}

// readContent takes plain text, or a tar archive.
func readContent(r *bufio.Reader) (text string, guessed bool, err error) {
	const tarMagicOffset = 257
	if !hasMagic(r, tarMagicOffset, "ustar\x00") && !hasMagic(r, tarMagicOffset, "ustar  \x00") {
		return Decode(r, MaxBytes)
	}
	text, guessed, err = readOnlyMember(tar.NewReader(r))
	if err != nil {
		return "", false, err
	}
	// The checksum of gzip or xz comes after the archive's end.
	_, err = io.Copy(io.Discard, r)
	return text, guessed, err
}

func readOnlyMember(archive *tar.Reader) (text string, guessed bool, err error) {
	var first *tar.Header
	for {
		member, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return text, guessed, nil
		case err != nil:
			return "", false, unpackingError("tar", err)
		// macOS keeps a file's attributes in a second one, whose name starts so.
		case member.Typeflag != tar.TypeReg || strings.HasPrefix(path.Base(member.Name), "._"):
			continue
		case first != nil:
			return "", false, fmt.Errorf("the archive holds both %.60q and %.60q; unpack it, and give one file",
				first.Name, member.Name)
		case member.Size > MaxBytes:
			return "", false, sizeError(MaxBytes)
		}
		first = member
		if text, guessed, err = Decode(&unpacker{source: archive, tool: "tar"}, MaxBytes); err != nil {
			return "", false, err
		}
	}
}
