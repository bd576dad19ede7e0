// Package examples holds slot models. The one that a claim rests on is built into the program.
package examples

import _ "embed"

//go:embed s-opp.slot
var smartOpportunistic string

// SmartOpportunistic returns s-opp.slot, which states the paper's protocol.
func SmartOpportunistic() []byte { return []byte(smartOpportunistic) }
