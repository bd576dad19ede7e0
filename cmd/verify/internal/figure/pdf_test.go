package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"testing"

	"relayproof/internal/testkit"
)

// printed is the PDF's page as poppler draws it, at the resolution of a PNG.
func printed(t *testing.T, pdf []byte) image.Image {
	t.Helper()
	if _, err := exec.LookPath("pdftoppm"); err != nil && os.Getenv("RELAYPROOF_NEED_TOOLS") != "1" {
		t.Skip("pdftoppm is not installed")
	}
	poppler := exec.CommandContext(t.Context(), "pdftoppm", "-r", "200", "-gray", "-png")
	poppler.Stdin = bytes.NewReader(pdf)
	page, err := poppler.Output()
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Must(png.Decode(bytes.NewReader(page)))
}

func darkerThan(picture image.Image, x, y int, level uint8) bool {
	return image.Pt(x, y).In(picture.Bounds()) && color.GrayModel.Convert(picture.At(x, y)).(color.Gray).Y < level
}

func inkNear(picture image.Image, x, y int) bool {
	for k := range 9 {
		if darkerThan(picture, x+k%3-1, y+k/3-1, 200) {
			return true
		}
	}
	return false
}

// strayInk counts the dark pixels of a that have no ink within a pixel of them in b.
func strayInk(a, b image.Image) (count int) {
	for y := range a.Bounds().Dy() {
		for x := range a.Bounds().Dx() {
			if darkerThan(a, x, y, 64) && !inkNear(b, x, y) {
				count++
			}
		}
	}
	return count
}

// The PNG's letters come from another rasteriser, which reads Unicode.
func TestPrintedPDFShowsGreekLetters(t *testing.T) {
	testkit.SkipIfShort(t)
	labelled := func(rate string) Panel {
		return Panel{XLabel: "rate " + rate, YLabel: "SNR γ", Series: []Series{curve("α = 3, θ = 3 dB", "1", "2")}}
	}
	page := printed(t, render(PDF, labelled("λ")))
	difference := func(p Panel) int {
		picture := testkit.Must(png.Decode(bytes.NewReader(render(PNG, p))))
		return strayInk(page, picture) + strayInk(picture, page)
	}
	const tolerance = 5
	if got := difference(labelled("λ")); got > tolerance {
		t.Errorf("the page and the PNG differ in %d pixels", got)
	}
	if got := difference(labelled("γ")); got <= tolerance {
		t.Errorf("a wrong letter changes only %d pixels, so the comparison is blind", got)
	}
}
