package chart

import (
	"errors"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// Comparison shows each model's height, and beneath it the difference from the first model's.
type Comparison struct {
	XLabel string
	// Heights are in metres, over the same X. There are at most five.
	Heights []Line
}

// Differences are the lines of the lower panel, in metres.
func (c Comparison) Differences() []Line {
	differences := make([]Line, len(c.Heights))
	for m, line := range c.Heights {
		differences[m] = Line{Label: line.Label, X: line.X}
		for i, height := range line.Y {
			differences[m].Y = append(differences[m].Y, height-c.Heights[0].Y[i])
		}
	}
	return differences
}

func (c Comparison) draw(body draw.Canvas) error {
	upper, lower := newPanel("", "Height (km)"), newPanel(c.XLabel, "Difference from "+c.Heights[0].Label+" (m)")
	upper.Add(newGrid())
	lower.Add(newGrid())
	var keys []key
	for m, difference := range c.Differences() {
		addLine(upper, scaled(c.Heights[m], 1, 1e-3), pens[m])
		addLine(lower, difference, pens[m])
		keys = append(keys, key{difference.Label, pens[m]})
	}
	if lower.Y.Min > lower.Y.Max {
		return errors.New("there is nothing to compare: every " + c.Heights[0].Label + " ray goes underground")
	}
	lower.X.Min, lower.X.Max = upper.X.Min, upper.X.Max
	for _, panel := range []*plot.Plot{upper, lower} {
		room := max(0.04*(panel.Y.Max-panel.Y.Min), 1e-3)
		panel.Y.Min, panel.Y.Max = panel.Y.Min-room, panel.Y.Max+room
	}

	drawLegend(&body, keys)
	const gap = 26
	data := draw.Crop(body, axisWidth, -8, axisHeight, 0)
	half := (data.Size().Y + gap) / 2
	drawInside(upper, draw.Crop(data, 0, 0, half, 0))
	drawInside(lower, draw.Crop(data, 0, 0, 0, -half))
	return nil
}

func scaled(line Line, xFactor, yFactor float64) Line {
	out := Line{Label: line.Label}
	for i, x := range line.X {
		out.X, out.Y = append(out.X, x*xFactor), append(out.Y, line.Y[i]*yFactor)
	}
	return out
}
