package verify

import (
	"slices"

	"relayproof/internal/lab"
)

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
	shortLines = []lab.Setting{{Hops: 2, GammaDB: 8}, {Hops: 3, GammaDB: 8}}
	at5dB      = []lab.Setting{{Hops: 4, GammaDB: 5}, {Hops: 5, GammaDB: 5}}
	at10dB     = []lab.Setting{{Hops: 4, GammaDB: 10}, {Hops: 5, GammaDB: 10}}
	longLines  = slices.Concat(at5dB, at10dB)
)

// typicalLines take every length of line to both ends of the SNRs that those figures use.
var typicalLines = slices.Concat(
	[]lab.Setting{
		{Hops: 2, GammaDB: 5},
		{Hops: 2, GammaDB: 8},
		{Hops: 2, GammaDB: 10},
		{Hops: 3, GammaDB: 5},
		{Hops: 3, GammaDB: 8},
		{Hops: 3, GammaDB: 10},
	},
	longLines,
)

// What the grids leave out.
const (
	betweenLoads = "the loads between 0.1, 0.3, 0.5, 0.7, 0.8, 0.9 and saturation"
	otherSNRs    = "SNRs other than those in the table"
)

func resultClaims() []Claim {
	claim := func(id, reference, statement, family string, check checkFunc) Claim {
		return Claim{ID: id, Reference: reference, Statement: statement, family: family, check: check}
	}
	relaxed := func(lines string) string { return lines + ", evenly spaced, without A1-A3" }
	shortFamily, longFamily := relaxed("2 and 3 hops at 8 dB"), relaxed("4 and 5 hops at 5 and 10 dB")
	allFamily := relaxed("2 to 5 hops at 5 to 10 dB")
	return []Claim{
		claim("link-probabilities", "Section IV, (35)", "The link probabilities follow from Rayleigh fading.",
			"3 hops at 8 dB, evenly spaced and not", checkLinks).leavingOut("other SNRs and positions"),
		claim("two-hop-simulation", "Fig. 1", "The simulated two-hop delay lies on (5).",
			relaxed("2 hops at 8 dB"), checkTwoHopSimulation).
			leavingOut("the loads in between, and those above 0.9, where a buffer of 50 starts to lose packets"),
		claim("approximation-accuracy", "(34)",
			"The delay that follows from (34) is accurate for the analysed network.",
			"3 hops at 8 dB, evenly spaced, under A1-A3", checkAccuracy),
		claim("approximation-satisfactory", "Fig. 2",
			"The approximate three-hop delay is satisfactory for all λ, beside the simulated network.",
			relaxed("3 hops at 8 dB"), checkSatisfactory).leavingOut("loads other than those in the table"),
		claim("assumption-costs", "Section II", "Dropping A1, A2 or A3 changes little.",
			"3 hops at 8 dB, evenly spaced", checkAssumptions).leavingOut(betweenLoads),
		claim("s-opp-best", "Figs. 1-2", "S-OPP beats OPP, and MH with any spacing.",
			shortFamily, checkSmartIsBest).leavingOut(betweenLoads),
		claim("light-traffic", "Figs. 1-2", "In light traffic S-OPP does as well as OPP.",
			shortFamily, checkLightTraffic),
		claim("gain-short-lines", "Figs. 1-2", "With two and three hops S-OPP gains about 10 % over OPP.",
			shortFamily, checkGain(shortLines, 10, 10)),
		claim("opp-mh-crossing", "Fig. 1", "With two hops OPP's delay passes that of the best MH above λ = 0.33.",
			relaxed("2 hops at 8 dB"), checkCrossing).leavingOut("whether the curves cross anywhere else"),
		claim("mh-spacing", "Figs. 3-4", "With four and five hops, d = 1 is MH's best spacing at every λ.",
			longFamily, checkSpacing).leavingOut("the rates between those of the grid, and between its last rate " +
			"and saturation, where runs of this length cannot tell the delays apart"),
		claim("gain-10-db", "Figs. 3-4", "With four and five hops at 10 dB, S-OPP gains about 10 % over OPP.",
			relaxed("4 and 5 hops at 10 dB"), checkGain(at10dB, 10, 10)),
		claim("gain-5-db", "Figs. 3-4", "With four and five hops at 5 dB, S-OPP gains about 15 % over OPP.",
			relaxed("4 and 5 hops at 5 dB"), checkGain(at5dB, 15, 15)),
		claim("opp-mh-overlap", "Figs. 3-4", "At 5 dB the delays of OPP and MH overlap.",
			relaxed("4 and 5 hops at 5 dB"), checkOverlap).leavingOut(betweenLoads),
		claim("relay-buffer", "Figs. 3-4", "S-OPP is insensitive to the relay buffer.",
			"3 to 5 hops at 5 to 10 dB, evenly spaced, without A1 and A2", checkRelayBuffer).leavingOut(betweenLoads),
		claim("positions-diverge", "Fig. 5",
			"The best positions in theory and in the simulated network diverge above 10 dB.",
			"3 hops at 6 to 20 dB, with A1-A3 and without", checkPositionsDiverge).leavingOut(otherSNRs),
		claim("relay-position", "Fig. 5", "From 6 to 10 dB the first relay belongs beyond 0.33.",
			"3 hops at 6 to 10 dB, with A1-A3 and without", checkRelayPosition),
		claim("gain-typical", "Section I", "At typical SNRs S-OPP gains 10-15 % over OPP.",
			allFamily, checkGain(typicalLines, 10, 15)).leavingOut(otherSNRs),
		claim("gain-over-tdma", "Section I", "At typical SNRs S-OPP gains more over TDMA than over OPP.",
			allFamily, checkTDMA).leavingOut(otherSNRs),
		claim("why-silence", "Section I", "A node is unlikely to get through while its successor sends.",
			relaxed("3 and 5 hops at 5 to 10 dB"),
			checkUnlikely(
				"the source's packet moves while the first relay, and no other, sends too",
				[]lab.Setting{
					{Hops: 5, GammaDB: 5},
					{Hops: 3, GammaDB: 8},
					{Hops: 5, GammaDB: 10},
				},
				besideSender,
			)).leavingOut(otherSNRs),
		claim("long-moves-rare", "Section II, Figs. 3-4",
			"A three-hop move is highly unlikely at typical SNRs, and a two-hop move very rare at 5 dB.",
			relaxed("2 and 3 hops at 5 to 10 dB"),
			checkUnlikely(
				"a lone packet crosses the whole line in one slot",
				[]lab.Setting{
					{Hops: 3, GammaDB: 8},
					{Hops: 3, GammaDB: 10},
					{Hops: 2, GammaDB: 5},
				},
				wholeLine,
			)).leavingOut(otherSNRs),
		claim("why-heavy-traffic", "Figs. 1-2",
			"In heavy traffic S-OPP still gains from long moves, and OPP suffers from interference.",
			shortFamily, checkWhyHeavyTraffic),
		claim("why-5-db", "Figs. 3-4", "The gain at 5 dB comes from avoiding interference, not from two-hop moves.",
			relaxed("4 and 5 hops at 5 dB"), checkWhy5dB),
		claim("why-relay-buffer", "Figs. 3-4",
			"A larger relay buffer is seldom used, because three nodes in a row rarely all have packets.",
			"4 and 5 hops at 5 and 10 dB, evenly spaced, without A1 and A2, relay buffers of 2", checkWhyRelayBuffer).
			leavingOut("loads other than those in the table"),
		claim(
			"why-positions",
			"Fig. 5",
			"The best positions in theory and simulation diverge "+
				"because the source can reach the destination directly.",
			"3 hops at 12 to 20 dB, with A1-A3 and without",
			checkWhyPositions,
		).leavingOut(otherSNRs),
		claim("position-tradeoff", "Fig. 5",
			"The best first relay trades interference from the second against progress to the destination.",
			"3 hops at 6 to 10 dB, under A1-A3", checkTradeoff).leavingOut(otherSNRs),
	}
}
