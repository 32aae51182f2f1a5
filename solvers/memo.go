package solvers

import "math"

// The memo holds 32,768 rows in 2.9 MB, several times the gates of a weather radar's volume scan.
const (
	memoSetBits = 13
	memoWays    = 4
)

// memo remembers exact results, because a scan repeats its gates at every azimuth. Measured air has
// a kink at each level, so no smooth table can stand in for the tracer there.
type memo struct {
	sets   *[1 << memoSetBits][memoWays]memoEntry
	misses uint
}

type memoEntry struct {
	model     medium
	detection detection
	target    target
}

// find returns the place of a row's result. Unless it was found, the caller must fill it.
func (m *memo) find(model medium, d detection) (slot *target, found bool) {
	if m.sets == nil {
		m.sets = new([1 << memoSetBits][memoWays]memoEntry)
	}
	var hash uint64
	for _, value := range [...]float64{d.path, d.antennaHeight, d.elevation} {
		hash = (hash ^ hash>>32 ^ math.Float64bits(value)) * 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	}
	set := &m.sets[hash>>(64-memoSetBits)]
	m.misses++
	victim := &set[m.misses%memoWays]
	for i := range set {
		entry := &set[i]
		if entry.detection == d && entry.model == model {
			m.misses--
			return &entry.target, true
		}
		if entry.model == nil {
			victim = entry
			break
		}
	}
	victim.model, victim.detection = model, d
	return &victim.target, false
}
