package report

import (
	"fmt"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Plot is a chart of lines.
type Plot struct {
	Name   string // for files
	Title  string
	X, Y   Axis
	Series []Series
	// Timed marks a plot of times, which differ from run to run.
	Timed bool
}

// Axis is linear unless Log is set. A log axis leaves out the points that are not positive.
type Axis struct {
	Label string
	Log   bool
}

// Series is one line of a plot, with its entry in the legend.
type Series struct {
	Label  string
	Points []Point
	// Marks are drawn as large stars in the line's colour.
	Marks  []Point
	Dashed bool
}

// Point is a place on a plot.
type Point struct{ X, Y float64 }

const (
	plotWidth, plotHeight = 9 * vg.Inch, 4.2 * vg.Inch
	margin                = 8
)

// WriteSVG draws the plot.
func (p Plot) WriteSVG(w io.Writer) error { return p.write(w, vgsvg.New(plotWidth, plotHeight)) }

// WritePNG draws the plot, finely enough for print.
func (p Plot) WritePNG(w io.Writer) error {
	return p.write(w, vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(plotWidth, plotHeight), vgimg.UseDPI(150))})
}

func (p Plot) write(w io.Writer, image vg.CanvasWriterTo) error {
	chart, legend, err := p.chart()
	if err != nil {
		return fmt.Errorf("plot %s: %w", p.Name, err)
	}
	// The legend stands beside the chart, where it can hide no line.
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	legendWidth := min(legend.Rectangle(canvas).Size().X+2*margin, plotWidth/2)
	chart.Draw(draw.Crop(canvas, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(canvas, plotWidth-legendWidth+margin, 0, 0, -4*margin))
	_, err = image.WriteTo(w)
	return err
}

func (p Plot) chart() (*plot.Plot, *plot.Legend, error) {
	chart, legend := plot.New(), plot.NewLegend()
	chart.Title.Text, chart.Title.Padding = oneLine(p.Title), margin
	legend.Top = true
	legend.Left = true
	legend.Padding = 4
	legend.TextStyle.Font.Size = 11
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	chart.Add(grid)
	for i, series := range p.Series {
		line, dots, err := plotter.NewLinePoints(p.drawable(series.Points))
		if err != nil {
			return nil, nil, err
		}
		marks, err := plotter.NewScatter(p.drawable(series.Marks))
		if err != nil {
			return nil, nil, err
		}
		ink, shape := seriesStyle(i)
		line.Color, line.Width = ink, 1.3
		if series.Dashed {
			line.Dashes = []vg.Length{4, 3}
		}
		dots.GlyphStyle = draw.GlyphStyle{Color: ink, Radius: 2.8, Shape: shape}
		marks.GlyphStyle = draw.GlyphStyle{Color: ink, Radius: 7, Shape: star{}}
		chart.Add(line, dots, marks)
		legend.Add(oneLine(series.Label), line, dots)
	}
	p.X.apply(&chart.X)
	p.Y.apply(&chart.Y)
	return chart, &legend, nil
}

func (p Plot) drawable(points []Point) plotter.XYs {
	var drawable plotter.XYs
	for _, point := range points {
		if p.X.holds(point.X) && p.Y.holds(point.Y) {
			drawable = append(drawable, plotter.XY(point))
		}
	}
	return drawable
}

// seriesStyle returns the colour and shape of a series. The colours are Okabe and
// Ito's, which colour-blind readers can tell apart.
func seriesStyle(series int) (color.Color, draw.GlyphDrawer) {
	inks := []color.RGBA{
		{R: 0, G: 114, B: 178, A: 255},
		{R: 213, G: 94, B: 0, A: 255},
		{R: 0, G: 158, B: 115, A: 255},
		{R: 204, G: 121, B: 167, A: 255},
		{R: 230, G: 159, B: 0, A: 255},
		{R: 86, G: 180, B: 233, A: 255},
		{R: 0, G: 0, B: 0, A: 255},
	}
	shapes := []draw.GlyphDrawer{
		draw.CircleGlyph{},
		draw.BoxGlyph{},
		draw.PyramidGlyph{},
		draw.RingGlyph{},
		draw.SquareGlyph{},
		draw.TriangleGlyph{},
	}
	return inks[series%len(inks)], shapes[series%len(shapes)]
}

type star struct{}

func (star) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	corners := make([]vg.Point, 10)
	for i := range corners {
		sin, cos := math.Sincos(float64(i) * math.Pi / 5)
		radius := style.Radius * (1 - 0.6*vg.Length(i%2))
		corners[i] = centre.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)})
	}
	c.FillPolygon(style.Color, corners)
}
