// Command refresh rewrites the tables and plots of docs/experiments.md. Run it
// from the root of the repository:
//
//	go run ./experiments/refresh
//
// The page names the commands itself. What stands between the lines
//
//	<!-- begin NAME: espalier experiment ... -->
//	<!-- end -->
//
// is replaced by that command, its tables, and its plots in docs/plots/NAME.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const pagePath = "docs/experiments.md"

func main() {
	log.SetFlags(0)
	noTimes := flag.Bool("no-times", false, "leave out times and memory")
	flag.Parse()
	if err := refresh(*noTimes); err != nil {
		log.Fatal("refresh: ", err)
	}
}

type refresher struct {
	scratch string
	noTimes bool
}

func refresh(noTimes bool) error {
	page, err := os.ReadFile(pagePath)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "refresh")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	r := refresher{scratch: scratch, noTimes: noTimes}
	if _, err := output("go", "build", "-o", r.binary(), "./cmd/espalier"); err != nil {
		return err
	}
	fresh, err := fillBlocks(string(page), r.fill)
	if err != nil {
		return err
	}
	return os.WriteFile(pagePath, []byte(fresh), 0o644)
}

// binary has the extension that Windows needs and the others do not mind.
func (r refresher) binary() string { return filepath.Join(r.scratch, "espalier.exe") }

func output(program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	return string(out), err
}

// fillBlocks replaces the content of each block.
func fillBlocks(page string, fill func(name, command string) (string, error)) (string, error) {
	block := regexp.MustCompile(`(?ms)^(<!-- begin ([\w-]+): ([^\n]*) -->)$.*?^<!-- end -->$`)
	var failures []error
	page = block.ReplaceAllStringFunc(page, func(old string) string {
		match := block.FindStringSubmatch(old)
		marker := match[1]
		name := match[2]
		command := match[3]
		content, err := fill(name, command)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
		}
		return marker + "\n\n" + content + "\n<!-- end -->"
	})
	return page, errors.Join(failures...)
}

func (r refresher) fill(name, command string) (string, error) {
	args := strings.Fields(strings.TrimPrefix(command, "espalier "))
	results := filepath.Join(r.scratch, name)
	log.Print(command)
	args = append(args, "--to", "markdown", "-o", results)
	if r.noTimes {
		args = append(args, "--no-times")
	}
	tables, err := output(r.binary(), args...)
	if err != nil {
		return "", err
	}
	images, err := copyPlots(results, "plots/"+name)
	return "    " + command + "\n\n" + tables + images, err
}

// copyPlots replaces a folder beside the page by the SVG files of results, and returns links to them.
func copyPlots(results, folder string) (images string, err error) {
	target := filepath.Join(filepath.Dir(pagePath), folder)
	if err := os.RemoveAll(target); err != nil {
		return "", err
	}
	names, err := fs.Glob(os.DirFS(results), "*.svg")
	for _, name := range names {
		plot, readErr := os.ReadFile(filepath.Join(results, name))
		err = errors.Join(err, readErr, os.MkdirAll(target, 0o755), os.WriteFile(filepath.Join(target, name), plot, 0o644))
		images += fmt.Sprintf("\n![%s](%s/%s)\n", strings.TrimSuffix(name, ".svg"), folder, name)
	}
	return images, err
}
