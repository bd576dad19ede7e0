package sim

import (
	"bytes"
	"errors"
	"math"

	"relayproof/network"
)

// Links estimates p10, p20 and p11 for each node of a network with a channel,
// from the SINR of drawn fades in each of the given slots.
func Links(n network.Network, options Options) (links network.Links[Estimate], err error) {
	if err := errors.Join(n.Validate(), options.Validate()); err != nil {
		return links, err
	}
	if n.Links != nil {
		return links, errors.New("the network has link probabilities and no channel to measure; describe a channel")
	}
	m := linkMeter{radio: newRadio(newChannel(n)), random: newStream(options.Seed, 0), slots: options.Slots}
	for node := range n.Hops {
		links.P10 = append(links.P10, m.measure(node, node+1))
		if node < n.Hops-1 {
			links.P20 = append(links.P20, m.measure(node, node+2))
		}
		if node < n.Hops-2 {
			links.P11 = append(links.P11, m.measure(node, node+1, node+2))
		}
	}
	return links, nil
}

// linkMeter measures links one after another, from one random stream.
type linkMeter struct {
	radio  *radio
	random stream
	slots  int64
}

// measure estimates how often the receiver decodes the sender, over whole batches of slots.
func (m *linkMeter) measure(sender, receiver int, interferers ...int) Estimate {
	heard := append([]int{sender}, interferers...)
	targets := m.radio.target[sender][:]
	var decoded, trials int64
	for ; trials < m.slots; trials += maxBatch {
		clear(targets)
		m.random = m.radio.compete(m.random, receiver, heard, 0, 1, maxBatch)
		decoded += int64(bytes.Count(targets, []byte{uint8(receiver)}))
	}
	share := float64(decoded) / float64(trials)
	return Estimate{Mean: share, StandardError: math.Sqrt(share * (1 - share) / float64(trials))}
}
