package solvers

import "math"

// NewFlat returns the model of a straight ray over a plane.
func NewFlat() Model { return flat{} }

type flat struct{ plainMedium }

func (f flat) Solve(dst Targets, rays Rays) error { return solve(f, dst, rays) }

func (f flat) solveBlock(w *workspace, dst Targets, rays Rays) { solveEach(f, w, dst, rays) }

func (flat) target(_ *workspace, d detection, geometry bool) target {
	height := d.antennaHeight + d.path*math.Sin(d.elevation*radiansPerDegree)
	result := target{height: height, slantRange: d.path, trueElevation: d.unfold(d.elevation), status: heightStatus(height)}
	if geometry {
		_, cos := sincos(d.elevation)
		result.groundRange = d.path * cos
	}
	return result
}

func (flat) rangeAt(height, antennaHeight, elevation float64) (float64, error) {
	return nearestRange(height, (height-antennaHeight)/math.Sin(elevation*radiansPerDegree))
}
