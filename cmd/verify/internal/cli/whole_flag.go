package cli

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"relayproof/arith"
)

// WholeFlag is a whole number from 0, which may be written as 1e6.
type WholeFlag struct {
	Value, Most int64
	// Instead is the remedy for a number that is too large.
	Instead string
}

func (f *WholeFlag) String() string { return strconv.FormatInt(f.Value, 10) }
func (f *WholeFlag) Type() string   { return "count" }

func (f *WholeFlag) Set(text string) error {
	r, err := arith.ParseRat(text)
	if err != nil || !r.IsInt() || r.Sign() < 0 {
		return errors.New("give a whole number from 0")
	}
	if r.Num().Cmp(big.NewInt(f.Most)) > 0 {
		return fmt.Errorf("give at most %.0g; %s", float64(f.Most), f.Instead)
	}
	f.Value = r.Num().Int64()
	return nil
}
