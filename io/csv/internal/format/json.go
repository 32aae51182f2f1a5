package format

import (
	"encoding/json"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// lists writes JSON arrays. A map is a list of objects with a key and a value.
func lists(a array.ListLike) (values, error) {
	items, err := valuesOf(a.ListValues(), '.')
	return withNulls(a, nested, func(dst []byte, row int) []byte {
		dst = append(dst, '[')
		start, end := a.ValueOffsets(row)
		for item := start; item < end; item++ {
			if item > start {
				dst = append(dst, ',')
			}
			dst = items.appendJSON(dst, int(item))
		}
		return append(dst, ']')
	}), err
}

func objects(a *array.Struct) (values, error) {
	keys, fields := make([][]byte, a.NumField()), make([]values, a.NumField())
	for i := range fields {
		var err error
		if fields[i], err = valuesOf(a.Field(i), '.'); err != nil {
			return values{}, err
		}
		keys[i] = append(appendString(nil, a.DataType().(*arrow.StructType).Field(i).Name), ':')
	}
	return withNulls(a, nested, func(dst []byte, row int) []byte {
		dst = append(dst, '{')
		for i, field := range fields {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = field.appendJSON(append(dst, keys[i]...), row)
		}
		return append(dst, '}')
	}), nil
}

func (v values) appendJSON(dst []byte, row int) []byte {
	if v.isNull != nil && v.isNull(row) {
		return append(dst, "null"...)
	}
	start := len(dst)
	dst = v.write(dst, row)
	switch value := dst[start:]; {
	case v.shape == nested:
	case v.shape != bare, string(value) == "NaN", string(value) == "inf", string(value) == "-inf":
		return appendString(dst[:start], string(value))
	}
	return dst
}

func appendString(dst []byte, value string) []byte {
	quoted, _ := json.Marshal(value) // A string cannot fail.
	return append(dst, quoted...)
}
