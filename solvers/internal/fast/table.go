package fast

import (
	"math"
	"sync/atomic"

	"github.com/range2height/range2height/solvers/internal/ray"
)

// patchError is what one look-up may add to a height or a ground range, in metres. Two look-ups in
// each, combined into a slant range, still keep within 1 mm.
const patchError = 3e-4

// Each axis is cut into cells that grow with the distance from 0, alike on both sides: the first
// octaves of 1 + |x|·scale, each in 2^bits equal parts. The bits of that number are then the cell.
const (
	octaveBits   = 3
	xBits, yBits = 1, 2
	// stretchLimit lies in the last cell, which takes all that lies beyond, and NaN.
	stretchLimit = 1<<(1<<octaveBits) - 1
	// An axis's index has one more bit, the lowest, for the side.
	xIndexBits, yIndexBits = octaveBits + xBits + 1, octaveBits + yBits + 1
)

// cells holds a table's patches; nil is one that no row has needed yet.
type cells [1 << (xIndexBits + yIndexBits)]atomic.Pointer[patch]

// table is a function of x and y in polynomial patches. The scales were chosen so that fewest
// patches serve surface refractivities up to 400.
type table struct {
	xScale, yScale float64
	shape          shape
	build          func(x, y span) *patch
	cells          cells
}

// span is the extent of a cell along one axis, from the edge nearer to 0.
type span struct{ inner, outer float64 }

// spanOf undoes cellOf. It returns false for the last cell, which has no outer edge.
func spanOf(index, bits uint64, scale float64) (span, bool) {
	cell, sign := index>>1, 1-2*float64(index&1)
	inner := math.Float64frombits(oneBits + cell<<(mantissaBits-bits))
	outer := math.Float64frombits(oneBits + (cell+1)<<(mantissaBits-bits))
	return span{sign * (inner - 1) / scale, sign * (outer - 1) / scale}, outer < stretchLimit
}

func (s span) node(i int) float64 { return s.inner + (s.outer-s.inner)*(1+chebyshev.node[i])/2 }

// lookUp evaluates the table where aim says, into value and, unless it is nil, angle.
func (t *table) lookUp(s *Solver, n int, aim kernel, value, angle *column) {
	s.xScale, s.yScale = t.xScale, t.yScale
	aim(&s.Block, n)
	evaluate := s.kernels.evaluate[t.shape]
	for !evaluate(&s.Block, n, &t.cells, valuePlane, value) {
		for _, index := range s.cell[:n] {
			// Two goroutines may build the same patch, and get the same bits.
			if t.cells[index].Load() == nil {
				t.cells[index].CompareAndSwap(nil, t.patch(index))
			}
		}
	}
	if angle != nil {
		evaluate(&s.Block, n, &t.cells, anglePlane, angle)
	}
}

func (t *table) patch(index uint64) *patch {
	x, xInside := spanOf(index&(1<<xIndexBits-1), xBits, t.xScale)
	y, yInside := spanOf(index>>xIndexBits, yBits, t.yScale)
	if !xInside || !yInside {
		return refused
	}
	return t.build(x, y)
}

type exactRay = ray.Ray[ray.Exponential]

// sampleFloor is how deep rays are followed, so that a patch can straddle the real floor.
const sampleFloor = 10 * ray.Floor

// traceCell samples a cell in which y picks a ray and x is its Path. If the cell needs no fit, or
// cannot have one, it returns the patch to use.
//
// A height alone does not tell whether the ray has been under the floor and come up again, so a cell
// in which that may happen is refused. The rays on its two edges bound all those between.
func traceCell(x, y span, launch func(y float64) exactRay, sample func(i, j int, r *exactRay)) *patch {
	near, far := min(x.inner, x.outer), max(x.inner, x.outer)
	enter := func(y float64) exactRay {
		r := launch(y)
		r.Floor = sampleFloor
		if r.Path > near {
			r.Reverse()
			r.Advance(-near)
			r.Reverse()
		}
		r.Advance(near)
		return r
	}
	inner, outer := enter(y.inner), enter(y.outer)
	if max(inner.Lowest, outer.Lowest) < ray.Floor-Margin {
		return underground
	}
	if inner.Advance(far) != ray.AtPath || outer.Advance(far) != ray.AtPath ||
		(min(inner.Lowest, outer.Lowest) < ray.Floor+Margin && max(inner.Climb, outer.Climb) > 0) {
		return refused
	}
	for j := range nodes {
		r := enter(y.node(j))
		for step := range nodes {
			i := step
			if x.outer < 0 {
				i = nodes - 1 - step
			}
			if r.Advance(x.node(i)) != ray.AtPath {
				return refused
			}
			sample(i, j, &r)
		}
	}
	return nil
}
