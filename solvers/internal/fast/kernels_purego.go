//go:build !amd64 || purego

package fast

func bestKernels() *kernels { return &goKernels }
