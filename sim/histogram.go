package sim

import "math/bits"

// histogram counts delays by their leading exactBits bits, so its size is
// logarithmic in the longest delay.
type histogram []int64

const (
	exactBits = 12
	// Each doubling of the delay beyond the exact range adds this many buckets, as the leading bit is always 1.
	bucketsPerDoubling = 1 << (exactBits - 1)
)

func bucketOf(delay int64) int {
	dropped := max(0, bits.Len64(uint64(delay))-exactBits)
	return dropped*bucketsPerDoubling + int(delay>>dropped)
}

// shortestIn returns the least delay that falls in a bucket.
func shortestIn(bucket int) int64 {
	dropped := max(0, bucket/bucketsPerDoubling-1)
	leading := int64(bucket - dropped*bucketsPerDoubling)
	return leading << dropped
}

func (h *histogram) add(delay int64) {
	bucket := bucketOf(delay)
	h.extend(bucket + 1)
	(*h)[bucket]++
}

func (h *histogram) extend(size int) {
	if size > len(*h) {
		*h = append(*h, make(histogram, size-len(*h))...)
	}
}

func (h *histogram) merge(other histogram) {
	h.extend(len(other))
	for bucket, count := range other {
		(*h)[bucket] += count
	}
}

// ranked returns the delay with the given rank from 1, or 0 if there is none.
func (h *histogram) ranked(rank int64) int64 {
	for bucket, count := range *h {
		rank -= count
		if rank <= 0 {
			return shortestIn(bucket)
		}
	}
	return 0
}
