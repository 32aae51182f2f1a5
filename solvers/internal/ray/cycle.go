package ray

import "math"

// cycle remembers an edge that a ray crossed. A ray that crosses it again in the same direction is in
// a duct, and repeats itself from there on. Rounding decides whether a ray that only touches an edge
// meets it again, so the edge is replaced after ever more crossings of others (Brent's method).
type cycle struct {
	rising              bool
	height, path, angle float64
	crossings, patience int
}

// skipCycles is called on an edge. It reports whether the ray is trapped, and then moves it on by as
// many whole periods as fit the path.
func (r *Ray[A]) skipCycles(path float64) (trapped bool) {
	c := &r.cycle
	rising, period := r.Climb > 0, r.Path-c.path
	if trapped = c.patience > 0 && c.height == r.Height && c.rising == rising && period > 0; trapped {
		count := math.Floor((path - r.Path) / period)
		r.Angle += count * (r.Angle - c.angle)
		r.Path = min(path, r.Path+count*period)
	} else if c.crossings++; c.crossings < c.patience {
		return false
	}
	*c = cycle{rising: rising, height: r.Height, path: r.Path, angle: r.Angle, patience: min(2*c.patience+2, maxSteps)}
	return trapped
}
