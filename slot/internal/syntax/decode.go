package syntax

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxBytes is the size of the largest file.
const MaxBytes = 256 << 10

var plainSpacing = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\ufeff", "")

// Decode returns a file's text, whichever editor saved it. It fails, as by [Fail], only on what [Parse] refuses.
func Decode(source []byte) string {
	start := Position{1, 1}
	if len(source) > MaxBytes {
		Fail(start, "the file is over the limit of %d bytes; shorten it with loops and functions", MaxBytes)
	}
	// Without a byte-order mark, UTF-16 shows in the zero half of the first character.
	unmarked := unicode.UTF8
	switch {
	case len(source) > 1 && source[0] != 0 && source[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(source) > 1 && source[0] == 0 && source[1] != 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(source):
		unmarked = charmap.Windows1252
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), source)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		Fail(start, "the file is not text; save it as plain text in UTF-8")
	}
	return plainSpacing.Replace(string(text))
}
