// Package textfile turns a user's file into text: it unpacks, decodes, and scans lines and code. It knows no chains.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode gives UTF-8 with plain line ends, from UTF-8 or UTF-16. Other text is
// guessed to be Windows-1252.
func Decode(r io.Reader, maxBytes int) (text string, guessed bool, err error) {
	data, err := io.ReadAll(capped(r, maxBytes))
	if err != nil {
		return "", false, err
	}
	unmarked, guessed := encodingOf(data)
	data, _, err = transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", false, errors.New("the file is not text; save it as plain text or CSV")
	}
	return plainSpacing.Replace(string(data)), guessed, nil
}

// sizeError is the limit, in bytes, that a file has passed.
type sizeError int

func (limit sizeError) Error() string {
	return fmt.Sprintf("the file is over the limit of %g MB; give a smaller one", float64(limit)/(1<<20))
}

// cappedReader fails past its limit, where an [io.LimitedReader] would seem to end.
type cappedReader struct {
	source      io.Reader
	read, limit int
}

func capped(source io.Reader, limit int) io.Reader {
	return &cappedReader{source: source, limit: limit}
}

func (r *cappedReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.read += n
	if r.read > r.limit {
		return 0, sizeError(r.limit)
	}
	return n, err
}

// encodingOf gives the encoding to use unless a byte order mark names one.
func encodingOf(data []byte) (unmarked encoding.Encoding, guessed bool) {
	switch {
	case len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), false
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), false
	case !utf8.Valid(data):
		hasUTF16Mark := data[0] >= 0xfe
		return charmap.Windows1252, !hasUTF16Mark
	}
	return unicode.UTF8, false
}

var plainSpacing = strings.NewReplacer(
	"\r\n", "\n", "\r", "\n", // line ends
	"\u00a0", " ", "\u202f", " ", // no-break spaces
	"\ufeff", "", "\u200b", "", "\x1a", "", // spaces of no width, and DOS's end of file
)

// Lines yields each line that is not blank, with its number from 1.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			if strings.TrimSpace(line) != "" && !yield(number, line) {
				return
			}
		}
	}
}

// LineError returns an error that starts with the number of its line.
func LineError(line int, format string, arguments ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, arguments...))
}
