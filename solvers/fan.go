package solvers

import "math"

// fan is the rays of all elevations from one antenna, at one range.
type fan struct {
	medium              medium
	workspace           *workspace
	path, antennaHeight float64
}

// height is −∞ for a ray that goes underground.
func (f fan) height(elevation float64) float64 {
	d := detection{path: f.path, antennaHeight: f.antennaHeight, elevation: elevation}
	height := f.medium.target(f.workspace, d, false).height
	if math.IsNaN(height) {
		return math.Inf(-1)
	}
	return height
}

// survey visits the ends of the given number of even steps from low to high, and every peak and
// trough of the height that those reveal.
func (f fan) survey(low, high float64, steps int, visit func(elevation, height float64)) {
	step := (high - low) / float64(steps)
	// A peak may hide within the first or the last step, so the samples run one beyond each end.
	before, here := f.height(max(low-step, -90)), f.height(low)
	for i := 0; i <= steps; i++ {
		elevation := low + float64(i)*step
		after := f.height(min(elevation+step, 90))
		visit(elevation, here)
		from, to := max(elevation-step, low), min(elevation+step, high)
		if here > before && here >= after {
			visit(f.extreme(from, elevation, to, here, 1))
		} else if here < before && here <= after {
			visit(f.extreme(from, elevation, to, here, -1))
		}
		before, here = here, after
	}
}

// extreme closes in on a peak (sign 1) or a trough (sign −1) between low and high by golden section,
// from the best point so far.
func (f fan) extreme(low, best, high, bestHeight, sign float64) (elevation, height float64) {
	for high-low > 1e-10 {
		probe := best + (2-math.Phi)*(high-best)
		if best-low > high-best {
			probe = best - (2-math.Phi)*(best-low)
		}
		if h := f.height(probe); sign*h > sign*bestHeight {
			best, bestHeight, probe = probe, h, best
		}
		if probe < best {
			low = probe
		} else {
			high = probe
		}
	}
	return best, bestHeight
}
