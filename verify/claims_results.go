package verify

import "slices"

// Tolerances, fixed from the paper's words.
const (
	// alike is for "overlapping", "insensitive" and "negligible".
	alike = 0.05
	// satisfactory is for "satisfactory" and "accurate".
	satisfactory = 0.10
	// about puts "about 15 %" nearer to 15 than to 10 or 20.
	about = 0.025
	// lastDigit is for an arrival rate quoted to two places.
	lastDigit = 0.01
	// half is our reading where the paper gives no figure: what is rare or unlikely
	// happens less often than not, and a cause accounts for most of its effect.
	half = 0.5
)

// The settings of the paper's figures.
var (
	shortLines = []setting{{2, 8}, {3, 8}}
	at5dB      = []setting{{4, 5}, {5, 5}}
	at10dB     = []setting{{4, 10}, {5, 10}}
	longLines  = slices.Concat(at5dB, at10dB)
)

func resultClaims() []Claim {
	claim := func(id, reference, statement, family string, check checkFunc) Claim {
		return Claim{ID: id, Reference: reference, Statement: statement, family: family, check: check}
	}
	lifted := func(lines string) string { return lines + ", evenly spaced, A1-A3 lifted" }
	shortFamily, longFamily := lifted("2 and 3 hops at 8 dB"), lifted("4 and 5 hops at 5 and 10 dB")
	allFamily := lifted("2 to 5 hops at 5 to 10 dB")
	return []Claim{
		claim("link-probabilities", "Section IV, (35)", "The link probabilities follow from Rayleigh fading.",
			"3 hops at 8 dB, evenly spaced and not", checkLinks),
		claim("two-hop-simulation", "Fig. 1", "The simulated two-hop delay lies on (5).",
			lifted("2 hops at 8 dB"), checkTwoHopSimulation),
		claim("approximation-accuracy", "(34)",
			"The delay that follows from (34) is accurate for the analysed network.",
			"3 hops at 8 dB, evenly spaced, under A1-A3", checkAccuracy),
		claim("approximation-satisfactory", "Fig. 2",
			"That delay is satisfactory beside the simulated network, which lifts A1-A3.",
			lifted("3 hops at 8 dB"), checkSatisfactory),
		claim("assumption-costs", "Section II", "Lifting A1, A2 or A3 changes little.",
			"3 hops at 8 dB, evenly spaced", checkAssumptions),
		claim("s-opp-best", "Figs. 1-2", "S-OPP beats OPP, and MH with any spacing.",
			shortFamily, checkSmartIsBest),
		claim("light-traffic", "Figs. 1-2", "In light traffic S-OPP does as well as OPP.",
			shortFamily, checkLightTraffic),
		claim("gain-short-lines", "Figs. 1-2", "With two and three hops S-OPP gains about 10 % over OPP.",
			shortFamily, checkGain(shortLines, 10, 10)),
		claim("opp-mh-crossing", "Fig. 1", "With two hops OPP's delay passes that of the best MH above λ = 0.33.",
			lifted("2 hops at 8 dB"), checkCrossing),
		claim("mh-spacing", "Figs. 3-4", "With four and five hops, d = 1 is MH's best spacing.",
			longFamily, checkSpacing),
		claim("gain-10-db", "Figs. 3-4", "With four and five hops at 10 dB, S-OPP gains about 10 % over OPP.",
			lifted("4 and 5 hops at 10 dB"), checkGain(at10dB, 10, 10)),
		claim("gain-5-db", "Figs. 3-4", "With four and five hops at 5 dB, S-OPP gains about 15 % over OPP.",
			lifted("4 and 5 hops at 5 dB"), checkGain(at5dB, 15, 15)),
		claim("opp-mh-overlap", "Figs. 3-4", "At 5 dB the delays of OPP and MH overlap.",
			lifted("4 and 5 hops at 5 dB"), checkOverlap),
		claim("relay-buffer", "Figs. 3-4", "S-OPP is insensitive to the relay buffer.",
			"3 to 5 hops at 5 to 10 dB, evenly spaced, A1 and A2 lifted", checkRelayBuffer),
		claim("positions-diverge", "Fig. 5",
			"The best positions in theory and in the simulated network part above 10 dB.",
			"3 hops at 6 to 20 dB, with A1-A3 and without", checkPositionsDiverge),
		claim("relay-position", "Fig. 5", "From 6 to 10 dB the first relay belongs beyond 0.33.",
			"3 hops at 6 to 10 dB, with A1-A3 and without", checkRelayPosition),
		claim("gain-typical", "Section I", "At typical SNRs S-OPP gains 10-15 % over OPP.",
			allFamily, checkGain(slices.Concat(shortLines, longLines), 10, 15)),
		claim("gain-over-tdma", "Section I", "Its gain over TDMA is larger than that over OPP.",
			allFamily, checkTDMA),
		claim("why-silence", "Section I", "A node is unlikely to get through while its successor sends.",
			lifted("3 and 5 hops at 5 to 10 dB"),
			checkUnlikely("the source's packet moves while the first relay, and no other, sends too",
				[]setting{{5, 5}, {3, 8}, {5, 10}}, besideSender)),
		claim("long-moves-rare", "Section II, Figs. 3-4",
			"A three-hop move is highly unlikely at typical SNRs, and a two-hop move very rare at 5 dB.",
			lifted("2 and 3 hops at 5 to 10 dB"),
			checkUnlikely("a lone packet crosses the whole line in one slot",
				[]setting{{3, 8}, {3, 10}, {2, 5}}, wholeLine)),
		claim("why-heavy-traffic", "Figs. 1-2",
			"In heavy traffic S-OPP still gains from long moves, and OPP suffers from interference.",
			shortFamily, checkWhyHeavyTraffic),
		claim("why-5-db", "Figs. 3-4", "The gain at 5 dB comes from avoiding interference, not from two-hop moves.",
			lifted("4 and 5 hops at 5 dB"), checkWhy5dB),
		claim("why-relay-buffer", "Figs. 3-4",
			"A larger relay buffer is seldom used, because three nodes in a row rarely all have packets.",
			"4 and 5 hops at 5 and 10 dB, evenly spaced, A1 and A2 lifted, relay buffers of 2", checkWhyRelayBuffer),
		claim("why-positions", "Fig. 5",
			"The best positions in theory and simulation part because the source can reach the destination directly.",
			"3 hops at 12 to 20 dB, with A1-A3 and without", checkWhyPositions),
		claim("position-tradeoff", "Fig. 5",
			"The best first relay trades interference from the second against progress to the destination.",
			"3 hops at 6 to 10 dB, under A1-A3", checkTradeoff),
	}
}
