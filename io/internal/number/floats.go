package number

// plainFloatsGo reads cells into dst until it declines one, and returns how many
// it read. Cell i starts at bounds[i×stride] and ends a byte before the next
// bound, or before a CR there. A [Window] follows the start of each.
func plainFloatsGo(dst []float64, text []byte, bounds []uint32, stride int, decimal byte) int {
	for i := range dst {
		start, end := int(bounds[i*stride]), int(bounds[i*stride+1])-1
		if end > start && text[end-1] == '\r' {
			end--
		}
		value, ok := PlainFloat((*[Window]byte)(text[start:]), end-start, decimal)
		if !ok {
			return i
		}
		dst[i] = value
	}
	return len(dst)
}
