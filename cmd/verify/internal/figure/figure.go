// Package figure draws plots from plain data, with gonum/plot.
package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"relayproof/arith/decimal"
	"relayproof/sim"
)

// Figure is panels stacked in one column.
type Figure struct {
	// Name is the stem of its files.
	Name, Title, Caption string
	Panels               []Panel
}

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	// Key stands for the panel in stored data, if the Title does not.
	Key string
	// LogY plots the size of each value on a logarithmic axis, and Percent plots 100 times the value.
	LogY, Percent bool
	// Joined runs a thin line through simulated points, for where no solved curve leads the eye.
	Joined bool
	// Marked puts a marker on each solved point of a short curve, for values that exist only there.
	Marked bool
	// WholeX puts ticks only at whole numbers.
	WholeX bool
	// Map makes each series a row of cells, shaded by the sign and the size of their values.
	Map bool
	// Limit, if not zero, is marked by a dotted vertical line.
	Limit float64
	// Level, if not zero, is marked by a dotted horizontal line.
	Level float64
	// Band, if not zero, is a range of the horizontal axis to shade.
	Band   [2]float64
	Series []Series
}

// Series is one curve. Simulated points are markers with 95 % intervals, and the rest a line.
type Series struct {
	Name string
	// Key stands for the curve in stored data, if the Name does not.
	Key string
	// Style picks a colour together with a dash and a marker, so that colour is never the only signal.
	Style  int
	Points []Point
}

// Point is a value at an abscissa.
type Point struct {
	X float64
	Y decimal.Value
}

// Format is a file extension without its dot.
type Format string

const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
)

// FormatOf returns the format that a file name, or a bare extension, asks for.
func FormatOf(name string) (Format, error) {
	extension := filepath.Ext("." + name) // the dot makes a bare extension one
	format := Format(strings.ToLower(strings.TrimPrefix(extension, ".")))
	if format != SVG && format != PDF && format != PNG {
		return "", fmt.Errorf("%.80q names no figure format; use svg, pdf or png", name)
	}
	return format, nil
}

const (
	width       = 6.2 * vg.Inch
	panelHeight = 3.5 * vg.Inch
	margin      = vg.Length(8)
)

// sans has the metrics of Arial, which stands in for it where an SVG viewer lacks it.
func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// Render draws the figure. SVG and PNG are the same bytes on every run.
func (f Figure) Render(format Format) ([]byte, error) {
	var height vg.Length
	for _, p := range f.Panels {
		height += p.height()
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case PDF:
		canvas = &pdfCanvas{Canvas: vgpdf.New(width, height)}
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	case SVG:
		canvas = vgsvg.New(width, height)
	}
	rest := draw.New(canvas)
	rest.SetColor(color.White)
	rest.Fill(rest.Path())
	for _, p := range f.Panels {
		if err := p.draw(draw.Crop(rest, margin, -2*margin, rest.Size().Y-p.height()+margin, -margin)); err != nil {
			return nil, err
		}
		rest = draw.Crop(rest, 0, 0, 0, -p.height())
	}
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	if format == SVG {
		return withFallbackFonts(out.Bytes()), nil
	}
	return out.Bytes(), nil
}

func withFallbackFonts(svg []byte) []byte {
	const family = "font-family:Liberation Sans"
	return bytes.ReplaceAll(svg, []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
}

func (p Panel) height() vg.Length { return panelHeight + p.legend().height() }

// plotted returns a value as printed, so that a figure follows from its CSV alone.
func (p Panel) plotted(v decimal.Value) (y, margin float64) {
	y, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		y = v.Float
	}
	if v.Method == decimal.Simulated {
		margin = sim.Estimate{StandardError: v.Error}.Margin()
	}
	if p.Percent {
		y, margin = 100*y, 100*margin
	}
	if p.LogY {
		y = math.Abs(y)
	}
	return y, margin
}

// draw keeps the legend in a strip of its own below the axes, where it can hide no data.
func (p Panel) draw(c draw.Canvas) error {
	axes := plot.New()
	axes.Title.Text, axes.X.Label.Text, axes.Y.Label.Text = p.Title, p.XLabel, p.YLabel
	axes.Title.TextStyle.Font = sans(12)
	axes.Title.Padding = 6
	for _, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		axis.Label.TextStyle.Font = sans(11)
		axis.Label.Padding = 3
		axis.Tick.Label.Font = sans(10)
	}
	if p.Map {
		p.addCells(axes)
		axes.Draw(c)
		return nil
	}
	thumbnails, err := p.addCurves(axes)
	if err != nil {
		return err
	}
	key := p.legend()
	axes.Draw(draw.Crop(c, 0, 0, key.height()+4, 0))
	key.draw(c, thumbnails)
	return nil
}
