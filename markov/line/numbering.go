package line

// numbering numbers keys from 0, in the order in which they are met.
type numbering[K comparable] struct {
	keys    []K
	numbers map[K]int32
}

func newNumbering[K comparable]() numbering[K] { return numbering[K]{numbers: map[K]int32{}} }

func (n *numbering[K]) number(key K) int32 {
	number, seen := n.numbers[key]
	if !seen {
		number = int32(len(n.keys))
		n.numbers[key] = number
		n.keys = append(n.keys, key)
	}
	return number
}
