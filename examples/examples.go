// Package examples holds slot models. Those that a claim or the report rests on are built into the program.
package examples

import _ "embed"

//go:embed s-opp.slot
var smartOpportunistic string

// SmartOpportunistic returns s-opp.slot, which states the paper's protocol.
func SmartOpportunistic() []byte { return []byte(smartOpportunistic) }

//go:embed s-opp-relay-buffer.slot
var relayBuffer string

// RelayBuffer returns s-opp-relay-buffer.slot, which is that protocol on three hops with no limit on the relays.
func RelayBuffer() []byte { return []byte(relayBuffer) }
