//go:build (!amd64 && !arm64) || purego

package kernel

// Fastest returns the kernels for this processor.
func Fastest() Set { return portable() }
