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
	axes.X.Tick.Marker, axes.X.Min, axes.X.Max = columns, -0.5, float64(len(columns))-0.5
	axes.Y.Tick.Marker, axes.Y.Min, axes.Y.Max = rows, -0.5, float64(len(rows))-0.5
	axes.Add(cells{p})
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
	label.Font, label.XAlign, label.YAlign = sans(8), draw.XCenter, draw.YCenter
	_, worst := m.Worst()
	largest, _, _ := m.plotted(worst.Y)
	var box []vg.Point
	for row, s := range m.Series {
		for column, point := range s.Points {
			value, _, _ := m.plotted(point.Y)
			x, y := float64(column), float64(row)
			outline := []vg.Point{{X: toX(x - 0.5), Y: toY(y - 0.5)}, {X: toX(x + 0.5), Y: toY(y - 0.5)}, {X: toX(x + 0.5), Y: toY(y + 0.5)}, {X: toX(x - 0.5), Y: toY(y + 0.5)}}
			depth := math.Sqrt(math.Abs(value / largest))
			c.FillPolygon(color.RGBA{255 - uint8(20*depth), 255 - uint8(110*depth), 255 - uint8(200*depth), 255}, outline)
			c.FillText(label, vg.Point{X: toX(x), Y: toY(y)}, cellText(value))
			if point == worst {
				box = slices.Concat(outline, outline[:1])
			}
		}
	}
	c.StrokeLines(draw.LineStyle{Color: color.Black, Width: 1.5}, box)
}

func cellText(value float64) string {
	if math.Abs(value) < 1e-3 {
		return strconv.FormatFloat(value, 'e', 0, 64)
	}
	return strconv.FormatFloat(value, 'f', max(0, 1-int(math.Floor(math.Log10(math.Abs(value))))), 64)
}
