package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const parseSamples = "parse -g samples/english/grammar.pcfg --json "

func TestArchiveRunsInConstantMemory(t *testing.T) {
	f := newFolder(t)
	f.write("g.cfg", "S -> 'the' 'dog' 'saw' 'a' 'man' 'at' 'night'\n")
	peak := func(lattices int) int {
		f.writeArchive(lattices)
		o := f.run("parse -g g.cfg --json -j 2 -o out.jsonl lat.txt")
		require.Zero(t, o.status, o.stderr)
		require.Equal(t, lattices, strings.Count(f.read("out.jsonl"), `"status":"ok"`))
		return o.peak
	}
	small, large := peak(20_000), peak(100_000)
	t.Logf("peak memory: %d MiB for 20,000 lattices, %d MiB for 100,000", small>>20, large>>20)
	// Keeping only the text of the 80,000 more would take 30 MiB, and the collector as much again.
	assert.Less(t, large, small+30<<20)
}

func TestOutputIsTheSameForEveryNumberOfThreads(t *testing.T) {
	f := newFolder(t)
	f.writeArchive(5000)
	const call = parseSamples + "-k 2 --total lat.txt samples/english/lattices missing samples/english/generation.forest -j "
	one, two := f.run(call+"1"), f.run(call+"2")
	assert.Equal(t, 5008, strings.Count(one.stdout, "\n"))
	assert.True(t, one.stdout == two.stdout, "the results differ")
	assert.Equal(t, one.stderr, two.stderr)
}

func TestKilledRunResumes(t *testing.T) {
	f := newFolder(t)
	f.writeArchive(6000)
	whole, archive := f.run(parseSamples+"lat.txt").stdout, f.read("lat.txt")
	const resume = parseSamples + "--resume -o out.part --finish-as out.jsonl "
	for round, torn := range []string{"", `{"id":"utt0`, "\x00\x00\x00"} {
		// The input stays open, so the run cannot finish before it is killed.
		r, before := f.command(resume+"-"), len(f.read("out.part"))
		in, err := r.StdinPipe()
		require.NoError(t, err)
		r.start()
		_, err = io.WriteString(in, archive[:len(archive)*(round+1)/4])
		require.NoError(t, err)
		f.waitUntil(func() bool { return len(f.read("out.part")) > before })
		require.NoError(t, r.Process.Kill())
		r.wait()
		require.NoFileExists(t, f.path("out.jsonl"))
		f.write("out.part", f.read("out.part")+torn)
	}
	// A run that began afresh would lose this mark.
	mark := func(results string) string { return `{"kept":true,` + results[1:] }
	f.write("out.part", mark(f.read("out.part")))
	o := f.run(resume + "lat.txt")
	require.Zero(t, o.status, o.stderr)
	assert.True(t, mark(whole) == f.read("out.jsonl"), "results are lost or doubled")
}

// writeHardSentence writes a sentence that takes hours to count the parses of, between two easy ones.
func (f folder) writeHardSentence() {
	f.write("g.cfg", "S -> S S | 'a'\n")
	f.write("hard.txt", "a a\n"+strings.Repeat("a ", 5000)+"\na a a\n")
}

func TestInterruptKeepsResults(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		f := newFolder(t)
		f.writeHardSentence()
		r := f.command("parse -g g.cfg --count --json -o out.part --finish-as out.jsonl hard.txt").start()
		f.waitUntil(func() bool { return f.read("out.part") != "" })
		require.NoError(t, r.Process.Signal(signal))
		o := r.wait()
		assert.Equal(t, exitInterrupted, o.status)
		assert.Contains(t, o.stderr, "interrupted")
		assert.Equal(t, "ok", outcome{stdout: f.read("out.part")}.statuses(t))
	}
}

func TestInterruptWhileAModelIsRead(t *testing.T) {
	r := newFolder(t).command("parse -g - samples/english/sentences.txt")
	in, err := r.StdinPipe()
	require.NoError(t, err)
	r.start()
	// More than a pipe holds, so the reading has begun. It never ends, since the pipe stays open.
	_, err = io.WriteString(in, strings.Repeat("S -> 'a'\n", 1<<17))
	require.NoError(t, err)
	require.NoError(t, r.Process.Signal(syscall.SIGINT))
	assert.Equal(t, exitInterrupted, r.wait().status)
}

