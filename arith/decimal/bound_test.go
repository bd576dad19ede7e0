package decimal_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
)

func ExampleBound() {
	compute := func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (decimal.Number, error) {
		return number(arith.PowInt(f, f.FromRat(big.NewRat(1, 3)), 1000)), nil
	}
	fmt.Println(decimal.Bound(12, compute))
	// Output: 7.56389132310e-478 <nil>
}

// bound prints centre ± radius, and then an exact value, which must not hide a failure.
func bound(centre, radius string, digits int) (decimal.Number, error) {
	compute := func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (decimal.Number, error) {
		b := f.FromRat(testkit.Rat(centre)).Widen(*f.FromRat(testkit.Rat(radius)))
		n := number(&b)
		number(f.FromInt(1))
		return n, nil
	}
	return decimal.Bound(digits, compute)
}

func TestBoundPrintsTheDigitsThatSettle(t *testing.T) {
	for _, c := range []struct {
		centre, radius string
		digits         int
		want           string
	}{
		{"1/3", "1e-20", 12, "0.333333333333"},
		{"1/3", "1e-6", 12, "0.33333"},
		{"0.125", "1e-20", 2, "0.125"},
		{"1e-300", "1e-303", 12, "1.0e-300"},
	} {
		if got, err := bound(c.centre, c.radius, c.digits); got.Text != c.want || got.Bound != "" {
			t.Errorf("%s ± %s gave %+v, %v", c.centre, c.radius, got, err)
		}
	}
}

func TestBoundCallsAValueNegligibleOnlyBelow1e239(t *testing.T) {
	if got, err := bound("1e-241", "9e-240", 12); got.Text != "0" || got.Bound != "1e-239" {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, c := range [][2]string{{"0", "1.1e-239"}, {"2e-143", "2e-143"}, {"0.5", "0.2"}} {
		if got, err := bound(c[0], c[1], 12); !errors.Is(err, arith.ErrPrecision) {
			t.Errorf("%v gave %+v, %v", c, got, err)
		}
	}
}

func TestBoundRefusesTheWholeLine(t *testing.T) {
	quotient := func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (decimal.Number, error) {
		return number(f.Quo(f.FromInt(1), f.FromInt(0))), nil
	}
	if got, err := decimal.Bound(12, quotient); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestChooseNamesARemedyThatCanWork(t *testing.T) {
	hopeless := func(method decimal.Method) (decimal.Method, error) {
		if method == decimal.Float64 {
			return method, arith.ErrPrecision
		}
		return method, nil
	}
	for _, c := range []struct {
		method   decimal.Method
		possible bool
		want     string
	}{
		{decimal.Auto, true, "certified <nil>"},
		{decimal.Float64, true, "use the certified method"},
		{decimal.Auto, false, "too large to certify"},
	} {
		_, method, err := decimal.Choose(decimal.Request{Method: c.method, Digits: 12}, false, c.possible, hopeless)
		if got := fmt.Sprint(method, " ", err); !strings.Contains(got, c.want) {
			t.Errorf("%+v gave %s", c, got)
		}
	}
}
