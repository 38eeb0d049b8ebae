//go:build !amd64 || purego

package kernel

// Fastest returns the kernels for this processor.
func Fastest() Set { return portable() }

func available() []Set { return []Set{portable()} }

// Peak is the yardstick of the benchmarks. There is none for this processor.
func Peak(int) (products int) { return 0 }
