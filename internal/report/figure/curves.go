package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"relayproof/arith/decimal"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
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

// scaled takes the logarithm itself, since gonum's log axis misplaces its label.
func (p Panel) scaled(y float64) float64 {
	if p.LogY {
		return math.Log10(y)
	}
	return y
}

func (p Panel) addCurves(axes *plot.Plot) (thumbnails map[string][]plot.Thumbnailer, err error) {
	grid, thumbnails := plotter.NewGrid(), map[string][]plot.Thumbnailer{}
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	axes.Add(grid)
	for _, s := range p.Series {
		var curve plotter.XYs
		var points intervals
		for _, point := range s.Points {
			y, margin, ok := p.plotted(point.Y)
			at := plotter.XY{X: point.X, Y: p.scaled(y)}
			if ok && point.Y.Method == decimal.Simulated {
				low := y - margin
				if p.LogY {
					low = max(low, y/10)
				}
				points.XYs, points.YErrors = append(points.XYs, at), append(points.YErrors, struct{ Low, High float64 }{at.Y - p.scaled(low), p.scaled(y+margin) - at.Y})
			} else if ok {
				curve = append(curve, at)
			}
		}
		style := styles[s.Style%len(styles)]
		if len(curve) > 1 {
			line := &plotter.Line{XYs: curve, LineStyle: draw.LineStyle{Color: style.color, Width: 1.2, Dashes: style.dashes}}
			axes.Add(line)
			thumbnails[s.Name], curve = append(thumbnails[s.Name], line), nil
		}
		if marked := slices.Concat(curve, points.XYs); len(marked) > 0 {
			markers := &plotter.Scatter{XYs: marked, GlyphStyle: draw.GlyphStyle{Color: style.color, Radius: 3, Shape: style.marker}}
			axes.Add(markers, &plotter.YErrorBars{XYs: points.XYs, YErrors: points.YErrors, LineStyle: draw.LineStyle{Color: style.color, Width: 0.6}, CapWidth: 3})
			thumbnails[s.Name] = append(thumbnails[s.Name], markers)
		}
	}
	if len(thumbnails) == 0 {
		return nil, fmt.Errorf("there is no value of %q to plot; it needs one that is finite and below 1e300", p.YLabel)
	}
	p.frame(axes)
	return thumbnails, nil
}

// frame leaves a little room around the data, and marks the limit.
func (p Panel) frame(axes *plot.Plot) {
	pad := func(axis *plot.Axis) {
		room := (axis.Max - axis.Min) / 30
		if room <= 1e-9*math.Abs(axis.Max)+1e-300 {
			room = max(math.Abs(axis.Max)/20, 1e-9)
		}
		axis.Min, axis.Max, axis.Tick.Marker = axis.Min-room, axis.Max+room, plot.TickerFunc(evenTicks)
	}
	if pad(&axes.Y); p.LogY {
		axes.Y.Tick.Marker = plot.TickerFunc(logTicks)
	}
	if p.Limit > 0 {
		axes.Add(&plotter.Line{
			XYs:       plotter.XYs{{X: p.Limit, Y: axes.Y.Min}, {X: p.Limit, Y: axes.Y.Max}},
			LineStyle: draw.LineStyle{Color: color.Gray{Y: 90}, Width: 1, Dashes: []vg.Length{1, 3}},
		})
	}
	pad(&axes.X)
}

// evenTicks labels about six round values. gonum's default often gives only two.
func evenTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow10(int(math.Floor(math.Log10((high - low) / 8))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(factor*step) <= 8 {
			step *= factor
			break
		}
	}
	for k := int64(math.Ceil(low / step)); float64(k)*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: float64(k) * step, Label: strconv.FormatFloat(float64(k)*step, 'g', 12, 64)})
	}
	return ticks
}

// logTicks, on an axis of logarithms, labels 1, 2 and 5 in each decade over a
// short range, and at most eight powers of ten over a long one.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := high - low
	if decades < 1 {
		ticks = evenTicks(math.Pow(10, low), math.Pow(10, high))
	}
	for power := int(math.Floor(low)); power <= int(high)+1 && decades >= 1; power++ {
		for _, digit := range []float64{1, 2, 5} {
			if value := digit * math.Pow10(power); digit == 1 && power%(int(decades/8)+1) == 0 || decades < 3 {
				ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 4, 64)})
			}
		}
	}
	for i := range ticks {
		ticks[i].Value = math.Log10(ticks[i].Value)
	}
	return slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
}
