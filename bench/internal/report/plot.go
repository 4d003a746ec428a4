package report

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/viewfront/viewfront/bench/internal/results"
)

var (
	oursColor = color.RGBA{0x1f, 0x6f, 0xb2, 0xff}
	peerColor = color.RGBA{0xb4, 0xb9, 0xc0, 0xff}
	sans      = font.Font{Typeface: "Liberation", Variant: "Sans"}
)

// whiskers are the quartiles of each bar.
type whiskers struct {
	plotter.XYs
	plotter.XErrors
}

// panel draws one load as a bar for each contender, the best on top.
func panel(run results.Run, l results.Load) (*plot.Plot, error) {
	series, _, _ := ofKind(run, l.Kind)
	series = slices.DeleteFunc(series, func(s *results.Series) bool { return s.Load != l })
	unit := l.Kind.Main()
	slices.SortStableFunc(series, func(a, b *results.Series) int { return cmp.Compare(b.Median(unit), a.Median(unit)) })

	p := plot.New()
	p.Title.Text, p.X.Label.Text = l.Name(), "million operations a second"
	value := func(ns float64) float64 { return 1000 / max(ns, 1e-3) }
	if unit != results.Time {
		value = func(v float64) float64 { return v }
		p.X.Label.Text = map[results.Unit]string{
			results.MedianTrip: "median round trip, ns (less is better)",
			results.CPU:        "% of a core (less is better)",
		}[unit]
	}
	p.Title.TextStyle.Font, p.X.Label.TextStyle.Font = font.From(sans, 11), font.From(sans, 9)
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font = font.From(sans, 8), font.From(sans, 9)
	p.Title.Padding = 6
	p.X.Tick.Marker = plot.TickerFunc(plainTicks)

	var names []string
	var spread whiskers
	var labels plotter.XYLabels
	for i, s := range series {
		median := value(s.Median(unit))
		a, b := value(results.Quantile(s.Figures[unit], 0.25)), value(results.Quantile(s.Figures[unit], 0.75))
		bar, err := plotter.NewBarChart(plotter.Values{median}, 9)
		if err != nil {
			return nil, err
		}
		bar.Horizontal, bar.XMin, bar.Color, bar.LineStyle.Width = true, float64(i), peerColor, 0
		if s.Ours {
			bar.Color = oursColor
		}
		p.Add(bar)
		names = append(names, s.Contender)
		spread.XYs = append(spread.XYs, plotter.XY{X: median, Y: float64(i)})
		spread.XErrors = append(spread.XErrors, struct{ Low, High float64 }{median - min(a, b), max(a, b) - median})
		labels.XYs = append(labels.XYs, plotter.XY{X: max(a, b), Y: float64(i)})
		labels.Labels = append(labels.Labels, number(median))
	}
	bars, err := plotter.NewXErrorBars(spread)
	if err != nil {
		return nil, err
	}
	bars.CapWidth, bars.Width = 4, 0.6
	text, err := plotter.NewLabels(labels)
	if err != nil {
		return nil, err
	}
	text.Offset = vg.Point{X: 4, Y: -2.5}
	for i := range text.TextStyle {
		text.TextStyle[i].Font = font.From(sans, 8)
	}
	p.Add(bars, text)
	p.NominalY(names...)
	p.X.Min, p.X.Max = 0, 1.05*p.X.Max
	p.Y.Min, p.Y.Max = -0.5, float64(len(series))-0.5
	return p, nil
}

// plainTicks are the usual ticks, without trailing zeros.
func plainTicks(low, high float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(low, high)
	for i, tick := range ticks {
		if !tick.IsMinor() {
			ticks[i].Label = fmt.Sprintf("%.6g", tick.Value)
		}
	}
	return ticks
}

// figureSVG draws the loads in a grid. It returns nil if none was measured.
func figureSVG(run results.Run, loads []results.Load, columns int) ([]byte, error) {
	var panels []*plot.Plot
	mostBars := 0.0
	for _, l := range loads {
		if _, measured, _ := ofKind(run, l.Kind); !slices.Contains(measured, l) {
			continue
		}
		p, err := panel(run, l)
		if err != nil {
			return nil, err
		}
		panels, mostBars = append(panels, p), max(mostBars, p.Y.Max-p.Y.Min)
	}
	if len(panels) == 0 {
		return nil, nil
	}
	tiles := draw.Tiles{Cols: columns, Rows: (len(panels) + columns - 1) / columns, PadX: 18, PadY: 16, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: 12}
	svg := vgsvg.New(vg.Length(310*columns), vg.Length(float64(tiles.Rows)*(76+13*mostBars)))
	canvas := draw.New(svg)
	// An opaque ground keeps the text readable on a dark page.
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	for i, p := range panels {
		p.Draw(tiles.At(canvas, i%columns, i/columns))
	}
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	// Few machines have the font that the text was measured in; Arial has its widths.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), err
}
