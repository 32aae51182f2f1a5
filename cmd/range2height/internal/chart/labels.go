package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// labeller writes the names of lines beside them, and leaves out a name that
// would cover an earlier one.
type labeller struct{ labels []label }

type label struct {
	text   string
	x, y   float64
	offset vg.Point
	style  text.Style
}

func (l *labeller) add(name string, ink color.Color, x, y float64, offset vg.Point, align text.XAlignment) {
	style := lettering(8.5, ink)
	style.XAlign = align
	l.labels = append(l.labels, label{name, x, y, offset, style})
}

// Plot implements [plot.Plotter].
func (l *labeller) Plot(canvas draw.Canvas, panel *plot.Plot) {
	toX, toY := panel.Transforms(&canvas)
	var taken []vg.Rectangle
	for _, label := range l.labels {
		at := vg.Point{X: toX(label.x), Y: toY(label.y)}.Add(label.offset)
		box := label.style.Rectangle(label.text).Add(at)
		if slices.ContainsFunc(taken, func(other vg.Rectangle) bool {
			return box.Min.X < other.Max.X+1 && other.Min.X < box.Max.X+1 && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y
		}) {
			continue
		}
		taken = append(taken, box)
		canvas.FillText(label.style, at, label.text)
	}
}
