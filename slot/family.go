package slot

import (
	"context"
	"fmt"

	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/search"
)

// family looks for the given number of stable points, or fewer in a large model.
func (m *Model) family(ctx context.Context, stablePoints int) (*numeric.Family, numeric.Sample, error) {
	isZero, err := m.zeroTest(m.free)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; fix some of the parameters by setting them", err)
	}
	states, err := m.explore(ctx, isZero)
	if err != nil {
		return nil, nil, err
	}
	s, err := numeric.NewFamily(states, m.free)
	if err != nil {
		return nil, nil, located(err)
	}
	found, err := search.Sample(ctx, s, stablePoints)
	if err != nil || len(found) == 0 {
		return s, nil, err
	}
	return s, found, located(s.Survey(found[0]))
}
