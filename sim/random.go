package sim

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// stream is Wang Yi's wyrand generator. It is a plain value so that it stays in
// a register; a call through math/rand's interface costs as much as a slot.
type stream uint64

// newStream starts each replication of a seed at an unrelated place.
func newStream(seed uint64, replication int) stream {
	return stream(rand.NewPCG(seed, uint64(replication)).Uint64())
}

func (s stream) next() (stream, uint64) {
	s += 0x2d358dccaa6c78a5
	high, low := bits.Mul64(uint64(s), uint64(s)^0x8bb84b93962eacc9)
	return s, high ^ low
}

// odds is a probability in units of 2⁻⁶³.
type odds uint64

func oddsOf(probability float64) odds { return odds(probability * (1 << 63)) }

// hit is 1 with the given odds for a random word, and otherwise 0. The top bit
// of the difference is the borrow, so it is set if the word's upper 63 bits are below o.
func (o odds) hit(word uint64) uint64 { return (word>>1 - uint64(o)) >> 63 }

// ziggurat covers the density e⁻ˣ with layers of equal area (Marsaglia and
// Tsang, J. Stat. Software 5, 2000). Layer i is widths[i] wide, and lies wholly
// under the curve up to widths[i+1].
type ziggurat struct{ widths, heights [layers + 1]float64 }

const (
	layers = 256
	// tailStart is where the bottom layer ends, chosen so that the layers close at the top.
	tailStart = 7.69711747013104972
)

var exponentials = sync.OnceValue(func() *ziggurat {
	z := &ziggurat{}
	// The bottom layer is widened by 1 to stand for the tail, whose area is e^-tailStart.
	z.widths[0] = tailStart + 1
	z.widths[1] = tailStart
	z.heights[1] = math.Exp(-tailStart)
	z.heights[layers] = 1
	area := z.widths[0] * z.heights[1]
	for i := 2; i < layers; i++ {
		z.heights[i] = z.heights[i-1] + area/z.widths[i-1]
		z.widths[i] = -math.Log(z.heights[i])
	}
	return z
})

// uniform turns a word's upper 53 bits into a number in [0, 1).
func uniform(word uint64) float64 { return float64(int64(word>>11)) * 0x1p-53 }

// fill draws exponentials of mean 1.
func (z *ziggurat) fill(s stream, fades []float64) stream {
	for i := range fades {
		var word uint64
		s, word = s.next()
		layer := word % layers
		x := uniform(word) * z.widths[layer]
		if x >= z.widths[layer+1] {
			s, x = z.edge(s, layer, x)
		}
		fades[i] = x
	}
	return s
}

// edge finishes the one draw in fifty that falls outside a layer's core.
func (z *ziggurat) edge(s stream, layer uint64, x float64) (stream, float64) {
	s, word := s.next()
	if layer == 0 {
		// An exponential has no memory, so its tail is tailStart plus another.
		return s, tailStart - math.Log(1-uniform(word))
	}
	share := uniform(word)
	height := z.heights[layer] + share*(z.heights[layer+1]-z.heights[layer])
	// The curve is convex, so it lies above its tangent at the layer's corner and
	// below its chord. That mostly spares the exponential.
	inward := z.widths[layer] - x
	belowTangent := height < z.heights[layer]*(1+inward)
	belowChord := share*(z.widths[layer]-z.widths[layer+1]) < inward
	if belowTangent || (belowChord && height < math.Exp(-x)) {
		return s, x
	}
	var again [1]float64
	s = z.fill(s, again[:])
	return s, again[0]
}
