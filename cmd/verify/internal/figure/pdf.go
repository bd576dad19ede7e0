package figure

import (
	"errors"
	"io"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text as outlines, since gonum's PDF text is Windows-1252, which has no Greek.
type pdfCanvas struct {
	*vgpdf.Canvas
	// err waits for WriteTo, since FillString cannot return it.
	err error
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	for i, letter := range text {
		// Measuring through the letter and back again counts the kerning before it.
		before := face.Width(text[:i]+string(letter)) - face.Width(string(letter))
		path, err := outline(face, letter, at.Add(vg.Point{X: before}))
		c.err = errors.Join(c.err, err)
		if len(path) > 0 {
			c.Fill(path)
		}
	}
}

func (c *pdfCanvas) WriteTo(out io.Writer) (int64, error) {
	if c.err != nil {
		return 0, c.err
	}
	return c.Canvas.WriteTo(out)
}

// outline is the shape of a letter whose baseline starts at origin.
func outline(face font.Face, letter rune, origin vg.Point) (path vg.Path, err error) {
	glyph, err := face.Face.GlyphIndex(nil, letter)
	if err != nil {
		return nil, err
	}
	// At this size the coordinates are the font's own units, with no rounding.
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	segments, err := face.Face.LoadGlyph(nil, glyph, em, nil)
	if err != nil {
		return nil, err
	}
	place := func(p fixed.Point26_6) vg.Point {
		upright := vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}
		return origin.Add(upright.Scale(face.Font.Size / vg.Length(em)))
	}
	for _, s := range segments {
		a, b, c := place(s.Args[0]), place(s.Args[1]), place(s.Args[2])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
		case sfnt.SegmentOpLineTo:
			path.Line(a)
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			path.CubeTo(twoThirds(path[len(path)-1].Pos, a), twoThirds(b, a), b)
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(a, b, c)
		}
	}
	return path, nil
}

func twoThirds(from, to vg.Point) vg.Point { return from.Add(to.Sub(from).Scale(2.0 / 3)) }
