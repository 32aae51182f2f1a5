package solvers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// dice draws test inputs.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) logBetween(low, high float64) float64 {
	return math.Exp(d.between(math.Log(low), math.Log(high)))
}

func (d dice) oneOf(values ...float64) float64 { return values[d.IntN(len(values))] }

// beside returns x or a neighbour of it.
func (d dice) beside(x float64) float64 { return math.Nextafter(x, d.oneOf(x, -2e9, 2e9)) }

// seam returns an edge between two cells of a table whose first octave is as long as unit.
func (d dice) seam(unit float64, octaves int) float64 {
	return d.beside(unit * (math.Ldexp(d.oneOf(1, 1.25, 1.5, 1.75), d.IntN(octaves)) - 1))
}

func (d dice) path() float64 {
	return max(0, d.oneOf(d.between(0, 5e5), d.between(0, 1e6), d.between(0, 2.5e6), d.logBetween(1e-3, 1e9),
		d.seam(32e3, 7), d.beside(d.oneOf(0, 1, 100, 2e6))))
}

func (d dice) antennaHeight() float64 {
	return max(0, d.oneOf(d.between(0, 100), d.between(0, 4e3), d.between(0, 30e3), d.logBetween(1e-3, 1e6), d.seam(3000, 5)))
}

func (d dice) elevation() float64 {
	return d.oneOf(1, 1, -1) * d.oneOf(d.between(0, 2), d.between(0, 6), d.logBetween(1e-6, 90), d.between(0, 360),
		d.seam(1, 7), d.beside(d.oneOf(0, 90, 180, 270, 360)))
}

func (d dice) rays(rows int) Rays {
	column := func(draw func() float64) Column {
		values := make([]float64, rows)
		for i := range values {
			values[i] = draw()
		}
		return Values(values)
	}
	return Rays{Range: column(d.path), AntennaHeight: column(d.antennaHeight), Elevation: column(d.elevation)}
}

// atmosphere is the standard one, a real one, or an odd one.
func (d dice) atmosphere() CRPL {
	c := DefaultCRPL()
	switch d.IntN(4) {
	case 1:
		c.SurfaceRefractivity, c.AutoExponent, c.GroundAltitude = d.between(200, 500), true, d.between(-400, 5000)
	case 2:
		c.SurfaceRefractivity, c.RefractionExponent = d.between(0, 1100), d.logBetween(0.01, 1.2)
	case 3:
		c.SurfaceRefractivity = d.oneOf(0, 400, d.between(0, 1000), d.logBetween(1, maxRefractivity))
		c.RefractionExponent = d.oneOf(0, 0.5, d.between(0, 0.3), d.logBetween(1e-9, maxExponent))
		c.EarthRadius = d.oneOf(EarthRadius, d.between(5e6, 1.1e7), d.logBetween(1e5, 1e12))
	}
	return c
}

// exactly returns the model that solves c with the exact tracer alone.
func exactly(c CRPL) Model {
	c.Tolerance = 1e-10
	return must(NewCRPL(c))
}

// worstMiss fails the test for each row that breaks the promise of accuracy.
func worstMiss(t *testing.T, m, exact Model, rows int, rays Rays, about any) (worst float64) {
	t.Helper()
	got, want := solveAll(t, m, rows, rays), solveAll(t, exact, rows, rays)
	for row := range rows {
		if want.Status[row] == NotConverged {
			continue // a ray that balances on the top of a duct
		}
		share := miss(got.at(row), want.at(row), rays.Range.at(row))
		if worst = max(worst, share); share > 1 {
			t.Errorf("%+v: r %v, antenna %v, elevation %v: got %+v, want %+v", about,
				rays.Range.at(row), rays.AntennaHeight.at(row), rays.Elevation.at(row), got.at(row), want.at(row))
		}
	}
	return worst
}

func TestFastPathsEqualExact(t *testing.T) {
	const atmospheres, rows = 12, 1000
	d := newDice(1)
	var fixed, moving, quadrature float64
	for range atmospheres {
		c, rays := d.atmosphere(), d.rays(rows)
		m, exact := must(NewCRPL(c)), exactly(c)
		moving = max(moving, worstMiss(t, m, exact, rows, rays, c))
		varying := rays
		varying.SurfaceRefractivity = slices.Repeat([]float64{c.SurfaceRefractivity}, rows)
		quadrature = max(quadrature, worstMiss(t, m, exact, rows, varying, c))
		rays.AntennaHeight = Constant(d.antennaHeight())
		fixed = max(fixed, worstMiss(t, m, exact, rows, rays, c))
	}
	t.Logf("worst errors as shares of the promise: fixed %.2f, moving %.2f, quadrature %.2f", fixed, moving, quadrature)
	if quadrature > 0.5 {
		t.Errorf("the quadrature errs by %.2f of the promise", quadrature)
	}
}

func TestNoAirIsFreeSpace(t *testing.T) {
	const rows = 1500
	rays := newDice(2).rays(rows)
	straight := solveAll(t, must(NewCurved(EarthRadius)), rows, rays)
	c := DefaultCRPL()
	c.SurfaceRefractivity = 0
	vacuum := Profile{Levels: []Level{{0, 0}, {1000, 0}}, EarthRadius: EarthRadius}
	for _, m := range []Model{must(NewCRPL(c)), exactly(c), must(NewProfile(vacuum))} {
		traced := solveAll(t, m, rows, rays)
		for row := range rows {
			r, radius := rays.Range.at(row), EarthRadius+rays.AntennaHeight.at(row)
			want := straight.at(row)
			sin, cos := math.Sincos(rays.Elevation.at(row) * radiansPerDegree)
			if want.height < -1000 || (r > -radius*sin && sin < 0 && radius*math.Abs(cos) < EarthRadius-1000) {
				want = noTarget(Underground)
			}
			if r > 1e-6 && miss(traced.at(row), want, r) > 1 {
				t.Errorf("%+v: got %+v, want %+v", rays.slice(row, row+1), traced.at(row), want)
			}
		}
	}
}

func TestUniformAirOnlySlowsTheRay(t *testing.T) {
	c := DefaultCRPL()
	c.RefractionExponent = 0
	got := solveOne(t, must(NewCRPL(c)), 300e3*1.000313, 10, 2)
	if want := solveOne(t, must(NewCurved(EarthRadius)), 300e3, 10, 2); miss(got, want, 300e3) > 1 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestHeightGrowsWithElevation(t *testing.T) {
	elevations := make([]float64, 9001)
	for i := range elevations {
		elevations[i] = -1 + 0.01*float64(i)
	}
	m := must(NewCRPL(DefaultCRPL()))
	for _, r := range []float64{5e3, 120e3, 900e3, 4e7} {
		rays := Rays{Range: Constant(r), AntennaHeight: Constant(800), Elevation: Values(elevations)}
		if heights := solveAll(t, m, len(elevations), rays).Height; math.IsNaN(heights[0]) || !slices.IsSorted(heights) {
			t.Errorf("range %g: the heights do not grow", r)
		}
	}
}
