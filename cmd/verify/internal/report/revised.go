package report

import (
	"fmt"

	"relayproof/slot"
)

// revision is a verdict or value that a release wrote, and that we now give otherwise on purpose.
type revision struct {
	release string
	Difference
	reason string
}

const (
	onAPlot      = "curves are now alike where they are near in delay or in λ"
	toSaturation = "it is now followed above load 0.9"
)

var revisions = []revision{
	{"0.1.0", Difference{claimsFile, "assumption-costs", "not-reproduced", "supported"}, onAPlot},
	{"0.1.0", Difference{claimsFile, "opp-mh-overlap", "not-reproduced", "supported"}, onAPlot},
	{"0.1.0", Difference{claimsFile, "relay-buffer", "not-reproduced", "supported"}, onAPlot},
	{
		"0.1.0", Difference{claimsFile, "positions-diverge", "not-reproduced", "supported"},
		"it is no longer held to a threshold that the paper does not state",
	},
	{"0.1.0", Difference{claimsFile, "approximation-satisfactory", "supported", "not-reproduced"}, toSaturation},
	{"0.2.0", Difference{claimsFile, "approximation-satisfactory", "supported", "not-reproduced"}, toSaturation},
}

// describeRevision is empty unless the difference is exactly one that we have made since the release.
func (c *comparer) describeRevision(d Difference) string {
	reason := c.reasonFor(d)
	if reason == "" {
		return ""
	}
	return fmt.Sprintf("Revised since %s: %s, from %s to %s, as %s.", c.release, d.Item, d.Stored, d.Recomputed, reason)
}

func (c *comparer) reasonFor(d Difference) string {
	if c.isOfModel {
		// A claim that is now refuted stays a difference, since the stored page speaks for it.
		wasOpen := d.Stored == string(slot.Certified) || d.Stored == string(slot.Undecided)
		if !c.sameRelease && d.File == claimsFile && wasOpen && d.Recomputed == string(slot.Proved) {
			return "a proof is now found"
		}
		return ""
	}
	for _, r := range revisions {
		if r.release == c.release && r.Difference == d {
			return r.reason
		}
	}
	return ""
}
