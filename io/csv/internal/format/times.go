package format

import (
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// times writes ISO 8601. A timestamp with a time zone is written in UTC.
func times(column arrow.Array) Cell {
	switch a := column.(type) {
	case *array.Timestamp:
		t := a.DataType().(*arrow.TimestampType)
		return func(dst []byte, row int) []byte {
			// Go has a fast path for this layout, which ends in Z.
			dst = instant(int64(a.Value(row)), t.Unit).AppendFormat(dst, time.RFC3339Nano)
			if t.TimeZone == "" {
				return dst[:len(dst)-1]
			}
			return dst
		}
	case *array.Date32:
		return func(dst []byte, row int) []byte {
			return instant(int64(a.Value(row))*86400, arrow.Second).AppendFormat(dst, time.DateOnly)
		}
	case *array.Date64:
		return func(dst []byte, row int) []byte {
			return instant(int64(a.Value(row)), arrow.Millisecond).AppendFormat(dst, time.DateOnly)
		}
	case *array.Time32:
		unit := a.DataType().(*arrow.Time32Type).Unit
		return func(dst []byte, row int) []byte { return appendClock(dst, int64(a.Value(row)), unit) }
	case *array.Time64:
		unit := a.DataType().(*arrow.Time64Type).Unit
		return func(dst []byte, row int) []byte { return appendClock(dst, int64(a.Value(row)), unit) }
	case *array.Duration:
		unit := a.DataType().(*arrow.DurationType).Unit.String()
		return func(dst []byte, row int) []byte {
			return append(strconv.AppendInt(dst, int64(a.Value(row)), 10), unit...)
		}
	}
	return nil
}

func instant(count int64, unit arrow.TimeUnit) time.Time {
	nanoseconds := int64(unit.Multiplier())
	perSecond := 1e9 / nanoseconds
	return time.Unix(count/perSecond, count%perSecond*nanoseconds).UTC()
}

func appendClock(dst []byte, count int64, unit arrow.TimeUnit) []byte {
	t := instant(count, unit)
	if t.Equal(time.Unix(86400, 0)) {
		return append(dst, "24:00:00"...)
	}
	return t.AppendFormat(dst, "15:04:05.999999999")
}
