package slot

import "context"

// DeriveByPotentials uses them even where generating functions would do.
func (m *Model) DeriveByPotentials(ctx context.Context) (Derivation, error) {
	d, err := m.deriveByPotentials(ctx, nil, 10)
	if err != nil {
		return Derivation{}, err
	}
	return d.result, nil
}
