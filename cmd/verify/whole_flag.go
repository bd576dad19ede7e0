package main

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"relayproof/arith"
)

// wholeFlag is a whole number from 0, which may be written as 1e6.
type wholeFlag struct {
	value, most int64
	// instead is the remedy for a number that is too large.
	instead string
}

func (f *wholeFlag) String() string { return strconv.FormatInt(f.value, 10) }
func (f *wholeFlag) Type() string   { return "count" }

func (f *wholeFlag) Set(text string) error {
	r, err := arith.ParseRat(text)
	if err != nil || !r.IsInt() || r.Sign() < 0 {
		return errors.New("give a whole number from 0")
	}
	if r.Num().Cmp(big.NewInt(f.most)) > 0 {
		return fmt.Errorf("give at most %.0g; %s", float64(f.most), f.instead)
	}
	f.value = r.Num().Int64()
	return nil
}
