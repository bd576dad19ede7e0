package figure

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendLine     = vg.Length(14)
	legendTextSize = vg.Length(9.5)
	thumbnailWidth = vg.Length(24)
	legendColumns  = 3
)

// legend is names in a grid, read row by row.
type legend struct {
	names   []string
	columns int
}

// legend has each name once, since a curve and its simulated points share an
// entry. Long names get fewer columns.
func (p Panel) legend() legend {
	l := legend{columns: legendColumns}
	if p.Map || p.repeatsStyles() {
		return l
	}
	face := font.DefaultCache.Lookup(sans(legendTextSize), legendTextSize)
	for _, s := range p.Series {
		if s.Name == "" || slices.Contains(l.names, s.Name) || !slices.ContainsFunc(s.Points, p.shows) {
			continue
		}
		l.names = append(l.names, s.Name)
		entry := thumbnailWidth + face.Width(" "+s.Name+" ")
		l.columns = max(1, min(l.columns, int((width-3*margin)/entry)))
	}
	return l
}

// repeatsStyles reports whether there are more curves than a legend can tell apart.
func (p Panel) repeatsStyles() bool {
	return slices.ContainsFunc(p.Series, func(s Series) bool { return s.Style >= len(styles)*len(styles) })
}

func (l legend) height() vg.Length {
	rows := (len(l.names) + l.columns - 1) / l.columns
	return vg.Length(rows) * legendLine
}

// draw fills the bottom of the canvas.
func (l legend) draw(c draw.Canvas, thumbnails map[string][]plot.Thumbnailer) {
	for i, name := range l.names {
		entry := plot.NewLegend()
		entry.Left = true
		entry.TextStyle.Font = sans(legendTextSize)
		entry.ThumbnailWidth = thumbnailWidth
		entry.Add(name, thumbnails[name]...)
		row, column := vg.Length(i/l.columns), vg.Length(i%l.columns)
		left := column * c.Size().X / vg.Length(l.columns)
		bottom := l.height() - (row+1)*legendLine
		entry.Draw(draw.Crop(c, left, 0, bottom, 0))
	}
}
