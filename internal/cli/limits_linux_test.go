package cli

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const memoryCap = 128 << 20

// runCapped requires the process to stay within --max-memory.
func (f folder) runCapped(args string) outcome {
	f.Helper()
	o := f.run(fmt.Sprint(args, " --max-memory ", memoryCap))
	assert.LessOrEqual(f, o.peak>>20, memoryCap>>20, "MiB at the peak of: %s", args)
	return o
}

func TestHardSentenceReachesLimits(t *testing.T) {
	f := newFolder(t)
	f.writeHardSentence()
	for _, algorithm := range []string{"auto", "cky", "earley", "head-corner"} {
		for _, threads := range []string{"1", "2"} {
			call := "parse -g g.cfg --count --json hard.txt --algorithm " + algorithm + " -j " + threads
			o := f.runCapped(call)
			assert.Equal(t, "ok limit ok", o.statuses(t), call)
			assert.Contains(t, o.stdout, "memory limit of 128 MiB", call)
			assert.Equal(t, exitFailed, o.status, call)
		}
	}
	o := f.run("parse -g g.cfg --count --json --timeout 1 hard.txt")
	assert.Equal(t, "ok limit ok", o.statuses(t))
	assert.Regexp(t, `^espalier: 2: limit: the time limit of 1s[^\r\n]*\n$`, o.stderr, "a pipe gets no progress bar")
	assert.Equal(t, exitFailed, o.status)
}

func TestDoublingForestReachesLimits(t *testing.T) {
	f := newFolder(t)
	var rules strings.Builder
	for i := 40; i > 0; i-- {
		fmt.Fprintf(&rules, "A%d -> A%d A%[2]d\n", i, i-1)
	}
	f.write("doubling.forest", rules.String()+"A0 -> 'a' | 'b'\n")
	f.write("g.cfg", "S -> S S | 'a' | 'b'\n")
	f.write("easy.txt", "a b\n")
	f.write("lm.arpa", "\\data\\\nngram 1=5\nngram 2=1\n\n\\1-grams:\n-99 <s> 0\n-1 </s>\n-1 <unk>\n-1 a -0.5\n-1 b\n\n\\2-grams:\n-0.2 a b\n\n\\end\\\n")

	calls := []string{"info", "rescore --lm lm.arpa", "rescore --lm lm.arpa --algorithm unfold"}
	for _, algorithm := range []string{"auto", "cky", "earley", "unfold", "head-corner"} {
		flags := " -g g.cfg --algorithm " + algorithm
		calls = append(calls, "parse"+flags)
		// A verdict needs no sentence to be spelt out, so there may be one.
		assert.Regexp(t, "^ok (ok|limit) ok$", f.runCapped("check --json easy.txt doubling.forest easy.txt"+flags).statuses(t), flags)
		o := f.runCapped("intersect doubling.forest -o parses.forest" + flags)
		assert.Equal(t, exitFailed, o.status, flags)
		assert.Contains(t, o.stderr, "doubling: limit:", flags)
		assert.NoFileExists(t, f.path("parses.forest"), flags)
	}
	for _, call := range calls {
		o := f.runCapped(call + " --json easy.txt doubling.forest easy.txt")
		assert.Equal(t, "ok limit ok", o.statuses(t), call)
		assert.Equal(t, exitFailed, o.status, call)
	}
}

// writeBomb writes head and then 4 GiB of unit, as a few megabytes of gzip.
func (f folder) writeBomb(name, head, unit string) {
	compress := func(s string) string {
		var out strings.Builder
		w := gzip.NewWriter(&out)
		_, err := io.WriteString(w, s)
		require.NoError(f, err)
		require.NoError(f, w.Close())
		return out.String()
	}
	f.write(name, compress(head)+strings.Repeat(compress(strings.Repeat(unit, 4<<20/len(unit))), 1024))
}

func TestHugeInputsAreRefused(t *testing.T) {
	f := newFolder(t)
	f.write("g.cfg", "S -> S S | 'a'\n")
	f.write("easy.txt", "a\n")
	f.writeBomb("line.gz", "", "a")
	f.writeBomb("words.gz", "", "a ")
	f.writeBomb("slf.gz", "VERSION=1.0\nN=2 L=1\nI=0\nI=1\n", "J=0 S=0 E=1 W=a\n")
	f.writeBomb("kaldi.gz", "key\n", "0 1 a 1,1,\n")
	f.writeBomb("nbest.gz", "", "0 ||| a ||| f= 1 ||| 1\n")
	f.writeBomb("forest.gz", "", "S -> 'a'\n")
	for _, name := range []string{"line.gz", "words.gz", "slf.gz", "kaldi.gz", "nbest.gz", "forest.gz"} {
		for _, command := range []string{"parse -g g.cfg", "info"} {
			o := f.runCapped(command + " --json easy.txt " + name + " easy.txt")
			assert.Equal(t, "ok limit ok", o.statuses(t), "%s %s", command, name)
			assert.Contains(t, o.stderr, "would pass the memory limit of 128 MiB", name)
		}
	}

	// Text that fits, but whose lattice would not, costs only its own answer.
	long := "a\n"
	for words := 1 << 19; words <= 1<<22; words *= 2 {
		long += strings.Repeat("a ", words) + "\n"
	}
	f.write("long.txt", long+"a a\n")
	assert.Equal(t, "ok limit limit limit limit ok", f.runCapped("parse -g g.cfg --json long.txt").statuses(t))

	// The same for the sentences of a list, and for the symbols of one long rule.
	f.generate("long.nbest", func(w io.Writer) {
		for i := range 20_000 {
			fmt.Fprintf(w, "0 ||| %d %s||| 1\n", i, strings.Repeat("a ", 50))
		}
	})
	f.write("long.graph", "1 1\n1\n"+strings.Repeat("a ", 1<<20)+"||| f=1\n")
	f.write("long.forest", "S -> "+strings.Repeat("'a'", 1<<20)+"\n")
	f.write("long.tag", "(S"+strings.Repeat(" a", 1<<19)+")\n")
	assert.Equal(t, "limit limit limit limit ok", f.runCapped("info --json long.nbest long.graph long.forest long.tag easy.txt").statuses(t))

	o := f.run("info --json line.gz")
	assert.Contains(t, o.stderr, "line.gz:1: the line is longer than the limit of 256 MiB")
}

