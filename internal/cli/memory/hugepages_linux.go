package memory

import (
	"bytes"
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// UseHugePages asks the kernel for huge pages for the next size bytes of heap. In a virtual
// machine, faulting in small pages can take as long as a short run's own work.
//
// The runtime has no such setting. But it always reuses its lowest free addresses,
// so it is enough to advise on one large block and to let go of that.
func UseHugePages(size int64) {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if !bytes.Contains(setting, []byte("[madvise]")) {
		return // huge pages are given unasked, or never
	}
	if unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) == nil {
		debug.FreeOSMemory()
	}
}
