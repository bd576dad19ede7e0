package chainfile_test

import (
	"testing"

	"relayproof/cmd/verify/internal/chainfile"
)

// The outcomes for a chain of two states, without names and with them.
const (
	twoStates = "[[3/5 2/5] [3/10 7/10]] | "
	upDown    = "up>up:3/5 up>down:2/5 down>up:3/10 down>down:7/10 | "
)

var fortran = map[string]string{
	"  0.6000D+00  0.4000D+00\r\n  0.3000D+00  0.7000D+00\r\n": twoStates,
	"6,0D-01;4,0D-01\n3,0D-01;7,0D-01":                         twoStates,
	"[[.6d0, 4.d-1], [.3d0, .7d0]]":                            twoStates,
	"6D-1,4D-1\n3D-1,7D-1":                                     twoStates,
	"2 4\n0 0 6.0D-1\n0 1 4D-1\n1 0 .3D0\n1 1 .7D0":            twoStates,
	"0D0 1D0\n1D0 0D0":                                         "[[0/1 1/1] [1/1 0/1]] | ",
	",up,down\nup,6.0D-01,4.0D-01\ndown,3.0D-01,7.0D-01":       upDown,

	"from,to,p\n1D2,D3,1.0D0\nD3,100,1D0": "1D2>D3:1 D3>100:1 100>100:1 | ",
	"1D0 1D-2 1\n1D-2 1D0 1":              "1D0>1D-2:1 1D-2>1D0:1 | ",
	"1D2,0,1\nD3,1,0":                     "1D2>D3:1 D3>1D2:1 | ",
	"from,to,p\n1.0D2,100,1":              "1.0D2>100:1 100>100:1 | ",
	",1D0,b\n1D0,.5,.5\nb,1D0,0":          `error: line 3: cell 2, "1D0"`,
	"6.0D-01 3.0D-01\n0 1":                "error: line 1: row 0 sums to 0.9",
	"6D-1 3D-1\n3D-1 7D-1":                "error: line 1: row 0 sums to 0.9",
	"1.0D-99999 1\n0 1":                   "exponent",
}

func TestFortranExponents(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, fortran)
	// The last column is no text beside a square of numbers.
	checkOutcomes(t, chainfile.Options{Continuous: true}, map[string]string{
		"0 1 5D-1\n1 0 2D0": "0>1:1/2 1>0:2 | ",
	})
}
