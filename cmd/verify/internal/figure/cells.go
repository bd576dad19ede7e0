package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// cells draws a map. Each cell prints its value, so it needs no colour bar, and the largest is boxed.
type cells struct{ Panel }

func (p Panel) addCells(axes *plot.Plot) {
	var columns, rows plot.ConstantTicks
	for k, point := range p.Series[0].Points {
		columns = append(columns, plot.Tick{Value: float64(k), Label: strconv.FormatFloat(point.X, 'g', -1, 64)})
	}
	for k, s := range p.Series {
		rows = append(rows, plot.Tick{Value: float64(k), Label: s.Name})
	}
	spanCells(&axes.X, columns)
	spanCells(&axes.Y, rows)
	axes.Add(cells{p})
}

// spanCells fits the axis to cells of size 1, one centred on each tick.
func spanCells(axis *plot.Axis, ticks plot.ConstantTicks) {
	axis.Tick.Marker = ticks
	axis.Min, axis.Max = -0.5, float64(len(ticks))-0.5
}

// Worst returns the series and point of the value that is largest in size.
func (p Panel) Worst() (worst Series, at Point) {
	for _, s := range p.Series {
		for _, point := range s.Points {
			if math.Abs(point.Y.Float) > math.Abs(at.Y.Float) {
				worst, at = s, point
			}
		}
	}
	return worst, at
}

func (m cells) Plot(c draw.Canvas, axes *plot.Plot) {
	toX, toY := axes.Transforms(&c)
	label := axes.X.Tick.Label
	label.Font = sans(8)
	label.XAlign, label.YAlign = draw.XCenter, draw.YCenter
	_, worst := m.Worst()
	deepest, _ := m.plotted(worst.Y)
	var box []vg.Point
	for row, s := range m.Series {
		for column, point := range s.Points {
			value, _ := m.plotted(point.Y)
			x, y := float64(column), float64(row)
			outline := rectangle(toX(x-0.5), toX(x+0.5), toY(y-0.5), toY(y+0.5))
			c.FillPolygon(shade(value/math.Abs(deepest)), outline)
			c.FillText(label, vg.Point{X: toX(x), Y: toY(y)}, cellText(value))
			if point == worst {
				box = slices.Concat(outline, outline[:1])
			}
		}
	}
	c.StrokeLines(draw.LineStyle{Color: color.Black, Width: 1.5}, box)
}

// shade runs from blue at -1 through white to orange at 1. The root keeps small shares visible.
func shade(share float64) color.RGBA {
	deepest := color.RGBA{R: 235, G: 145, B: 55}
	if share < 0 {
		deepest = color.RGBA{R: 85, G: 160, B: 225}
	}
	depth := math.Sqrt(math.Abs(share))
	tint := func(full uint8) uint8 { return 255 - uint8(float64(255-full)*depth) }
	return color.RGBA{R: tint(deepest.R), G: tint(deepest.G), B: tint(deepest.B), A: 255}
}

// cellText has two significant digits, or one for a tiny value.
func cellText(value float64) string {
	if math.Abs(value) < 1e-3 {
		return strconv.FormatFloat(value, 'e', 0, 64)
	}
	exponent := int(math.Floor(math.Log10(math.Abs(value))))
	return strconv.FormatFloat(value, 'f', max(0, 1-exponent), 64)
}
