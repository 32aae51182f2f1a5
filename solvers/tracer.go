package solvers

import (
	"cmp"
	"fmt"
	"math"

	"github.com/range2height/range2height/solvers/internal/ray"
)

const (
	defaultTolerance     = 1e-9
	defaultMaxIterations = 10
	// toleranceRange is the range in metres below which the error allowed shrinks no further.
	toleranceRange = 1e6
	// finestTolerance is as close as float64 can vouch for.
	finestTolerance = 4e-15
	// Each refinement cuts the error of a step by refinement, down to finestStepError.
	refinement      = 10
	finestStepError = 1e-18
)

// tracer is the exact solver for one atmosphere.
type tracer[A ray.Air] struct {
	plainMedium
	air           A
	maxIterations int
	tolerance     float64
}

// checkSurface validates the sphere under a traced atmosphere.
func checkSurface(earthRadius, groundAltitude float64) error {
	return cmp.Or(
		checkWithin("EarthRadius", earthRadius, 1e5, 1e12, " m"),
		checkWithin("GroundAltitude", groundAltitude, -2e4, 1e5, " m"),
	)
}

// needsRefinement reports whether the tolerance asks for more than a first answer gives.
func (t *tracer[A]) needsRefinement() bool {
	return t.maxIterations > 0 && t.tolerance < defaultTolerance
}

// trace solves one row. A first answer that may not be good enough is traced again with finer steps,
// until two answers agree within the tolerance.
func (t *tracer[A]) trace(d detection, geometry bool) target {
	sin, cos := sincos(d.elevation)
	start := ray.Launch(t.air, d.antennaHeight, sin, cos)
	end := start
	outcome := end.Advance(d.path)
	converged := t.maxIterations == 0 || (!t.needsRefinement() && !end.Sensitive)
	allowed := t.tolerance * max(d.path, toleranceRange)
	for i := 0; !converged && i < t.maxIterations && start.StepError > finestStepError; i++ {
		previous := end.Height
		start.StepError /= refinement
		end = start
		outcome = end.Advance(d.path)
		converged = t.tolerance >= finestTolerance && math.Abs(end.Height-previous) <= allowed/4
	}
	switch outcome {
	case ray.Underground:
		return noTarget(Underground)
	case ray.Lost:
		return noTarget(OutOfDomain)
	}

	result := target{height: end.Height, trueElevation: d.unfold(d.elevation), status: heightStatus(end.Height)}
	if !converged {
		result.status = NotConverged
	}
	if geometry && d.path > 0 {
		radius := t.air.SurfaceRadius()
		halfSin, halfCos := math.Sincos(end.Angle / 2)
		chord := 2 * (radius + end.Height) * halfSin
		across, up := chord*halfCos, end.Height-d.antennaHeight-chord*halfSin
		result.groundRange = radius * end.Angle
		result.slantRange = math.Sqrt(across*across + up*up)
		result.trueElevation = d.unfold(math.Atan2(up, across) / radiansPerDegree)
	}
	return result
}

func (t *tracer[A]) rangeAt(height, antennaHeight, elevation float64) (float64, error) {
	sin, cos := sincos(elevation)
	r := ray.Launch(t.air, antennaHeight, sin, cos)
	r.StepError = finestStepError // a ray that grazes the height magnifies every error
	switch r.Seek(height, maxLength) {
	case ray.AtHeight:
		return r.Path, nil
	case ray.Underground:
		return 0, fmt.Errorf("%w: the ray goes underground before it is at a height of %g m", ErrNoSolution, height)
	}
	return 0, errNeverAt(height)
}
