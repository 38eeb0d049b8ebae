// Command bench times the espalier command beside the yardstick programs and
// the peers that Debian has, and prints the tables of docs/performance.md.
//
//	go run ./experiments/bench [-runs 5] [-only REGEXP] [-shared ../shared] [-peer NAME=PATH]...
//
// Run it from the root of the checkout on a quiet machine. Every figure is the
// median over whole processes, and a yardstick's scores must equal ours.
// A peer that Debian lacks is timed only if -peer gives the path of your build of
// it. The peer "released" is an earlier build of espalier.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// bench is one run of the benchmarks.
type bench struct {
	shared, scratch, binary string
	runs                    int
	only                    *regexp.Regexp
	// peers has the paths of other programs, by name.
	peers map[string]string
}

func main() {
	b := &bench{peers: map[string]string{}}
	flag.StringVar(&b.shared, "shared", "../shared", "the folder that holds data/ and baselines/")
	flag.IntVar(&b.runs, "runs", 5, "how often to run each job")
	only := flag.String("only", "", "run only the jobs whose names match")
	flag.Func("peer", "`NAME=PATH` of another program to time", b.addPeer)
	flag.Parse()
	if err := b.run(*only); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) addPeer(value string) error {
	name, path, ok := strings.Cut(value, "=")
	if !ok {
		return errors.New("write NAME=PATH, as in bitpar=/usr/local/bin/bitpar")
	}
	b.peers[name] = path
	return nil
}

func (b *bench) run(only string) (err error) {
	b.only, err = regexp.Compile(only)
	if err != nil {
		return err
	}
	if _, err := os.Stat(b.data("")); err != nil {
		return fmt.Errorf("the reference data is needed: %w", err)
	}
	b.scratch, err = os.MkdirTemp("", "espalier-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	b.binary = filepath.Join(b.scratch, "espalier")
	if output, err := exec.Command("go", "build", "-o", b.binary, "./cmd/espalier").CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w: %s", err, output)
	}
	for _, table := range []func() error{
		b.besideOthers,
		b.belowWords,
		b.matrices,
		b.latent,
		b.sums,
		b.forests,
		b.beams,
		b.scale,
	} {
		if err := table(); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) data(name string) string { return filepath.Join(b.shared, "data", name) }

func (b *bench) glob(pattern string) []string {
	paths, _ := filepath.Glob(b.data(pattern)) // the patterns are well-formed
	return paths
}
