package constraint

// Hurried gives up on boxes sooner, for tests of what must have no proof.
func (p *Prover) Hurried() *Prover {
	p.boxAllowance /= 100
	return p
}
