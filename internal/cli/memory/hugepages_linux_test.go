package memory

import (
	"os"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestHugePagesAreAskedForAndTakeNoMemory(t *testing.T) {
	const size = 256 << 20
	UseHugePages(size)
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	mappings, err := os.ReadFile("/proc/self/smaps")
	require.NoError(t, err)
	require.Equal(t, strings.Contains(string(setting), "[madvise]"), strings.Contains(string(mappings), " hg"))

	held := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(held)
	require.Less(t, held[0].Value.Uint64()+held[1].Value.Uint64(), uint64(size/4))
}
