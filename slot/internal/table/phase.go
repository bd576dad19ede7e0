package table

import "encoding/binary"

// Phase is the variables without the values of the counters, packed. Equal values give equal phases.
//
// It is a run of words. An integer is one word, a counter is one with its symbol, and a list is a word with its length
// and then its items.
type Phase string

// Kind says what a word stands for.
type Kind int64

const (
	Integer Kind = iota
	List
	Tuple
	Counter

	// A word is a signed number with its kind in the two lowest bits.
	kinds = 4
)

// AppendWord takes a number within ±2⁶⁰.
func AppendWord(packed []byte, kind Kind, number int64) []byte {
	return binary.AppendVarint(packed, kinds*number+int64(kind))
}

// Words is what is left to read of a phase.
type Words []byte

// Next reads an integer, a symbol, or the length of a list.
func (w *Words) Next() (kind Kind, number int64) {
	word, size := binary.Varint(*w)
	*w = (*w)[size:]
	kind = Kind(word & (kinds - 1))
	return kind, (word - int64(kind)) / kinds
}
