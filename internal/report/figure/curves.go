package figure

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"relayproof/verify"
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var styles = []struct {
	color  color.RGBA
	dashes []vg.Length
	marker draw.GlyphDrawer
}{
	{color.RGBA{0, 0, 0, 255}, nil, draw.RingGlyph{}},
	{color.RGBA{0, 114, 178, 255}, []vg.Length{7, 2}, draw.SquareGlyph{}},
	{color.RGBA{213, 94, 0, 255}, []vg.Length{3, 2}, draw.TriangleGlyph{}},
	{color.RGBA{0, 158, 115, 255}, []vg.Length{7, 2, 1.5, 2}, draw.CrossGlyph{}},
	{color.RGBA{204, 121, 167, 255}, []vg.Length{1.5, 1.5}, draw.PyramidGlyph{}},
	{color.RGBA{230, 159, 0, 255}, []vg.Length{11, 4}, draw.CircleGlyph{}},
	{color.RGBA{86, 180, 233, 255}, []vg.Length{4, 2, 1, 2, 1, 2}, draw.BoxGlyph{}},
}

type intervals struct {
	plotter.XYs
	plotter.YErrors
}

func (p Panel) addCurves(axes *plot.Plot) (thumbnails map[string][]plot.Thumbnailer, err error) {
	grid, thumbnails := plotter.NewGrid(), map[string][]plot.Thumbnailer{}
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	axes.Add(grid)
	for _, s := range p.Series {
		var curve plotter.XYs
		var points intervals
		for _, point := range s.Points {
			switch y, margin, ok := p.plotted(point.Y); {
			case ok && point.Y.Method == verify.Simulated:
				below := margin
				if p.LogY {
					below = min(margin, 0.9*y)
				}
				points.XYs, points.YErrors = append(points.XYs, plotter.XY{X: point.X, Y: y}), append(points.YErrors, struct{ Low, High float64 }{below, margin})
			case ok:
				curve = append(curve, plotter.XY{X: point.X, Y: y})
			}
		}
		style := styles[s.Style%len(styles)]
		if len(curve) > 1 {
			line := &plotter.Line{XYs: curve, LineStyle: draw.LineStyle{Color: style.color, Width: 1.2, Dashes: style.dashes}}
			axes.Add(line)
			thumbnails[s.Name], curve = append(thumbnails[s.Name], line), nil
		}
		if marked := append(curve, points.XYs...); len(marked) > 0 {
			markers := &plotter.Scatter{XYs: marked, GlyphStyle: draw.GlyphStyle{Color: style.color, Radius: 3, Shape: style.marker}}
			axes.Add(markers, &plotter.YErrorBars{XYs: points.XYs, YErrors: points.YErrors, LineStyle: draw.LineStyle{Color: style.color, Width: 0.6}, CapWidth: 3})
			thumbnails[s.Name] = append(thumbnails[s.Name], markers)
		}
	}
	if len(thumbnails) == 0 {
		return nil, fmt.Errorf("there is no finite value of %q to plot; choose stable arrival rates above 0", p.YLabel)
	}
	p.frame(axes)
	return thumbnails, nil
}

// frame leaves a little room around the data, and marks the limit.
func (p Panel) frame(axes *plot.Plot) {
	pad := func(axis *plot.Axis) {
		room := max((axis.Max-axis.Min)/30, 1e-6*math.Abs(axis.Max), 1e-300)
		axis.Min, axis.Max = axis.Min-room, axis.Max+room
	}
	if p.LogY {
		axes.Y.Scale, axes.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		axes.Y.Min, axes.Y.Max = axes.Y.Min/1.2, axes.Y.Max*1.2
	} else {
		pad(&axes.Y)
	}
	if p.Limit > 0 {
		axes.Add(&plotter.Line{
			XYs:       plotter.XYs{{X: p.Limit, Y: axes.Y.Min}, {X: p.Limit, Y: axes.Y.Max}},
			LineStyle: draw.LineStyle{Color: color.Gray{Y: 90}, Width: 1, Dashes: []vg.Length{1, 3}},
		})
	}
	pad(&axes.X)
}

// logTicks labels 1, 2 and 5 in each decade over a short range, and at most eight powers of ten over a long one.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 0.8 {
		return plot.DefaultTicks{}.Ticks(low, high)
	}
	every := int(decades/8) + 1
	for power := int(math.Floor(math.Log10(low))); power <= int(math.Ceil(math.Log10(high))); power++ {
		for _, digit := range []float64{1, 2, 5} {
			if value := digit * math.Pow10(power); digit == 1 && power%every == 0 || decades < 3 {
				ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 4, 64)})
			}
		}
	}
	return ticks
}
