package constraint

import "slices"

// Union holds where one of its systems does. With none it holds nowhere.
type Union []System

// With adds constraints to the front of each system.
func (u Union) With(first System) (joined Union) {
	for _, s := range u {
		joined = append(joined, first.With(s...))
	}
	return joined
}

// IsEmptyIn reports that a system is proved to hold nowhere in a domain.
func (p *Prover) IsEmptyIn(domain Union, s System) bool {
	return !slices.ContainsFunc(domain, func(part System) bool { return !p.IsEmpty(part.With(s...)) })
}

// Outside returns where a system holds and a union does not, less the parts that are proved empty.
// The union's products must have values throughout the cube.
func (p *Prover) Outside(within System, u Union) (rest Union) {
	if p.IsEmpty(within) {
		return nil
	}
	if len(u) == 0 {
		return Union{within}
	}
	for k, c := range u[0] {
		rest = append(rest, p.Outside(within.With(u[0][:k]...).With(c.Not()), u[1:])...)
	}
	return rest
}

// Simplified returns a union that holds at the same points of a domain, with no constraint or system that is proved to
// be needless. It needs what [Prover.Outside] does.
func (p *Prover) Simplified(domain System, u Union) Union {
	isWithin := func(s System, others Union) bool { return p.Outside(domain.With(s...), others) == nil }
	u = slices.DeleteFunc(slices.Clone(u), func(s System) bool { return isWithin(s, nil) })
	for k := range u {
		for c := range slices.Backward(u[k]) {
			if wider := slices.Delete(slices.Clone(u[k]), c, c+1); isWithin(wider, u) {
				u[k] = wider
			}
		}
	}
	for k := range slices.Backward(u) {
		if others := slices.Delete(slices.Clone(u), k, k+1); isWithin(u[k], others) {
			u = others
		}
	}
	// Callers take only nil for a union that holds nowhere.
	return append(Union(nil), u...)
}