func TestOutputThatCannotBeWritten(t *testing.T) {
	f := newFolder(t)
	f.write("shard", f.run(parseSamples+"samples/english/lattices").stdout)
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	require.NoError(t, err)
	defer full.Close()
	reader, closed, err := os.Pipe()
	require.NoError(t, err)
	defer closed.Close()
	require.NoError(t, reader.Close())

	for _, call := range []string{
		parseSamples + "samples/english/lattices", "info samples/english/grammar.pcfg", "merge shard",
		"intersect -g samples/english/grammar.pcfg samples/english/generation.forest",
	} {
		for out, message := range map[*os.File]string{full: "the disk is full", closed: "the pipe was closed"} {
			r := f.command(call)
			r.Stdout = out
			o := r.start().wait()
			assert.Equal(t, exitFailed, o.status, call)
			assert.Contains(t, o.stderr, message, call)
		}
		o := f.run(call + " -o /dev/full")
		assert.Equal(t, exitFailed, o.status, call)
		assert.Contains(t, o.stderr, "cannot write /dev/full: the disk is full", call)
	}
}

// openTerminal returns the two ends of a pseudo-terminal.
func openTerminal(t *testing.T) (screen, device *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { _ = screen.Close() })
	require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	require.NoError(t, err)
	return screen, device
}

func TestProgressOnATerminal(t *testing.T) {
	f := newFolder(t)
	f.writeHardSentence()
	r := f.command("parse -g g.cfg --count --json hard.txt")
	screen, device := openTerminal(t)
	r.Stderr = device
	r.start()
	require.NoError(t, device.Close())
	var drawn bytes.Buffer
	for !strings.Contains(drawn.String(), "(1/3)") {
		_, err := io.CopyN(&drawn, screen, 1)
		require.NoError(t, err, "the run ended without a bar: %q", drawn.String())
	}
	require.NoError(t, r.Process.Signal(syscall.SIGINT))
	_, _ = drawn.ReadFrom(screen) // a terminal ends with an error
	assert.Equal(t, "ok", r.wait().statuses(t))
	assert.Regexp(t, `\r +\respalier: interrupted`, drawn.String(), "the bar is wiped before a message")
}

func TestLongLoopsShowTheirTotal(t *testing.T) {
	for call, total := range map[string]string{
		"experiment nbest -k 30000":              `nbest .*\(\d/6\)`,
		"train -g g.cfg --iterations 1 hard.txt": `inputs .*\(\d/3\)`,
	} {
		f := newFolder(t)
		f.writeHardSentence()
		r := f.command(call)
		screen, device := openTerminal(t)
		r.Stderr = device
		r.start()
		require.NoError(t, device.Close())
		var drawn bytes.Buffer
		for wanted := regexp.MustCompile(total); !wanted.Match(drawn.Bytes()); {
			_, err := io.CopyN(&drawn, screen, 1)
			require.NoError(t, err, "%s ended without a bar: %q", call, drawn.String())
		}
		require.NoError(t, r.Process.Kill())
		r.wait()
	}
}

// BenchmarkThreads reports how many times as fast two threads are as one, on 100,000 lattices.
func BenchmarkThreads(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("skipped: this needs two cores")
	}
	f := newFolder(b)
	f.writeArchive(100_000)
	var spent [2]time.Duration
	for b.Loop() {
		for i := range spent {
			r, began := f.command(fmt.Sprint(parseSamples, "-o /dev/null lat.txt -j ", i+1)), time.Now()
			require.NoError(b, r.Run())
			spent[i] += time.Since(began)
		}
	}
	b.ReportMetric(spent[0].Seconds()/float64(b.N), "s/one-thread")
	b.ReportMetric(spent[1].Seconds()/float64(b.N), "s/two-threads")
	b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), "speedup")
}
