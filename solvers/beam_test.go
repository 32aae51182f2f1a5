package solvers

import (
	"math"
	"testing"
)

func beamOf(t *testing.T, m Model, rays Rays, beamwidth float64) (bottom, top float64) {
	t.Helper()
	var extent [2]float64
	if err := Beam(extent[:1], extent[1:], m, rays, beamwidth); err != nil {
		t.Fatal(err)
	}
	return extent[0], extent[1]
}

func TestBeamHoldsAllItsRays(t *testing.T) {
	const samples = 1001
	for name, m := range siteModels(t) {
		for _, c := range []struct{ r, antennaHeight, elevation, width float64 }{
			{100e3, 30, 2, 1}, {20e3, 30, 90, 10}, {20e3, 30, 92, 10}, {900, 5000, -88, 10}, {50e3, 30, 170, 2},
			{50e3, 2000, 359.8, 1}, {50e3, 30, 5, 0}, {150e3, 950, 0, 0.4}, {300e3, 850, 0.1, 0.2},
		} {
			rays := Rays{Range: Constant(c.r), AntennaHeight: Constant(c.antennaHeight), Elevation: Constant(c.elevation)}
			bottom, top := beamOf(t, m, rays, c.width)

			elevations := make([]float64, samples)
			for i := range elevations {
				elevations[i] = math.Remainder(c.elevation+c.width*(float64(i)/(samples-1)-0.5), 360)
			}
			rays.Elevation = Values(elevations)
			least, greatest := math.Inf(1), math.Inf(-1)
			for _, height := range solveAll(t, m, samples, rays).Height {
				least = min(least, height) // NaN if any is
				if height > greatest {
					greatest = height
				}
			}
			// The samples may miss a peak by a little, but none may lie outside.
			if math.IsNaN(bottom) != math.IsNaN(least) || bottom > least+1e-3 || bottom < least-0.5 ||
				math.IsNaN(top) != math.IsInf(greatest, -1) || top < greatest-1e-3 || top > greatest+0.5 {
				t.Errorf("%s: %v: got %v to %v, want %v to %v", name, c, bottom, top, least, greatest)
			}
		}
	}
}

func TestBeamWithoutHeights(t *testing.T) {
	for name, m := range siteModels(t) {
		for _, elevation := range []float64{math.NaN(), 361} {
			if bottom, top := beamOf(t, m, Rays{Range: Constant(1e4), Elevation: Constant(elevation)}, 4); !math.IsNaN(bottom) || !math.IsNaN(top) {
				t.Errorf("%s: elevation %v: got %v to %v", name, elevation, bottom, top)
			}
		}
	}
	bottom, top := beamOf(t, siteModels(t)["crpl"], Rays{Range: Constant(2e5)}, 6)
	if !math.IsNaN(bottom) || !(top > 10e3) {
		t.Errorf("half underground: got %v to %v", bottom, top)
	}
}

func TestBeamOfANetwork(t *testing.T) {
	profile := siteModels(t)["profile"]
	network := must(NewNetwork([]Site{{NewFlat(), 1}, {profile, 950}}))
	wantBottom, wantTop := beamOf(t, profile, Rays{Range: Constant(150e3), AntennaHeight: Constant(950)}, 0.4)
	if bottom, top := beamOf(t, network, Rays{Range: Constant(150e3), Site: []int32{1}}, 0.4); bottom != wantBottom || top != wantTop {
		t.Errorf("got %v to %v, want %v to %v", bottom, top, wantBottom, wantTop)
	}
	if bottom, top := beamOf(t, network, Rays{Range: Constant(150e3), Site: []int32{-1}}, 0.4); !math.IsNaN(bottom) || !math.IsNaN(top) {
		t.Errorf("no site: got %v to %v", bottom, top)
	}
}
