package solvers

import (
	"errors"
	"fmt"
	"slices"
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
	n := &network{sites: make([]site, len(sites))}
	for i, s := range sites {
		m, ok := s.Model.(medium)
		if !ok {
			return nil, fmt.Errorf("site %d: the model is nil or a network", i+1)
		}
		if err := checkWithin("AntennaHeight", s.AntennaHeight, 0, maxLength, " m"); err != nil {
			return nil, fmt.Errorf("site %d: %w", i+1, err)
		}
		n.sites[i] = site{m, s.AntennaHeight}
	}
	n.onlyCRPL = !slices.ContainsFunc(n.sites, func(s site) bool { _, ok := s.medium.(*crpl); return !ok })
	return n, nil
}

type site struct {
	medium        medium
	antennaHeight float64
}

type network struct {
	sites    []site
	onlyCRPL bool
}

func (n *network) Solve(dst Targets, rays Rays) error {
	rays.AntennaHeight = Column{}
	return solve(n, dst, rays)
}

func (n *network) accepts(rays Rays) error {
	if rays.SurfaceRefractivity != nil && !n.onlyCRPL {
		return errRefractivity
	}
	if rays.Site == nil {
		return errors.New("a network needs Rays.Site")
	}
	for row, index := range rays.Site {
		if int(index) >= len(n.sites) {
			return fmt.Errorf("row %d has the site index %d, but the network has %d sites", row, index, len(n.sites))
		}
	}
	return nil
}

func (n *network) solveBlock(w *workspace, dst Targets, rays Rays) {
	geometry := dst.wantsGeometry()
	for row := range dst.Height {
		dst.set(row, n.solveRow(w, &rays, row, geometry))
	}
}

// solveRow solves one row exactly.
func (n *network) solveRow(w *workspace, rays *Rays, row int, geometry bool) target {
	if rays.Site[row] < 0 {
		return noTarget(Missing)
	}
	s := n.sites[rays.Site[row]]
	if c, ok := s.medium.(*crpl); ok {
		return c.solveRow(rays, row, s.antennaHeight, geometry)
	}
	d, status := newDetection(rays.Range.at(row), s.antennaHeight, rays.Elevation.at(row))
	if status != OK {
		return noTarget(status)
	}
	return s.medium.target(w, d, geometry)
}
