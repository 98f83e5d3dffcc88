// Command charts draws the series of package benchmarks. It reads the output of
// `go test -bench` and writes a PNG image.
package main

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"log"
	"os"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

type chart struct{ benchmark, title, x, unit, y string }

var charts = [][]chart{
	{{"QueueBySize", "Queue by size", "atomics", "sec/op", "seconds"}, {"QueueByNodes", "Queue by nodes, work=100", "nodes", "sec/op", "seconds"}},
	{{"InterconnectBySize", "Interconnect by size", "atomics", "sec/op", "seconds"}, {"InterconnectByNodes", "Interconnect by nodes, 8 atomics", "nodes", "sec/op", "seconds"}},
	{{"PHOLDByRemote", "PHOLD by remote share, work=100", "percent of hops", "sec/op", "seconds"}, {"PHOLDByPriority", "PHOLD by priority share, work=100", "per mille of hops", "sec/op", "seconds"}},
	{{"DEVStone", "DEVStone", "type", "sec/op", "seconds"}, {"Memory", "Peak memory", "model", "peak-MiB", "MiB"}},
}

// The Okabe-Ito colours, which colour-blind readers can tell apart.
var series = []struct {
	protocol string
	colour   color.RGBA
}{
	{"yardstick", color.RGBA{0x88, 0x88, 0x88, 0xFF}}, {"sequential", color.RGBA{0x00, 0x72, 0xB2, 0xFF}},
	{"conservative", color.RGBA{0x00, 0x9E, 0x73, 0xFF}}, {"optimistic", color.RGBA{0xD5, 0x5E, 0x00, 0xFF}},
	{"auto", color.RGBA{0xCC, 0x79, 0xA7, 0xFF}},
}

func main() {
	log.SetFlags(0)
	if err := render(os.Stdin, os.Stdout); err != nil {
		log.Fatal("charts: ", err)
	}
}

func render(in io.Reader, out io.Writer) error {
	var results []*benchfmt.Result
	reader := benchfmt.NewReader(in, "input")
	for reader.Scan() {
		if result, ok := reader.Result().(*benchfmt.Result); ok {
			results = append(results, result.Clone())
		}
	}
	plots, err := make([][]*plot.Plot, len(charts)), reader.Err()
	for row := range charts {
		for _, c := range charts[row] {
			p, failed := c.plot(results)
			plots[row], err = append(plots[row], p), errors.Join(err, failed)
		}
	}
	if err != nil {
		return err
	}
	image := vgimg.New(11*vg.Inch, 12*vg.Inch)
	const pad = vg.Inch / 4
	tiles := draw.Tiles{Rows: len(plots), Cols: len(plots[0]), PadX: pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	for row, canvases := range plot.Align(plots, tiles, draw.New(image)) {
		for column, canvas := range canvases {
			plots[row][column].Draw(canvas)
		}
	}
	_, err = vgimg.PngCanvas{Canvas: image}.WriteTo(out)
	return err
}

// points returns the labels along x, and each protocol's values. A result is named
// like Benchmark/x=label/protocol=name-cores.
func (c chart) points(results []*benchfmt.Result) (labels []string, points map[string]plotter.XYs) {
	points = map[string]plotter.XYs{}
	for _, r := range results {
		base, parts := r.Name.Parts()
		if value, ok := r.Value(c.unit); ok && string(base) == c.benchmark && len(parts) >= 2 {
			_, label, _ := strings.Cut(string(parts[0]), "=")
			_, protocol, _ := strings.Cut(string(parts[1]), "=")
			if !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
			points[protocol] = append(points[protocol], plotter.XY{X: float64(slices.Index(labels, label)), Y: value})
		}
	}
	return labels, points
}

func (c chart) plot(results []*benchfmt.Result) (*plot.Plot, error) {
	labels, points := c.points(results)
	if len(labels) == 0 {
		return nil, fmt.Errorf("the input has no results of Benchmark%s", c.benchmark)
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.title, c.x, c.y
	for i, s := range series {
		if points[s.protocol] == nil {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points[s.protocol])
		if err != nil {
			return nil, err
		}
		line.Color, marks.Color, marks.Shape, marks.Radius = s.colour, s.colour, plotutil.Shape(i), 3.5
		if p.Add(marks); c.x != "type" && c.x != "model" { // names have nothing between them
			p.Add(line)
		}
		p.Legend.Add(s.protocol, marks)
	}
	p.NominalX(labels...)
	p.X.Min, p.X.Max = -0.3, float64(len(labels))*1.3-0.7 // room for the legend
	p.Y.Min, p.Y.Max, p.Legend.Top = 0, p.Y.Max*1.05, true
	return p, nil
}
