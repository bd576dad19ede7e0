// Package verify is the judge. It holds the paper's claims, and compares the
// three witnesses: the printed formulas (pgf), the Markov chain (markov/line)
// and the simulator (sim). The command and the tests run the same [Claims].
package verify
