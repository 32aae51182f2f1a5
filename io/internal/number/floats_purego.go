//go:build !amd64 || purego

package number

// PlainFloats reads a column, as plainFloatsGo says.
func PlainFloats(dst []float64, text []byte, bounds []uint32, stride int, decimal byte) int {
	return plainFloatsGo(dst, text, bounds, stride, decimal)
}
