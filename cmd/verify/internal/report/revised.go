package report

import "fmt"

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
func describeRevision(release string, d Difference) string {
	for _, r := range revisions {
		if r.release == release && r.Difference == d {
			return fmt.Sprintf(
				"Revised since %s: %s, from %s to %s, as %s.",
				release,
				d.Item,
				d.Stored,
				d.Recomputed,
				r.reason,
			)
		}
	}
	return ""
}
