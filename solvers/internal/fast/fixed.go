package fast

import (
	"math"

	"github.com/range2height/range2height/solvers/internal/ray"
)

// Fixed is the table of one antenna, over range and elevation. It holds the rise and the angle at
// the centre per metre of range, so its errors shrink with the range. It is safe for concurrent use.
type Fixed struct {
	air           ray.Exponential
	antennaHeight float64
	table         table
}

// NewFixed returns an empty table, or nil if none would serve.
func NewFixed(air ray.Exponential, antennaHeight float64) *Fixed {
	if !suits(air) || !(0 <= antennaHeight && antennaHeight <= highestAntenna) {
		return nil
	}
	f := &Fixed{air: air, antennaHeight: antennaHeight}
	f.table = table{xScale: 1 / 32e3, yScale: 1, shape: lean, build: f.build}
	return f
}

// AntennaHeight returns that for which the table was made.
func (f *Fixed) AntennaHeight() float64 { return f.antennaHeight }

// Solve fills Height in the first n rows from Range and Elevation, and with angles prepares Geometry.
func (f *Fixed) Solve(s *Solver, n int, angles bool) {
	n = s.pad(n)
	s.antenna = f.antennaHeight
	f.table.lookUp(s, n, s.kernels.aimFixed, &s.Height, optional(&s.angle, angles))
	s.kernels.finishFixed(&s.Block, n)
	if angles {
		s.kernels.finishFixedAngle(&s.Block, n)
	}
}

func optional(c *column, wanted bool) *column {
	if wanted {
		return c
	}
	return nil
}

func (f *Fixed) build(path, elevation span) *patch {
	if path.outer > longestRange {
		return refused
	}
	launch := func(elevation float64) exactRay {
		sin, cos := math.Sincos(elevation * radiansPerDegree)
		return ray.Launch(f.air, f.antennaHeight, sin, cos)
	}
	var s samples
	if p := traceCell(path, elevation, launch, func(i, j int, r *exactRay) {
		s[valuePlane][j][i], s[anglePlane][j][i] = (r.Height-f.antennaHeight)/r.Path, r.Angle/r.Path
	}); p != nil {
		return p
	}
	return s.fit(lean, patchError/path.outer, patchError/path.outer/f.air.Radius)
}