func TestHugeModelsAreRefused(t *testing.T) {
	f := newFolder(t)
	f.write("easy.txt", "a\n")
	f.writeBomb("cfg.gz", "", "S -> 'a'\n")
	f.writeBomb("line.gz", "\\data\\\n", "a")
	f.write("rules.cfg", "S -> 'a'\n"+strings.Repeat("S -> S|S|S|S|S|S|S|S\n", 1<<18))
	f.write("trees.tag", strings.Repeat("(S (A a) (B b) (C c))\n", 1<<18))
	f.generate("words.arpa", func(w io.Writer) {
		const words = 4 << 20
		fmt.Fprintf(w, "\\data\\\nngram 1=%d\n\n\\1-grams:\n", words)
		for i := range words {
			fmt.Fprintf(w, "-1 w%d\n", i)
		}
		fmt.Fprintln(w, "\n\\end\\")
	})
	for _, call := range []string{
		"parse -g cfg.gz", "parse -g rules.cfg", "check -g trees.tag", "intersect -g rules.cfg",
		"rescore --lm words.arpa", "rescore --lm line.gz", "info rules.cfg", "info trees.tag", "info words.arpa",
	} {
		for _, threads := range []string{"1", "2"} {
			o := f.runCapped(call + " easy.txt -j " + threads)
			assert.Equal(t, exitFailed, o.status, call)
			assert.Contains(t, o.stderr, "would pass the memory limit of 128 MiB; raise --max-memory", call)
		}
	}
}

func TestDeclaredSizesAndNesting(t *testing.T) {
	nested := func(open, middle, end string) string {
		return strings.Repeat(open, 100_000) + middle + strings.Repeat(end, 100_000)
	}
	for _, c := range []struct{ name, content, want string }{
		{"counts.slf", "VERSION=1.0\nN=2000000000 L=2000000000\nI=0\nI=1\nJ=0 S=0 E=1 W=a\n", "error: .*2000000000"},
		{"states.fst.txt", "0 999999999999 a a 0.5\n999999999999\n", "best: a"},
		{"states.ark", "key\n0 999999999999 a 1,1,\n999999999999\n\n", "best: a"},
		{"jump.plf", "((('a',0.5,2000000000),),)\n", "error: "},
		{"counts.mesh", "name m\nnumaligns 2000000000\nposterior 1\nalign 0 a 1\n", "error: .*2000000000"},
		{"counts.arpa", "\\data\\\nngram 1=1400000000\n\n\\1-grams:\n-1 a\n\n\\end\\\n", "error: .*1400000000"},
		{"counts.graph", "2000000000 2000000000\n1\na ||| f=1\n", "error: "},
		{"deep.cfg", "S -> " + nested("(", "'a'", ")") + "\n", "error: .*(nest|deep)"},
		{"deep.gram", "#JSGF V1.0;\ngrammar g;\npublic <s> = " + nested("(", "a", ")") + ";\n", "error: .*(nest|deep)"},
		{"deep.tag", nested("(S ", "a", ")") + "\n", "error: .*(nest|deep)"},
		{"deep.xml", "<?xml version=\"1.0\"?>\n<grammar><entry>" + nested("<node>", "", "</node>") + "</entry></grammar>\n", "error: .*(nest|deep)"},
		{"deep.mda", "%grammar G\nM -> 'a'\n%language " + nested("(", "G", ")") + "\n", "error: .*(nest|deep)"},
		{"deep.json", `{"rules":[],"other":` + nested("[", "", "]") + "}\n", "error: .*(nest|deep)"},
		{"deep.plf", "((('a',0.5,1)," + nested("(", "", ")") + "),)\n", "error: "},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFolder(t)
			f.write(c.name, c.content)
			assert.Regexp(t, c.want, f.runCapped("info "+c.name).stdout)
		})
	}
}

func TestLongListsReachLimits(t *testing.T) {
	f := newFolder(t)
	var rules strings.Builder
	for i := range 10 {
		fmt.Fprintf(&rules, "N%d -> N%d N%[2]d\n", i, i+1)
	}
	f.write("long.forest", rules.String()+"N10 -> 'word' | 'other' [0.5]\n")
	assert.Equal(t, "ok", f.runCapped("info --json -k 20 long.forest").statuses(t))
	assert.Equal(t, "limit", f.runCapped("info --json -k 1000 long.forest").statuses(t))
	o := f.run("info --json -k 100000 --timeout 100ms long.forest")
	assert.Contains(t, o.stdout, "the time limit")
}
