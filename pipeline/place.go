package pipeline

import (
	"math"

	"github.com/range2height/range2height/solvers"
)

// place derives the altitude and the position from the traced columns.
func (s *solving) place() {
	heights := s.column(outHeight)
	altitudes := s.column(outAltitude)
	for row := range altitudes {
		altitudes[row] = heights[row] + s.groundAltitude(row)
	}
	latitudes, longitudes, groundRanges := s.column(outLatitude), s.column(outLongitude), s.column(outGroundRange)
	for row := range latitudes {
		latitudes[row], longitudes[row] = math.NaN(), math.NaN()
		if math.IsNaN(heights[row]) {
			continue
		}
		// An azimuth of -9999 is a direction to the geodesic, but not to the logger.
		longitude, azimuth := s.value(inLongitude, row), s.value(inAzimuth, row)
		if quantities[inLongitude].holds(longitude) && quantities[inAzimuth].holds(azimuth) {
			latitudes[row], longitudes[row] = solvers.Position(s.value(inLatitude, row), longitude, azimuth, s.value(inElevation, row), groundRanges[row])
		}
	}
}

func (s *solving) groundAltitude(row int) float64 {
	if s.site != nil && s.site[row] >= 0 {
		return s.sites.values[siteGround][s.site[row]]
	}
	return *s.Model.GroundAltitude
}

// settleBelowGround applies --below-ground to every height, the beam's included.
func (s *solving) settleBelowGround() {
	if s.BelowGround == "keep" {
		return
	}
	instead := math.NaN()
	if s.BelowGround == "zero" {
		instead = 0
	}
	for _, kind := range []int{outHeight, outBeamBottom, outBeamTop} {
		values := s.column(kind)
		for row, height := range values {
			if !(height < 0) {
				continue
			}
			values[row] = instead
			if kind == outHeight && s.BelowGround == "null" {
				s.erase(row)
			} else if kind == outHeight && s.wants[outAltitude] {
				s.column(outAltitude)[row] = s.groundAltitude(row)
			}
		}
	}
}
