package solvers

import "math"

// NewFlat returns the model of a straight ray over a plane.
func NewFlat() Model { return flat{} }

type flat struct{ plainMedium }

func (f flat) Solve(dst Targets, rays Rays) error { return solve(f, dst, rays) }

func (f flat) solveBlock(w *workspace, dst Targets, rays Rays) {
	if dst.wantsGeometry() {
		solveEach(f, w, dst, rays)
		return
	}
	solveSines(dst, rays)
	for row, sin := range dst.Height {
		if dst.Height[row] = flatHeight(rays.Range.at(row), rays.AntennaHeight.at(row), sin); dst.Height[row] < 0 {
			dst.Status[row] = BelowGround
		}
	}
}

func flatHeight(r, antennaHeight, sin float64) float64 { return antennaHeight + r*sin }

func (flat) target(_ *workspace, d detection, geometry bool) target {
	height := flatHeight(d.path, d.antennaHeight, math.Sin(d.elevation*radiansPerDegree))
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
