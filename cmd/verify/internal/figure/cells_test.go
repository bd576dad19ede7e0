package figure

import "testing"

func TestOppositeSignsHaveOppositeHues(t *testing.T) {
	low, none, high := shade(-0.5), shade(0), shade(0.5)
	if low.B <= low.R || high.R <= high.B || none.R != 255 || none.G != 255 || none.B != 255 {
		t.Errorf("the shades are %v, %v and %v", low, none, high)
	}
}
