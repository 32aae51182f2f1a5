package fast

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/range2height/range2height/solvers/internal/ray"
)

var standard = ray.Exponential{Radius: 6371e3, Excess: 313e-6, Decay: 0.143859e-3}

const fixedAntennaHeight = 300

// paths returns each way to solve a block, with tables of its own.
func paths() map[string]func(s *Solver, n int) {
	fixed, moving := NewFixed(standard, fixedAntennaHeight), NewMoving(standard)
	return map[string]func(*Solver, int){
		"fixed":      func(s *Solver, n int) { fixed.Solve(s, n, true) },
		"moving":     func(s *Solver, n int) { moving.Solve(s, n, true) },
		"quadrature": (*Solver).Integrate,
	}
}

// solved fills a block with ordinary rows, and solves the first n.
func solved(k *kernels, name string, solve func(*Solver, int), n int) *Solver {
	s, random := &Solver{kernels: k}, rand.New(rand.NewPCG(uint64(n), 0))
	for i := range Rows {
		s.Range[i], s.Elevation[i] = 100+450e3*random.Float64(), -2+182*math.Pow(random.Float64(), 3)
		if s.AntennaHeight[i] = 15e3 * random.Float64(); name == "fixed" {
			s.AntennaHeight[i] = fixedAntennaHeight
		}
		s.Radius[i], s.Excess[i], s.Decay[i] = standard.Radius, standard.Excess, standard.Decay
		s.Height[i], s.SlantRange[i] = sentinel, sentinel
	}
	solve(s, n)
	s.Geometry(n)
	return s
}

const sentinel = -12345

func lengths() (all []int) {
	for n := range 40 {
		all = append(all, n)
	}
	return append(all, 63, 64, 65, 127, 128, 129, Rows-1, Rows)
}

var implementations = map[string]*kernels{"go": &goKernels, "best": bestKernels()}

func TestPathsSolveOrdinaryRows(t *testing.T) {
	for name, solve := range paths() {
		for implementation, k := range implementations {
			t.Run(name+"/"+implementation, func(t *testing.T) {
				var rows, handedBack int
				for _, n := range lengths() {
					s := solved(k, name, solve, n)
					if end := padded(n); end < Rows && (s.Height[end] != sentinel || s.SlantRange[end] != sentinel) {
						t.Errorf("%d rows: wrote past the last group", n)
					}
					for i := range n {
						if rows++; math.IsNaN(s.Height[i]) {
							handedBack++
						} else {
							checkRow(t, s, i)
						}
					}
				}
				if handedBack > rows/10 {
					t.Errorf("handed back %d of %d rows", handedBack, rows)
				}
			})
		}
	}
}

func checkRow(t *testing.T, s *Solver, i int) {
	sin, cos := math.Sincos(s.Elevation[i] * radiansPerDegree)
	r := ray.Launch(standard, s.AntennaHeight[i], sin, math.Abs(cos))
	good := s.Height[i] < ray.Floor
	if r.Advance(s.Range[i]) != ray.Underground {
		good = math.Abs(s.Height[i]-r.Height) <= 1e-3 && math.Abs(s.GroundRange[i]-r.Angle*standard.Radius) <= 1e-3
	}
	if !good {
		t.Errorf("r %v, antenna %v, elevation %v: got %v, want %v", s.Range[i], s.AntennaHeight[i], s.Elevation[i], s.Height[i], r.Height)
	}
}

// fuses reports whether the compiler fuses products and sums unasked.
//
//go:noinline
func fuses(x float64) bool { return x*x-1 != float64(x*x)-1 }

func TestAssemblyEqualsItsTwin(t *testing.T) {
	if bestKernels() == &goKernels || fuses(1+0x1p-30) {
		t.Skip("there is no assembly to compare, or this build rounds the twin differently")
	}
	results := func(s *Solver) []*column {
		return []*column{&s.Height, &s.GroundRange, &s.SlantRange, &s.TrueElevation}
	}
	for name, solve := range paths() {
		for _, n := range lengths() {
			twin := results(solved(&goKernels, name, solve, n))
			for c, got := range results(solved(bestKernels(), name, solve, n)) {
				for i, want := range twin[c][:n] {
					if got[i] != want && !(math.IsNaN(got[i]) && math.IsNaN(want)) {
						t.Fatalf("%s: result %d of row %d: got %v, want %v", name, c, i, got[i], want)
					}
				}
			}
		}
	}
}

func TestAllAboveGround(t *testing.T) {
	for name, k := range implementations {
		for _, n := range lengths() {
			s := &Solver{kernels: k}
			for i := range n {
				s.Height[i] = Margin
			}
			if !s.AllAboveGround(n) {
				t.Errorf("%s: refused %d good rows", name, n)
			}
			for i := range n {
				if s.Height[i] = []float64{math.NaN(), 0, -5}[i%3]; s.AllAboveGround(n) {
					t.Errorf("%s: overlooked row %d of %d", name, i, n)
				}
				s.Height[i] = 1
			}
		}
	}
}

func TestFitRefusesAKink(t *testing.T) {
	sampled := func(f func(x, y float64) float64) *patch {
		var s samples
		for j, y := range chebyshev.node {
			for i, x := range chebyshev.node {
				s[valuePlane][j][i] = f(x, y)
			}
		}
		return s.fit(full, 1e-9, 1e-9)
	}
	if sampled(func(x, y float64) float64 { return math.Abs(x) + y }) != refused {
		t.Error("a kink was accepted")
	}
	p := sampled(func(x, y float64) float64 { return 3 * math.Pow(x, 7) * y * y })
	if got := *p[valuePlane].term(full, 7, 2); !(math.Abs(got-3) < 1e-12) {
		t.Errorf("the term is %v, not 3", got)
	}
}
