package pipeline

import (
	"bytes"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/solvers"
)

// The statuses that the solvers cannot know of. The gap leaves them room for more.
const (
	notANumber solvers.Status = 14 + iota
	unknownSite
	statusCount
)

var statusNames = func() (names [statusCount]string) {
	for _, status := range []solvers.Status{solvers.OK, solvers.BelowGround, solvers.NotConverged, solvers.Missing, solvers.OutOfDomain, solvers.Underground} {
		names[status] = status.String()
	}
	names[notANumber], names[unknownSite] = "not_a_number", "unknown_site"
	return names
}()

func countStatuses(statuses []solvers.Status) (counts [statusCount]int64) {
	// bytes.Count is vectorised, and most batches are done after the first status.
	raw := unsafe.Slice((*byte)(unsafe.SliceData(statuses)), len(statuses))
	left := len(raw)
	for status := 0; left > 0 && status < len(counts); status++ {
		n := bytes.Count(raw, []byte{byte(status)})
		counts[status], left = int64(n), left-n
	}
	return counts
}

func (a *arena) statuses(n int) []solvers.Status {
	return unsafe.Slice((*solvers.Status)(unsafe.SliceData(a.buffer(n).Bytes())), n)
}

func (a *arena) statusArray(statuses []solvers.Status, counts *[statusCount]int64) arrow.Array {
	size := 0
	for status, n := range counts {
		size += int(n) * len(statusNames[status])
	}
	offsets, text := a.buffer((len(statuses)+1)*arrow.Int32SizeBytes), a.buffer(size)
	ends, written := arrow.GetData[int32](offsets.Bytes()), text.Bytes()[:0]
	ends[0] = 0
	for row, status := range statuses {
		written = append(written, statusNames[status]...)
		ends[row+1] = int32(len(written))
	}
	return makeArray(arrow.BinaryTypes.String, len(statuses), 0, nil, offsets, text)
}
