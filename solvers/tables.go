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
