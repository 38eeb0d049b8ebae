//go:build !linux

package memory

// UseHugePages does something on Linux only.
func UseHugePages(int64) {}
