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
	c := &channel{net: n}
	float := arith.Float64{}.FromRat
	if n.Links != nil {
		c.links = network.MapLinks(*n.Links, float)
		return c
	}
	c.theta = math.Pow(10, float(n.Channel.ThetaDB)/10)
	gamma := math.Pow(10, float(n.Channel.GammaDB)/10)
	for j := range n.Hops + 1 {
		gains := make([]float64, n.Hops)
		probabilities := make([]odds, n.Hops)
		for i := range gains {
			// The cap keeps sums finite when two nodes all but touch.
			gains[i] = min(gamma*math.Pow(float(n.Distance(i, j)), -float(n.Channel.Alpha)), 1e250)
			probabilities[i] = oddsOf(math.Exp(-c.theta / gains[i]))
		}
		c.gain = append(c.gain, gains)
		c.clear = append(c.clear, probabilities)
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
	// The senders in heard[first:end] are upstream and in reach. The others only interfere.
	first, _ := within(heard, receiver, reach)
	end, _ := slices.BinarySearch(heard, receiver)
	if first == end {
		return s
	}
	sender := heard[first]
	switch {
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

// choose returns yes if the mask is all ones, and no if it is 0. It stands in
// for a branch that would depend on chance.
func choose(mask, yes, no uint8) uint8 { return no ^ (no^yes)&mask }

// toss draws a batch of slots in which the receiver decodes one sender with the given odds.
func (r *radio) toss(s stream, receiver, sender int, probability odds, batch int) stream {
	targets := r.target[sender][:batch]
	for b, target := range targets {
		var word uint64
		s, word = s.next()
		decodes := -uint8(probability.hit(word))
		targets[b] = choose(decodes, uint8(receiver), target)
	}
	return s
}

// compete draws the fade of every sender heard, and tests the SINR of the
// strongest of heard[first:end], the ones in reach. No weaker one could pass without it.
func (r *radio) compete(s stream, receiver int, heard []int, first, end, batch int) stream {
	r.fades = slices.Grow(r.fades[:0], batch*len(heard))[:batch*len(heard)]
	s = exponentials().fill(s, r.fades)
	fadesOf := func(k int) []float64 { return r.fades[k*batch:][:batch] }
	gains := r.gain[receiver]

	r.lead(heard[first], fadesOf(first), gains[heard[first]])
	for k, sender := range heard {
		switch {
		case k < first || k >= end:
			r.interfere(fadesOf(k), gains[sender])
		case k > first:
			r.challenge(sender, fadesOf(k), gains[sender])
		}
	}
	r.decode(receiver, batch)
	return s
}

// lead starts each slot of a batch with one sender as the strongest, over a noise of 1.
func (r *radio) lead(sender int, fades []float64, gain float64) {
	strongest, noise, winner := r.strongest[:len(fades)], r.noise[:len(fades)], r.winner[:len(fades)]
	for b, fade := range fades {
		strongest[b] = fade * gain
		noise[b] = 1
		winner[b] = uint8(sender)
	}
}

// interfere adds a sender that cannot be decoded to the noise.
func (r *radio) interfere(fades []float64, gain float64) {
	noise := r.noise[:len(fades)]
	for b, fade := range fades {
		noise[b] += fade * gain
	}
}

// challenge keeps the stronger of a sender and the strongest so far, and adds the weaker to the noise.
func (r *radio) challenge(sender int, fades []float64, gain float64) {
	strongest, noise, winner := r.strongest[:len(fades)], r.noise[:len(fades)], r.winner[:len(fades)]
	for b, fade := range fades {
		// Powers order as their bits do, and integers compare without a branch.
		challenger := math.Float64bits(fade * gain)
		holder := math.Float64bits(strongest[b])
		wins := -((holder - challenger) >> 63) // all ones if the challenger is stronger
		swap := (challenger ^ holder) & wins   // turns each into the other if so, and is otherwise 0
		strongest[b] = math.Float64frombits(holder ^ swap)
		noise[b] += math.Float64frombits(challenger ^ swap)
		winner[b] = choose(uint8(wins), uint8(sender), winner[b])
	}
}

// decode makes the receiver the target of each slot's strongest sender, if its SINR is above θ.
func (r *radio) decode(receiver, batch int) {
	theta := r.theta
	noise, winner := r.noise[:batch], r.winner[:batch]
	for b, power := range r.strongest[:batch] {
		shortfall := theta*noise[b] - power
		passes := -uint8(math.Float64bits(shortfall) >> 63) // all ones if the sign bit is set
		// The remainders change nothing, but spare the compiler its range checks.
		target := &r.target[winner[b]%network.MaxHops][b%maxBatch]
		*target = choose(passes, uint8(receiver), *target)
	}
}
