package dense

import "golang.org/x/sys/cpu"

// addTile adds to a 4×8 tile of c the product of 4×depth entries of a and
// depth×8 entries of b. Strides count entries.
//
//go:noescape
func addTile(depth int, a *float64, aStride int, b *float64, bStride int, c *float64, cStride int)

// addWideTile is addTile for 4×16, with AVX-512.
//
//go:noescape
func addWideTile(depth int, a *float64, aStride int, b *float64, bStride int, c *float64, cStride int)

func multiply(c, a, b Matrix) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		multiplyPortably(c, a, b)
		return
	}
	// A strip of b stays in the first-level cache, and a block of a in the second.
	const blockDepth, blockRows = 128, 256
	for k := 0; k < b.rows; k += blockDepth {
		depth := min(blockDepth, b.rows-k)
		for top := 0; top < c.rows; top += blockRows {
			bottom := min(top+blockRows, c.rows)
			for j := 0; j < c.columns; {
				add, width := addTile, tileColumns
				if cpu.X86.HasAVX512 && j+tileColumns < c.columns {
					add, width = addWideTile, 2*tileColumns
				}
				strip := &b.data[k*b.stride+j]
				for i := top; i < bottom; i += tileRows {
					add(depth, &a.data[i*a.stride+k], a.stride, strip, b.stride, &c.data[i*c.stride+j], c.stride)
				}
				j += width
			}
		}
	}
}
