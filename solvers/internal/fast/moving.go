package fast

import (
	"math"

	"github.com/range2height/range2height/solvers/internal/ray"
)

// Moving solves rows with any antenna height in two look-ups. It is safe for concurrent use.
//
// All rays with one invariant K are the same curve. A point's place on it is its optical path from
// where the curve rises through datumHeight, plus the value of n·ρ·sin θ there; in free space that is
// the distance from the perigee. The first table gives the antenna's place from its height and
// elevation. The target lies one range further on, or back if the ray points down, and the second
// table gives the height there.
//
// That table's y is the sine of the elevation at the floor, continued to negative values for rays
// that turn above it. Its x is how far the place lies before n·ρ·sin θ at the floor, which keeps the
// dense air near x = 0 on every ray. Both tables hold the angle at the centre from the datum, over K.
type Moving struct {
	air             ray.Exponential
	constants       movingAir
	antenna, target table
}

const (
	datumHeight          = 50e3
	highestMovingAntenna = 40e3 // well under the datum, which a level ray there would only graze
	// maxBending is a share of the Earth's curvature. From 1 up, one invariant names two curves.
	maxBending = 0.95
)

// NewMoving returns empty tables, or nil if none would serve.
func NewMoving(air ray.Exponential) *Moving {
	floorExcess := air.ExcessAt(ray.Floor)
	if !suits(air) || floorExcess*air.Decay*air.Radius >= maxBending {
		return nil
	}
	m := &Moving{air: air}
	floor := m.optical(ray.Floor)
	m.constants = movingAir{air.Radius, air.Excess, air.Decay, floor, 1 / floor}
	m.antenna = table{xScale: 1.0 / 3000, yScale: 1, shape: full, build: m.buildAntenna}
	// With this scale a cell ends at a sine of 1, beyond which there is no ray.
	m.target = table{xScale: 1 / 32e3, yScale: 32 - 1, shape: full, build: m.buildTarget}
	return m
}

// Solve fills Height in the first n rows from Range, AntennaHeight and Elevation, and with angles
// prepares Geometry.
func (m *Moving) Solve(s *Solver, n int, angles bool) {
	n = s.pad(n)
	s.air = m.constants
	m.antenna.lookUp(s, n, s.kernels.aimAntenna, &s.Height, optional(&s.startAngle, angles))
	m.target.lookUp(s, n, s.kernels.aimTarget, &s.Height, optional(&s.angle, angles))
	if angles {
		s.kernels.finishMovingAngle(&s.Block, n)
	}
}

// optical returns n·ρ.
func (m *Moving) optical(height float64) float64 {
	return (1 + m.air.ExcessAt(height)) * (m.air.Radius + height)
}

// datumPlace returns the place at which a ray rises through the datum.
func (m *Moving) datumPlace(invariant float64) float64 {
	datum := m.optical(datumHeight)
	return math.Sqrt((datum - invariant) * (datum + invariant))
}

func (m *Moving) fit(s *samples) *patch {
	return s.fit(full, patchError, patchError/(m.air.Radius*m.optical(highestMovingAntenna)))
}

func (m *Moving) buildAntenna(height, elevation span) *patch {
	if height.outer < 0 || height.inner >= highestMovingAntenna || height.outer >= datumHeight {
		return refused
	}
	var s samples
	for j := range nodes {
		sin, cos := math.Sincos(elevation.node(j) * radiansPerDegree)
		for i := range nodes {
			r := ray.Launch(m.air, height.node(i), sin, cos)
			if r.Seek(datumHeight, math.Inf(1)) != ray.AtHeight {
				return refused
			}
			s[valuePlane][j][i], s[anglePlane][j][i] = m.datumPlace(r.Invariant())-r.Path, r.Angle/r.Invariant()
		}
	}
	return m.fit(&s)
}

func (m *Moving) buildTarget(x, floorSine span) *patch {
	floor, datum := m.constants.floorOptical, m.optical(datumHeight)
	invariant := func(sine float64) float64 { return floor * math.Sqrt(max(0, 1-sine*math.Abs(sine))) }
	if math.Abs(x.outer) > longestRange || floorSine.inner >= 1-1e-9 || invariant(floorSine.outer) >= datum {
		return refused
	}
	launch := func(sine float64) exactRay {
		place := m.datumPlace(invariant(sine))
		r := ray.Launch(m.air, datumHeight, -place/datum, invariant(sine)/datum)
		r.Path = max(sine*floor, 0) - place
		return r
	}
	var s samples
	if p := traceCell(x, floorSine, launch, func(i, j int, r *exactRay) {
		s[valuePlane][j][i], s[anglePlane][j][i] = r.Height, r.Angle/r.Invariant()
	}); p != nil {
		return p
	}
	return m.fit(&s)
}
