package solvers

import (
	"math"
	"slices"
	"testing"
)

func TestOneLevelIsExponential(t *testing.T) {
	const rows = 1000
	c := DefaultCRPL()
	c.SurfaceRefractivity, c.RefractionExponent = 315, 1/7.35
	p := Profile{Levels: []Level{{2000, 315 * math.Exp(-2000/7350.0)}}, EarthRadius: EarthRadius}
	worstMiss(t, must(NewProfile(p)), exactly(c), rows, newDice(5).rays(rows), "one level")
}

// Levels added on the lines between others change the steps, but not the air.
func TestMoreLevelsOnTheSameLinesChangeNothing(t *testing.T) {
	const rows = 300
	d := newDice(6)
	for _, p := range []Profile{ductProfile(t), noisyProfile(d.Rand, 60)} {
		finer := Profile{Levels: p.Levels[:1:1], EarthRadius: EarthRadius}
		for i, level := range p.Levels[1:] {
			share, before := d.Float64(), p.Levels[i]
			finer.Levels = append(finer.Levels, Level{
				before.Altitude + share*(level.Altitude-before.Altitude),
				before.Refractivity + share*(level.Refractivity-before.Refractivity),
			}, level)
		}
		m, other := must(NewProfile(p)), must(NewProfile(finer))
		worstMiss(t, m, other, rows, d.rays(rows), "any ray")
		low := d.rays(rows)
		low.AntennaHeight, low.Elevation = Values(uniform(d.Rand, rows, 0, 1200)), Values(uniform(d.Rand, rows, -0.5, 0.5))
		worstMiss(t, m, other, rows, low, "low rays")
	}
}

func TestRaysStayInADuct(t *testing.T) {
	p := ductProfile(t)
	m, duct := must(NewProfile(p)), p.Ducts()[1]
	for _, r := range []float64{1e5, 1e7, 1e9} {
		if got := solveOne(t, m, r, 950, 0.1); got.status != OK || got.height < duct.Bottom || got.height > duct.Top {
			t.Errorf("range %g: got %+v outside %+v", r, got, duct)
		}
		// The air on both sides of this level bends rays towards it.
		for _, elevation := range []float64{0, 1e-300, -1e-12, 1e-7} {
			got := solveOne(t, m, r, 899.2, elevation)
			near(t, "height on the duct's axis", got.height, 899.2, 1e-6)
			near(t, "ground range", got.groundRange, r/1.000328*EarthRadius/(EarthRadius+899.2), max(1e-3, 1e-9*r))
		}
	}
}

// The gates of one ray share their work, which must not show in their results.
func TestGatesAlongARayAreIndependent(t *testing.T) {
	const rows = 400
	d := newDice(8)
	for _, p := range []Profile{ductProfile(t), noisyProfile(d.Rand, 60)} {
		for _, elevation := range []float64{-1, -0.2, 0, 0.1, 0.6, 20} {
			ranges := uniform(d.Rand, rows, 0, 8e5)
			slices.Sort(ranges)
			rays := Rays{Range: Values(ranges), AntennaHeight: Constant(950), Elevation: Constant(elevation)}
			outward, inward, m := solveAll(t, must(NewProfile(p)), rows, rays), newTargets(rows), must(NewProfile(p))
			for row := rows - 1; row >= 0; row-- {
				if err := m.Solve(inward.slice(row, row+1), rays.slice(row, row+1)); err != nil {
					t.Fatal(err)
				}
			}
			if !sameTargets(outward, inward) {
				t.Errorf("elevation %v: the order of the gates matters", elevation)
			}
		}
	}
}

// A level ray from an edge comes back to touch it, and rounding may drop it into the duct below,
// whose period is a few metres.
func TestRayThatTouchesAnEdge(t *testing.T) {
	for top := 2205.0; top < 2207; top += 0.1 {
		levels := []Level{{2035.473, 188.1}, {2035.4746, 207.2}, {2035.476, 203.2}, {2051.7, 210.3}, {top, 212.6}, {top + 0.2, 120}}
		got := solveOne(t, must(NewProfile(Profile{Levels: levels, EarthRadius: EarthRadius})), 1e9, levels[2].Altitude, 0)
		if !(2000 < got.height && got.height < 2208) {
			t.Errorf("got %+v", got)
		}
	}
}

// With M = N + 0.157·h, the levels are 381.6, 372.4, 399.7, 469.2, 442.6, 683 and 1088, and M is 442.6
// again at 667 m.
func TestDucts(t *testing.T) {
	check := func(p Profile, want ...Duct) {
		t.Helper()
		got := p.Ducts()
		if len(got) != len(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		for i := range want {
			near(t, "bottom", got[i].Bottom, want[i].Bottom, 1)
			near(t, "top", got[i].Top, want[i].Top, 0)
		}
	}
	p := ductProfile(t)
	check(p, Duct{0, 40.6}, Duct{667, 1087.3})
	p.GroundAltitude = 800
	check(p, Duct{800, 1087.3})
	check(Profile{Levels: []Level{{0, 313}, {1000, 274}}})
	check(Profile{Levels: []Level{{0, 400}, {50, 380}, {100, 378}, {150, 340}, {200, 320}}}, Duct{0, 200})
	check(Profile{})
}
