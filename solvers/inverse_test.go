package solvers

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func siteModels(t *testing.T) map[string]Model {
	trapping := DefaultCRPL()
	trapping.SurfaceRefractivity, trapping.RefractionExponent = 400, 0.5
	return map[string]Model{
		"flat": NewFlat(), "curved": must(NewCurved(DefaultEffectiveEarthRadius)),
		"crpl": must(NewCRPL(DefaultCRPL())), "trapping": must(NewCRPL(trapping)),
		"profile": must(NewProfile(ductProfile(t))),
	}
}

func TestInversesRoundTrip(t *testing.T) {
	for name, m := range siteModels(t) {
		d := newDice(7)
		for range 60 {
			r, antennaHeight := d.logBetween(100, 1e6), d.oneOf(d.between(0, 1100), d.between(0, 12e3))
			elevation := d.oneOf(d.between(-0.4, 0.4), d.between(-3, 10), d.between(-90, 90), d.oneOf(0, 90, -90))
			height := solveOne(t, m, r, antennaHeight, elevation).height
			if math.IsNaN(height) {
				continue
			}
			nearest, rangeErr := RangeAt(m, height, antennaHeight, elevation)
			found, elevationErr := ElevationAt(m, height, antennaHeight, r)
			if rangeErr != nil || elevationErr != nil || nearest > r+1 {
				t.Errorf("%s: r %v, antenna %v, elevation %v: range %v, %v, %v", name, r, antennaHeight, elevation, nearest, rangeErr, elevationErr)
				continue
			}
			near(t, name+": height at the range found", solveOne(t, m, nearest, antennaHeight, elevation).height, height, 1e-3)
			near(t, name+": height at the elevation found", solveOne(t, m, r, antennaHeight, found).height, height, 1e-3)
		}
	}
}

func TestRangeAtTakesTheNearer(t *testing.T) {
	// The perigee of a straight ray lies at (Re + ha)·sin 1° = 148 km.
	for _, name := range []string{"curved", "crpl"} {
		m := siteModels(t)[name]
		if r := must(RangeAt(m, 2500, 3000, -1)); r > 50e3 {
			t.Errorf("%s: falling to 2500 m takes %g m", name, r)
		}
		if r := must(RangeAt(m, 3001, 3000, -1)); r < 250e3 {
			t.Errorf("%s: climbing back takes %g m", name, r)
		}
	}
}

func TestHorizonRayGrazesTheGround(t *testing.T) {
	m := siteModels(t)["crpl"]
	// Snell's law gives the dip of the ray that is level at the ground.
	dip := math.Acos(1.000313*EarthRadius/((1+313e-6*math.Exp(-0.143859*2))*(EarthRadius+2000))) / radiansPerDegree
	r := must(HorizonRange(m, 2000))
	near(t, "height at the horizon", solveOne(t, m, r, 2000, -dip).height, 0, 1e-3)
	near(t, "heights on both sides", solveOne(t, m, r+5e3, 2000, -dip).height, solveOne(t, m, r-5e3, 2000, -dip).height, 2e-3)
}

func TestNoSolution(t *testing.T) {
	m := siteModels(t)
	check := func(want string) func(float64, error) {
		return func(got float64, err error) {
			t.Helper()
			if !errors.Is(err, ErrNoSolution) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, %v, want %q", got, err, want)
			}
		}
	}
	for _, name := range []string{"flat", "curved", "crpl", "profile"} {
		check("never at a height of 5 m")(RangeAt(m[name], 5, 10, 1))
		check("no ray is above")(ElevationAt(m[name], 2000, 10, 1000))
		check("no ray is below")(ElevationAt(m[name], 0, 5000, 1000))
	}
	check("never")(RangeAt(m["flat"], 20, 10, 0))
	check("never")(RangeAt(m["curved"], 0, 3000, -0.1))
	check("never")(RangeAt(m["profile"], 2000, 950, 0.1))
	check("underground")(RangeAt(m["crpl"], 5000, 10, -10))
	check("above the floor")(ElevationAt(m["crpl"], 100, 10, 9e5))
	check("grazes")(HorizonRange(m["flat"], 10))
	check("grazes")(HorizonRange(m["trapping"], 10))
	if _, err := RangeAt(must(NewNetwork(nil)), 1, 1, 1); err == nil || errors.Is(err, ErrNoSolution) {
		t.Errorf("a network: got %v", err)
	}
}
