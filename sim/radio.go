package sim

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/network"
)

// channel is a network's radio parameters as floats. It never changes.
type channel struct {
	net   network.Network
	links network.Links[float64]
	theta float64
	// gain[j][i] is the mean power of node i at node j, the noise being 1.
	gain [][]float64
	// clear[j][i] is the odds that the fade passes θ/gain, all that a lone sender needs.
	clear [][]odds
}

func newChannel(n network.Network) *channel {
	c, float := &channel{net: n}, arith.Float64{}.FromRat
	if n.Links != nil {
		c.links = network.MapLinks(*n.Links, float)
		return c
	}
	c.theta = math.Pow(10, float(n.Channel.ThetaDB)/10)
	gamma := math.Pow(10, float(n.Channel.GammaDB)/10)
	for j := range n.Hops + 1 {
		gains, chances := make([]float64, n.Hops), make([]odds, n.Hops)
		for i := range gains {
			// The cap keeps sums finite when two nodes all but touch.
			gains[i] = min(gamma*math.Pow(float(n.Distance(i, j)), -float(n.Channel.Alpha)), 1e250)
			chances[i] = oddsOf(math.Exp(-c.theta / gains[i]))
		}
		c.gain, c.clear = append(c.gain, gains), append(c.clear, chances)
	}
	return c
}

// maxBatch is the most slots whose receptions are drawn in one go.
const maxBatch = 256

// radio draws who decodes whom. It is for one goroutine.
type radio struct {
	*channel
	senders [network.MaxHops]int
	// target[i][b] is the farthest node that decodes sender i in slot b of the batch, or 0.
	target [network.MaxHops][maxBatch]uint8

	fades            []float64
	strongest, noise [maxBatch]float64
	winner           [maxBatch]uint8
}

func newRadio(c *channel) *radio { return &radio{channel: c} }

// within returns where the ascending senders within some hops of a receiver start and end.
func within(senders []int, receiver, hops int) (from, to int) {
	if hops == network.Unlimited {
		return 0, len(senders)
	}
	from, _ = slices.BinarySearch(senders, receiver-hops)
	to, _ = slices.BinarySearch(senders, receiver+hops+1)
	return from, to
}

// listen draws a batch of slots at one receiver. Taking receivers nearest first
// leaves each packet with the farthest that decodes it.
func (r *radio) listen(s stream, receiver int, senders []int, batch int) stream {
	reach := r.net.Reach
	if r.net.Protocol == network.MultiHop {
		reach = 1
	}
	from, to := within(senders, receiver, r.net.Interference)
	heard := senders[from:to]
	first, _ := within(heard, receiver, reach)
	end, _ := slices.BinarySearch(heard, receiver)
	if first == end {
		return s
	}
	switch sender := heard[first]; {
	case r.net.Links == nil && len(heard) > 1:
		return r.compete(s, receiver, heard, first, end, batch)
	case r.net.Links == nil:
		return r.toss(s, receiver, sender, r.clear[receiver][sender], batch)
	case receiver-sender == 2:
		return r.toss(s, receiver, sender, oddsOf(r.links.P20[sender]), batch)
	case len(heard) > 1:
		return r.toss(s, receiver, sender, oddsOf(r.links.P11[sender]), batch)
	default:
		return r.toss(s, receiver, sender, oddsOf(r.links.P10[sender]), batch)
	}
}

func (r *radio) toss(s stream, receiver, sender int, chance odds, batch int) stream {
	targets := r.target[sender][:batch]
	for b, target := range targets {
		var word uint64
		s, word = s.next()
		targets[b] = target ^ (target^uint8(receiver))&-uint8(chance.hit(word))
	}
	return s
}

// compete draws the fade of every sender heard, and tests the SINR of the
// strongest of heard[first:end], the ones in reach. No weaker one could pass without it.
func (r *radio) compete(s stream, receiver int, heard []int, first, end, batch int) stream {
	r.fades = slices.Grow(r.fades[:0], batch*len(heard))[:batch*len(heard)]
	s = exponentials().fill(s, r.fades)
	strongest, noise, winner := r.strongest[:batch], r.noise[:batch], r.winner[:batch]
	fadesOf := func(k int) ([]float64, float64) { return r.fades[k*batch:][:batch], r.gain[receiver][heard[k]] }
	fades, gain := fadesOf(first)
	for b, fade := range fades {
		strongest[b], noise[b], winner[b] = fade*gain, 1, uint8(heard[first])
	}
	for k, sender := range heard {
		switch fades, gain := fadesOf(k); {
		case k < first || k >= end:
			for b, fade := range fades {
				noise[b] += fade * gain
			}
		case k > first:
			for b, fade := range fades {
				// Powers order as their bits do, and integers compare without a branch.
				challenger, holder := math.Float64bits(fade*gain), math.Float64bits(strongest[b])
				stronger := -((holder - challenger) >> 63)
				swap := (challenger ^ holder) & stronger
				strongest[b], noise[b] = math.Float64frombits(holder^swap), noise[b]+math.Float64frombits(challenger^swap)
				winner[b] ^= (winner[b] ^ uint8(sender)) & uint8(stronger)
			}
		}
	}
	theta, targets := r.theta, &r.target
	for b, power := range strongest {
		passes := -uint8(math.Float64bits(theta*noise[b]-power) >> 63)
		target := &targets[winner[b]%network.MaxHops][b%maxBatch]
		*target ^= (*target ^ uint8(receiver)) & passes
	}
	return s
}
