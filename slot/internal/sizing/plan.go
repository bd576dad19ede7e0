package sizing

// The next box, from the tails that the last one showed.

import (
	"cmp"
	"math"
	"slices"

	"relayproof/slot/internal/box"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/table"
)

type planner struct {
	box.Survey
	counters int
	// degree is that of the weight.
	degree     int
	mostStates float64
}

// sides lists the counters, and then their sum.
func (p planner) sides() (sides []int) {
	for symbol := range p.counters {
		sides = append(sides, symbol)
	}
	return append(sides, box.Total)
}

// missingBits is by how much a side's leak passes its share of the aim.
func (p planner) missingBits(side int, aimBits uint) float64 {
	return p.leakBits(side) + float64(aimBits) + math.Log2(float64(p.counters+1))
}

// leakBits estimates the leak of a counter that another hides, as an age hides a younger one, from their two tails.
func (p planner) leakBits(side int) float64 {
	own := log2(p.Leaks[side])
	if !math.IsInf(own, -1) || side == box.Total || p.bitsPerLevel(side) == 0 {
		return own
	}
	worst := slices.MaxFunc(p.sides(), func(a, b int) int { return cmp.Compare(log2(p.Leaks[a]), log2(p.Leaks[b])) })
	if p.bitsPerLevel(worst) == 0 {
		return own
	}
	return log2(p.Leaks[worst]) + p.tailBits(side, p.Box[side]) - p.tailBits(worst, p.Box[worst])
}

// tailBits extends a tail to a level.
func (p planner) tailBits(side int, level int32) float64 {
	return log2(p.Tails[side][1]) - p.bitsPerLevel(side)*float64(level-p.Marks[side][1])
}

// doubled moves out each side that leaks too much.
func (p planner) doubled(aimBits uint) (box.Box, error) {
	wanted := p.Box
	for _, side := range p.sides() {
		if p.missingBits(side, aimBits) > 0 {
			wanted[side] = min(2*wanted[side], cover.MaxLevel)
			wanted[box.Total] = max(wanted[box.Total], wanted[side])
		}
	}
	// The means need a far larger box still.
	most := p.mostGrowth(box.Ball64Bits) / 4
	if wanted = p.within(wanted, most); most < leastGrowth || wanted == p.Box {
		return wanted, box.ErrTooLarge
	}
	return wanted, nil
}

// leastGrowth is the smallest that is worth another solve at the limit.
const leastGrowth = 1.2

// next reports whether its box is all that the aim is thought to need, or else the largest that fits.
func (p planner) next(aim Aim) (_ box.Box, isWhole, isLargest bool) {
	const stride = 12
	wanted := p.wanted(aim.TailBits)
	needed, most := p.growth(wanted), p.mostGrowth(aim.SolveBits)
	if reach := min(needed, most); reach > stride {
		// The last box costs most, so the one before it stays far smaller.
		return p.within(wanted, min(stride, max(2, 1.5*reach/stride))), false, false
	}
	return p.within(wanted, most), true, needed > most
}

// isHopeless reports that even the largest box would settle no digit. A small box shows too little to tell.
func (p planner) isHopeless() bool {
	const telling, oneDigit, doubt = 20_000, 3, 2
	return p.States > telling && p.growth(p.wanted(oneDigit)) > doubt*p.mostGrowth(box.Ball64Bits)
}

// wanted extends each tail as it falls between its marks.
func (p planner) wanted(aimBits uint) box.Box {
	const spare, spareLevels = 1.04, 2
	wanted := p.Box
	for _, side := range p.sides() {
		missing, level, rate := p.missingBits(side, aimBits), float64(p.Box[side]), p.bitsPerLevel(side)
		switch {
		case missing <= 0:
		case rate == 0:
			wanted[side] = inRange(2 * level)
		default:
			// The cost of an exit grows as a polynomial.
			costBits := float64(p.degree+1) * math.Log2(1+missing/rate/level)
			wanted[side] = inRange(level + spare*(missing+costBits)/rate + spareLevels)
		}
	}
	wanted[box.Total] = max(wanted[box.Total], p.totalFor(wanted))
	return wanted
}

func inRange(level float64) int32 { return int32(min(level, cover.MaxLevel)) }

// bitsPerLevel is how fast a tail falls, or 0 if that does not show.
func (p planner) bitsPerLevel(side int) float64 {
	marks, tails := p.Marks[side], p.Tails[side]
	rate := (log2(tails[0]) - log2(tails[1])) / float64(marks[1]-marks[0])
	if isUsable := rate > 0 && !math.IsInf(rate, 0); !isUsable {
		return 0
	}
	return rate
}

// totalFor returns where the tail of the sum is as low as that of the widest counter at its side of a box.
// The sum's own leak may be hidden by the other sides.
func (p planner) totalFor(b box.Box) int32 {
	widest, all := slices.Index(b[:], slices.Max(b[:box.Total])), 0.0
	for _, level := range b[:box.Total] {
		all += float64(level)
	}
	rate := p.bitsPerLevel(box.Total)
	if rate == 0 || p.bitsPerLevel(widest) == 0 {
		return inRange(all)
	}
	level := (p.tailBits(box.Total, 0) - p.tailBits(widest, b[widest])) / rate
	return inRange(min(all, max(level, float64(b[widest]))))
}

// growth estimates how many times as many states another box has.
func (p planner) growth(to box.Box) float64 { return p.volume(to) / p.volume(p.Box) }

// volume is in proportion to the points of a box, by inclusion and exclusion of those past each side.
func (p planner) volume(b box.Box) (volume float64) {
	for past := range table.Only(p.counters) {
		room := float64(b[box.Total]) + float64(p.counters+1)/2
		for symbol := range past.All() {
			room -= float64(b[symbol] + 1)
		}
		volume += math.Pow(-1, float64(past.Len())) * math.Pow(max(room, 0), float64(p.counters))
	}
	return volume
}

// mostGrowth keeps a box within the limits. Long numbers take more room.
func (p planner) mostGrowth(bits uint) float64 {
	const safety, bitsForAShare = 0.9, 400
	room := safety * min(p.mostStates/float64(p.States), box.MaxTransitions/float64(p.Transitions))
	if bits > box.Ball64Bits {
		room /= 3 + float64(bits)/bitsForAShare
	}
	return room
}

// within shortens the way to a wanted box, until the growth is at most a limit.
func (p planner) within(wanted box.Box, limit float64) box.Box {
	next := wanted
	for share := 0.97; next != p.Box && p.growth(next) > limit; share *= 0.97 {
		for side, level := range p.Box {
			next[side] = level + int32(share*float64(wanted[side]-level))
		}
	}
	return next
}
