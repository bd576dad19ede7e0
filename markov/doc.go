// Package markov solves discrete-time Markov chains: finite ones ([Chain]),
// quasi-birth-death chains with infinitely many levels ([QBD]), and queues whose
// level can rise by many ([Queue]). [ContinuousChain] and [ContinuousQBD] take
// rates in place of probabilities. Besides its long run, a finite chain gives
// [Chain.FirstPassage] to a set of states, and the distribution [Chain.AfterSteps].
//
// States count from 0, rows sum to 1, and distributions are row vectors.
// Transient states, periods and several closed classes are all handled.
//
// The field decides what the answer is worth:
//
//   - [arith.Rat] gives exact fractions.
//   - ball.Field gives rigorous bounds, provided that the input balls contain a
//     stochastic matrix. When too few bits are left to go on, the error is
//     [arith.ErrPrecision]; decimal.Certify then tries again with more. A wide chain is
//     solved in float64 and refined, with its error proved from the residual.
//   - ball64.Field gives rigorous bounds too, on chains of a million states or
//     thousands of phases. It solves in float64, and proves the error afterwards
//     from the residual. Where it finds no bound, the error is [arith.ErrPrecision].
//   - poly.Field gives formulas. Every entry that is not identically zero counts
//     as positive, and a drift that is not constant counts as negative.
//   - [arith.Float] and [arith.Float64] round, and bound nothing. Float64 also
//     solves chains too large for elimination; see [Distribution.Uncertainty].
//
// Long calls stop when their context ends, and report progress to package task.
package markov
