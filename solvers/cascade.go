package solvers

import (
	"sync"
	"sync/atomic"

	"github.com/range2height/range2height/solvers/internal/fast"
	"github.com/range2height/range2height/solvers/internal/ray"
)

// tables holds the look-up tables of one atmosphere, which are made on first use.
type tables struct {
	// Those of the latest antenna heights. One that drops out is rebuilt to the same bits.
	fixed [8]atomic.Pointer[fast.Fixed]
	added atomic.Uint32

	once   sync.Once
	moving *fast.Moving
}

// lookUp is the Solve method of a table.
type lookUp interface {
	Solve(s *fast.Solver, n int, angles bool)
}

// table returns the one that suits the antenna, or nil.
func (t *tables) table(air ray.Exponential, antenna *Column) lookUp {
	if antenna.perRow {
		if t.once.Do(func() { t.moving = fast.NewMoving(air) }); t.moving == nil {
			return nil
		}
		return t.moving
	}
	for i := range t.fixed {
		if table := t.fixed[i].Load(); table != nil && table.AntennaHeight() == antenna.constant {
			return table
		}
	}
	table := fast.NewFixed(air, antenna.constant)
	if table == nil {
		return nil
	}
	t.fixed[t.added.Add(1)%uint32(len(t.fixed))].Store(table)
	return table
}

// cascade passes a block of rows from the quickest solver to the surest: a table, the vector
// quadrature, the exact tracer. Each takes the rows that the one before hands back.
type cascade struct {
	w        *workspace
	dst      Targets
	rays     Rays
	geometry bool
	// A row's medium is that of its site, if there are sites, and else model.
	model *crpl
	sites []site
}

// run solves the block. The model may be nil, if the sites have no atmosphere in common.
func (c *cascade) run() {
	c.geometry = c.dst.wantsGeometry()
	var table lookUp
	if c.model != nil && c.rays.SurfaceRefractivity == nil && !c.model.needsRefinement() {
		table = c.model.tables.table(c.model.air, &c.rays.AntennaHeight)
	}
	queued := 0
	for from := 0; from < len(c.dst.Height); from += fast.Rows {
		to := min(from+fast.Rows, len(c.dst.Height))
		if table != nil && c.lookUp(table, from, to) {
			continue
		}
		for row := from; row < to; row++ {
			if table != nil && c.settle(row) {
				continue
			}
			c.w.queue[queued] = row
			queued++
		}
	}
	// Rays that point down cost more, and are best kept together.
	falling := 0
	for i, row := range c.w.queue[:queued] {
		if c.rays.Elevation.at(row) < 0 {
			c.w.queue[i], c.w.queue[falling] = c.w.queue[falling], row
			falling++
		}
	}
	for rows := c.w.queue[:queued]; len(rows) > 0; rows = rows[min(fast.Rows, len(rows)):] {
		c.integrate(rows[:min(fast.Rows, len(rows))])
	}
}

// lookUp stores what a table gives for some rows, and reports whether that is the last word on all.
func (c *cascade) lookUp(table lookUp, from, to int) bool {
	s, n := c.w.solver, to-from
	c.rays.Range.load(s.Range[:n], from)
	c.rays.Elevation.load(s.Elevation[:n], from)
	if c.rays.AntennaHeight.perRow || c.geometry {
		c.rays.AntennaHeight.load(s.AntennaHeight[:n], from)
	}
	table.Solve(s, n, c.geometry)
	dst := c.dst.slice(from, to)
	copy(dst.Height, s.Height[:])
	clear(dst.Status)
	if c.geometry {
		fill(s.Radius[:n], c.model.air.Radius)
		s.Geometry(n)
		copy(dst.GroundRange, s.GroundRange[:])
		copy(dst.SlantRange, s.SlantRange[:])
		copy(dst.TrueElevation, s.TrueElevation[:])
	}
	return s.AllAboveGround(n)
}

// settle gives a row its status from a fast path's height, and reports whether it could.
func (c *cascade) settle(row int) bool {
	switch height := c.dst.Height[row]; {
	case height >= fast.Margin:
	case height <= -fast.Margin && height >= ray.Floor+fast.Margin:
		c.dst.Status[row] = BelowGround
	case height <= ray.Floor-fast.Margin:
		c.dst.set(row, noTarget(Underground))
	default:
		return false
	}
	return true
}

// integrate solves rows that fit one block of the solver. It overwrites the list.
func (c *cascade) integrate(rows []int) {
	s, n := c.w.solver, 0
	for _, row := range rows {
		if c.load(s, n, row) {
			rows[n] = row
			n++
		} else {
			c.dst.set(row, c.exact(row))
		}
	}
	if n == 0 {
		return
	}
	s.Integrate(n)
	if c.geometry {
		s.Geometry(n)
	}
	for i, row := range rows[:n] {
		c.dst.set(row, target{s.Height[i], s.GroundRange[i], s.SlantRange[i], s.TrueElevation[i], OK})
		if !c.settle(row) {
			c.dst.set(row, c.exact(row))
		}
	}
}

// load puts a row into place i of the solver, and reports whether it is one for the quadrature.
func (c *cascade) load(s *fast.Solver, i, row int) bool {
	model, ok := c.medium(row).(*crpl)
	if !ok || model.needsRefinement() {
		return false
	}
	air, status := model.airAt(c.rays.SurfaceRefractivity, row)
	s.Range[i], s.AntennaHeight[i], s.Elevation[i] = c.rays.Range.at(row), c.rays.AntennaHeight.at(row), c.rays.Elevation.at(row)
	s.Radius[i], s.Excess[i], s.Decay[i] = air.Radius, air.Excess, air.Decay
	return status == OK
}

// medium is nil for a row without a site.
func (c *cascade) medium(row int) medium {
	switch {
	case c.rays.Site == nil:
		return c.model
	case c.rays.Site[row] < 0:
		return nil
	}
	return c.sites[c.rays.Site[row]].medium
}

func (c *cascade) exact(row int) target {
	d, status := c.rays.detection(row) // missing without a site, for lack of an antenna height
	m := c.medium(row)
	model, isCRPL := m.(*crpl)
	if !isCRPL {
		if status != OK {
			return noTarget(status)
		}
		return m.target(c.w, d, c.geometry)
	}
	air, airStatus := model.airAt(c.rays.SurfaceRefractivity, row)
	if status == OK || airStatus == Missing {
		status = airStatus
	}
	if status != OK {
		return noTarget(status)
	}
	t := model.tracer
	t.air = air
	return t.trace(d, c.geometry, nil)
}
