package markov

import (
	"context"

	"relayproof/arith"
)

// Rate returns the matrix R, and the row sums of I + R + R² + ….
func (l *Levels[T]) Rate(ctx context.Context) (rate arith.Matrix[T], sums []T, err error) {
	rate = l.rate().Clone()
	powers, err := sumOfPowers(ctx, l.f, rate, nil)
	if err != nil {
		return nil, nil, err
	}
	return rate, powers.RowSums(l.f), nil
}
