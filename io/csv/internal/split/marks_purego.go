//go:build !amd64 || purego

package split

func mark(dst []marks, text []byte, delimiter byte) { markGo(dst, text, delimiter) }
