package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"relayproof/arith/decimal"
)

type style struct {
	color  color.RGBA
	dashes []vg.Length
	marker draw.GlyphDrawer
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var styles = []style{
	{color.RGBA{0, 0, 0, 255}, nil, draw.RingGlyph{}},
	{color.RGBA{0, 114, 178, 255}, []vg.Length{7, 2}, draw.SquareGlyph{}},
	{color.RGBA{213, 94, 0, 255}, []vg.Length{3, 2}, draw.TriangleGlyph{}},
	{color.RGBA{0, 158, 115, 255}, []vg.Length{7, 2, 1.5, 2}, draw.CrossGlyph{}},
	{color.RGBA{204, 121, 167, 255}, []vg.Length{1.5, 1.5}, draw.PyramidGlyph{}},
	{color.RGBA{230, 159, 0, 255}, []vg.Length{11, 4}, draw.CircleGlyph{}},
	{color.RGBA{86, 180, 233, 255}, []vg.Length{4, 2, 1, 2, 1, 2}, draw.BoxGlyph{}},
}

// styleOf pairs the colours with other dashes and markers each time that they come round again.
func styleOf(index int) style {
	round := index / len(styles)
	s := styles[(index+round)%len(styles)]
	s.color = styles[index%len(styles)].color
	return s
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

// addCurves returns what the legend shows for each name.
func (p Panel) addCurves(axes *plot.Plot) (map[string][]plot.Thumbnailer, error) {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	if p.Band != [2]float64{} {
		axes.Add(band(p.Band))
	}
	axes.Add(grid)
	thumbnails := map[string][]plot.Thumbnailer{}
	for _, s := range p.Series {
		if drawn := p.addSeries(axes, s); len(drawn) > 0 {
			thumbnails[s.Name] = append(thumbnails[s.Name], drawn...)
		}
	}
	if len(thumbnails) == 0 {
		return nil, fmt.Errorf("there is no value of %q to plot; it needs one that is finite and below 1e300", p.YLabel)
	}
	p.frame(axes)
	return thumbnails, nil
}

func (p Panel) addSeries(axes *plot.Plot, s Series) (drawn []plot.Thumbnailer) {
	style := styleOf(s.Style)
	solved, simulated := p.coordinates(s)
	marked := simulated.XYs
	if len(solved) > 1 {
		line := &plotter.Line{
			XYs:       solved,
			LineStyle: draw.LineStyle{Color: style.color, Width: 1.2, Dashes: style.dashes},
		}
		axes.Add(line)
		drawn = append(drawn, line)
	}
	const mostMarked = 60
	if len(solved) == 1 || p.Marked && len(solved) <= mostMarked { // one point makes no line
		marked = slices.Concat(solved, marked)
	}
	if p.Joined && len(simulated.XYs) > 1 {
		axes.Add(&plotter.Line{XYs: simulated.XYs, LineStyle: draw.LineStyle{Color: style.color, Width: 0.5}})
	}
	if len(marked) > 0 {
		markers := &plotter.Scatter{
			XYs:        marked,
			GlyphStyle: draw.GlyphStyle{Color: style.color, Radius: 3, Shape: style.marker},
		}
		bars := &plotter.YErrorBars{
			XYs:       simulated.XYs,
			YErrors:   simulated.YErrors,
			LineStyle: draw.LineStyle{Color: style.color, Width: 0.6},
			CapWidth:  3,
		}
		axes.Add(markers, bars)
		drawn = append(drawn, markers)
	}
	return drawn
}

// coordinates places the points that the axis can show.
func (p Panel) coordinates(s Series) (solved plotter.XYs, simulated intervals) {
	for _, point := range s.Points {
		if !p.shows(point) {
			continue
		}
		y, margin := p.plotted(point.Y)
		at := plotter.XY{X: point.X, Y: p.scaled(y)}
		if point.Y.Method != decimal.Simulated {
			solved = append(solved, at)
			continue
		}
		low := y - margin
		if p.LogY { // the interval may reach 0, so its bar stops a decade down
			low = max(low, y/10)
		}
		bar := struct{ Low, High float64 }{Low: at.Y - p.scaled(low), High: p.scaled(y+margin) - at.Y}
		simulated.XYs = append(simulated.XYs, at)
		simulated.YErrors = append(simulated.YErrors, bar)
	}
	return solved, simulated
}

// frame leaves a little room around the data, and marks the limit and the level.
func (p Panel) frame(axes *plot.Plot) {
	axes.X.Tick.Marker = plot.TickerFunc(evenTicks)
	axes.Y.Tick.Marker = plot.TickerFunc(evenTicks)
	if p.WholeX {
		axes.X.Tick.Marker = plot.TickerFunc(wholeTicks)
	}
	pad(&axes.Y)
	if p.LogY {
		axes.Y.Tick.Marker = plot.TickerFunc(logTicks)
	}
	mark := func(ends ...plotter.XY) {
		dotted := draw.LineStyle{Color: color.Gray{Y: 90}, Width: 1, Dashes: []vg.Length{1, 3}}
		axes.Add(&plotter.Line{XYs: ends, LineStyle: dotted})
	}
	if p.Limit > 0 {
		mark(plotter.XY{X: p.Limit, Y: axes.Y.Min}, plotter.XY{X: p.Limit, Y: axes.Y.Max})
	}
	pad(&axes.X)
	if p.Level > 0 {
		mark(plotter.XY{X: axes.X.Min, Y: p.scaled(p.Level)}, plotter.XY{X: axes.X.Max, Y: p.scaled(p.Level)})
	}
}

// band shades a range of the horizontal axis, from the bottom of the plot to its top.
type band [2]float64

func (b band) Plot(c draw.Canvas, axes *plot.Plot) {
	toX, _ := axes.Transforms(&c)
	c.FillPolygon(color.Gray{Y: 238}, rectangle(toX(b[0]), toX(b[1]), c.Min.Y, c.Max.Y))
}

func rectangle(left, right, bottom, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

func pad(axis *plot.Axis) {
	room := (axis.Max - axis.Min) / 30
	if room <= 1e-9*math.Abs(axis.Max)+1e-300 { // all values are as good as equal
		room = max(math.Abs(axis.Max)/20, 1e-9)
	}
	axis.Min -= room
	axis.Max += room
}
