package verify

import (
	"slices"
	"strings"

	"relayproof/verify/internal/proof"
)

// The families of networks in which identities are proved.
var (
	anyTwo        = proof.World{Hops: 2, Only: proof.Symmetric}
	stationaryTwo = proof.World{Hops: 2, Only: proof.Symmetric, Law: proof.Stationary}
	anyThree      = proof.World{Hops: 3}
	balancedThree = proof.World{Hops: 3, Law: proof.Balanced}
	symmetric     = proof.World{Hops: 3, Only: proof.Symmetric}
)

// where returns the world after a change of variables. The bindings apply in order.
func where(w proof.World, bindings ...string) proof.World {
	w.Bind = strings.Join(bindings, "\n")
	return w
}

// formulaClaims has one claim for each equation. The names on the left of an
// identity are those of pgf/paper.sheet, and names that start with chain_ come
// from the Markov chain. chain_step - g is zero in the stationary state, so an
// equation that equals it times a factor holds there.
func formulaClaims() []Claim {
	claim := func(id, reference, statement string, identities ...[]proof.Identity) Claim {
		return Claim{ID: id, Reference: reference, Statement: statement, identities: slices.Concat(identities...)}
	}
	return []Claim{
		claim("success", "(Section II)", "ps is the probability that a packet sent alone moves on.",
			anyTwo.Identities("~lambda*ps = chain_next(1, 0, 0, 1)"),
			anyThree.Identities("~lambda*ps_1 = chain_next(1, 0, 0, 0, 1, 1)", "ps_2 = chain_next(0, 1, 0, 1, 0, 1)")),
		claim("arrivals", "(Section III)", "f is the generating function of the arrivals in a slot.",
			anyTwo.Identities("f(x) = chain_next(0, 0, x, x2)")),
		claim("eq4", "(4)", "The two-hop functional equation is one slot of the chain.",
			anyTwo.Identities("right4(x, x2) = chain_step(x, x2)")),
		claim("eq5", "(5)", "The mean delay of two symmetric hops.",
			stationaryTwo.Identities("D2 = chain_delay")),
		claim("eq6", "(6)", "The two-hop saturation throughput: the chain's drift is λ minus it.",
			anyTwo.Identities("tau2 = chain_throughput", "lambda - tau2 = chain_drift")),
		claim("eq7", "(7)", "g is linear in the relay's variable.",
			anyTwo.Identities("right7(x, x2) = g(x, x2)")),
		claim("eq8", "(8)", "The functional equation with (7) substituted.",
			anyTwo.Identities("f(x)*(right8(x, x2) - left8(x, x2)) = chain_step(x, x2) - g(x, x2)")),
		claim("system2", "(after 8)", "The two equations at x2 = 0 and x2 = 1.",
			anyTwo.Identities(
				"right8a(x) - left8a(x) = chain_step(x, 0) - g(x, 0)",
				"left8b(x) - right8b(x) = chain_step(x, 1) - g(x, 1)")),
		claim("eq9", "(9)", "The generating function g(x, 0) of two hops.",
			stationaryTwo.Identities("g_x0(x) = g(x, 0)")),
		claim("eq10", "(10)", "The generating function g(x, 1) of two hops.",
			stationaryTwo.Identities("g_x1(x) = g(x, 1)")),
		claim("g00", "(after 10)", "The probability that two hops are empty.",
			stationaryTwo.Identities("g00 = chain_empty")),
		claim("eq11", "(11)", "The delay from the derivative of (10) and from g(1, 0).",
			stationaryTwo.Identities("D2_queues = chain_delay")),
		claim("special2", "(after 11)", "The two-hop throughput written out, and with p20 = 0.",
			anyTwo.Identities("tau2_text = chain_throughput"),
			anyTwo.With(proof.NoP20).Identities("tau2_short = chain_throughput")),
		claim("eq12", "(12)", "The three-hop functional equation is one slot of the chain.",
			anyThree.Identities("right12(x, x2, x3) = chain_step(x, x2, x3)")),
		claim("eq13", "(13)", "a, b, c and d describe a slot from each pattern of senders.",
			anyThree.Identities(
				"f(x)*a(x3) = chain_next(0, 0, 1, x, x2, x3)",
				"f(x)*b(x2, x3) = chain_next(0, 1, 0, x, x2, x3)",
				"f(x)*x*c(x, x2, x3) = chain_next(1, 0, 0, x, x2, x3)",
				"f(x)*x*d(x, x2, x3) = chain_next(1, 0, 1, x, x2, x3)")),
		claim("eq14", "(14)", "The mean delay of any three hops, given C.",
			balancedThree.Identities("D3 = chain_delay")),
		claim("eq15", "(15)", "The saturation throughput of any three hops: the chain's drift is λ minus it.",
			anyThree.Identities("tau3 = chain_throughput", "lambda - tau3 = chain_drift")),
		claim("eq16", "(16)", "K11 is the numerator of g(x, 1, 1).",
			balancedThree.Identities("K11(x)*f(x)^4/chain_det(x) = g(x, 1, 1)/chain_empty")),
		claim("eq17", "(17)", "K01 is the numerator of g(x, 0, 1).",
			balancedThree.Identities("K01(x)*f(x)^4/chain_det(x) = g(x, 0, 1)/chain_empty")),
		claim("eq18", "(18)", "K10 is the numerator of g(x, 1, 0).",
			balancedThree.Identities("K10(x)*f(x)^4/chain_det(x) = g(x, 1, 0)/chain_empty")),
		claim("eq19", "(19)", "K is the determinant of the chain's balance equations, over f⁴.",
			anyThree.Identities("K(x)*f(x)^4 = chain_det(x)")),
		claim("eq20", "(20)", "C is P(only the last relay holds a packet) over P(empty).",
			anyThree.Identities("right20 = C")),
		claim("eq21", "(21)", "g is linear in each relay's variable.",
			anyThree.Identities("right21a(x, x2, x3) = g(x, x2, x3)", "right21b(x, x2, x3) = g(x, x2, x3)")),
		claim("eq22", "(22)", "The functional equation with (21) substituted.",
			anyThree.Identities("right22(x, x2, x3) = chain_step(x, x2, x3)")),
		claim("eq23", "(23)", "Equation (22) at x2 = 0, x3 = 1.",
			anyThree.Identities("f(x)*(left23(x) - right23(x)) = chain_step(x, 0, 1) - g(x, 0, 1)")),
		claim("eq24", "(24)", "Equation (22) at x2 = 1, x3 = 0.",
			anyThree.Identities("f(x)*(left24(x) - right24(x)) = chain_step(x, 1, 0) - g(x, 1, 0)")),
		claim("eq25", "(25)", "Equation (22) at x2 = 0, x3 = 0.",
			anyThree.Identities("f(x)*(left25(x) - right25(x)) = chain_step(x, 0, 0) - g(x, 0, 0)")),
		claim("eq26", "(26)", "Equation (22) at x2 = 1, x3 = 1.",
			anyThree.Identities("f(x)*(left26(x) - right26(x)) = chain_step(x, 1, 1) - g(x, 1, 1)")),
		claim("eq27", "(27)", "The ratios of determinants are the generating functions, with K00 by Cramer's rule.",
			balancedThree.Identities(
				"g_x11(x) = g(x, 1, 1)", "g_x10(x) = g(x, 1, 0)", "g_x01(x) = g(x, 0, 1)", "g_x00(x) = g(x, 0, 0)")),
		claim("eq28", "(28)", "The probability that three hops are empty, given C.",
			balancedThree.Identities("g000 = chain_empty")),
		claim("eq29", "(29)", "The derivative of K at 1.", anyThree.Identities("right29 = K'(1)")),
		claim("eq30", "(30)", "The derivative of K11 at 1.", anyThree.Identities("right30 = K11'(1)")),
		claim("eq31", "(31)", "The mean source queue, given C.", balancedThree.Identities("Q1 = chain_queue_1")),
		claim("eq32", "(32)", "The mean relay queues in each printed form, given C.",
			balancedThree.Identities("Q2 = chain_queue_2", "Q2_a = chain_queue_2", "Q2_b = chain_queue_2",
				"Q3 = chain_queue_3", "Q3_a = chain_queue_3", "Q3_b = chain_queue_3")),
		claim("eq33", "(33)", "The saturation throughput of three symmetric hops.",
			symmetric.Identities("tau3_symmetric = chain_throughput")),
		claim("special3", "(after 33)", "That throughput with p20 = 0, and with p11 = 0 too.",
			symmetric.With(proof.NoP20).Identities("tau3_short = chain_throughput"),
			symmetric.With(proof.NoP20|proof.NoP11).Identities("tau3_alone = chain_throughput")),
		claim("boundary", "(before 34)", "The boundary equation is the balance of the empty state.",
			symmetric.Identities("~lambda*(left_boundary - right_boundary) = chain_step(0, 0, 0) - g(0, 0, 0)")),
		claim("eq34", "(34)", "The approximation of C follows from the boundary equation with g001 = g010.",
			symmetric.With(proof.SameRelays).Identities("g(0, 0, 1) = g(0, 1, 0)",
				"~lambda*(p10 + p20)*(C - C_approx)*g(0, 0, 0) = chain_step(0, 0, 0) - g(0, 0, 0)"),
			anyThree.With(proof.SameRelays).Identities(
				"~lambda*(p10_3 + p20_2)*(C - C_general)*g(0, 0, 0) = chain_step(0, 0, 0) - g(0, 0, 0)")),
		claim("channel", "(Section IV)", "The link probabilities of an evenly spaced line, and its end-to-end SNR.",
			proof.EvenChannel.Identities("P10 = p10", "P20 = p20", "P11 = p11",
				"exp(-(2/3)^alpha*theta/gamma_tot) = p20")),
		claim("eq35", "(35)", "The link probabilities for any relay positions.",
			proof.UnevenChannel.Identities(
				"P10_1 = p10_1", "P20_1 = p20_1", "P10_2 = p10_2", "P20_2 = p20_2", "P10_3 = p10_3", "P11_1 = p11")),
		claim("eq36", "(36)", "The three-hop saturation throughput, written in link probabilities.",
			anyThree.Identities("tau3_links = chain_throughput")),
	}
}
