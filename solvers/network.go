package solvers

import (
	"cmp"
	"fmt"
	"math"
)

// Site is one radar of a network.
type Site struct {
	Model         Model   // any but another network
	AntennaHeight float64 // metres above the site's ground
}

// NewNetwork returns a model in which [Rays].Site picks each row's site, and [Rays].AntennaHeight is
// ignored. [Rays].SurfaceRefractivity is allowed if every site is CRPL. Memory grows only with the
// number of sites.
func NewNetwork(sites []Site) (Model, error) {
	n := &network{sites: make([]site, len(sites)), onlyCRPL: true}
	for i, s := range sites {
		m, ok := s.Model.(medium)
		if !ok {
			return nil, fmt.Errorf("site %d: the model is nil or a network", i+1)
		}
		if err := checkWithin("AntennaHeight", s.AntennaHeight, 0, maxLength, " m"); err != nil {
			return nil, fmt.Errorf("site %d: %w", i+1, err)
		}
		n.sites[i] = site{m, s.AntennaHeight}
		c, isCRPL := m.(*crpl)
		n.onlyCRPL = n.onlyCRPL && isCRPL
		if i == 0 {
			n.common = c
		} else if n.common != nil && (!isCRPL || c.tracer != n.common.tracer) {
			n.common = nil
		}
	}
	return n, nil
}

type site struct {
	medium        medium
	antennaHeight float64
}

type network struct {
	sites    []site
	onlyCRPL bool
	common   *crpl // the atmosphere of every site, if they have one in common
}

func (n *network) Solve(dst Targets, rays Rays) error { return solve(n, dst, rays) }

func (n *network) check(rays Rays, rows int) error {
	rays.AntennaHeight = Column{}
	if err := cmp.Or(rays.check(rows), checkLength("Site", len(rays.Site), rows, true)); err != nil {
		return err
	}
	if rays.SurfaceRefractivity != nil && !n.onlyCRPL {
		return errRefractivity
	}
	for row, index := range rays.Site {
		if int(index) >= len(n.sites) {
			return fmt.Errorf("row %d has the site index %d, but the network has %d sites", row, index, len(n.sites))
		}
	}
	return nil
}

func (n *network) solveBlock(w *workspace, dst Targets, rays Rays) {
	heights := w.antennaHeights[:len(rays.Site)]
	for row, index := range rays.Site {
		heights[row] = math.NaN()
		if index >= 0 {
			heights[row] = n.sites[index].antennaHeight
		}
	}
	rays.AntennaHeight = Values(heights)
	(&cascade{w: w, dst: dst, rays: rays, model: n.common, sites: n.sites}).run()
}
