// Package python_test runs the tests of the Python package.
package python_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
)

// findPython prefers the system's, to which a distribution's NumPy and NLTK belong.
func findPython(t *testing.T, modules string) string {
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(name, "-c", "import "+modules+"; assert sys.version_info >= (3, 9)").Run() == nil {
			return name
		}
	}
	require.NotEqual(t, "true", os.Getenv("CI"), "CI needs a Python that can import "+modules)
	t.Skip("there is no Python 3.9 or later that can import " + modules)
	return ""
}

func run(t *testing.T, environment []string, name string, args ...string) string {
	t.Helper()
	command := exec.Command(name, args...)
	command.Env = append(append(os.Environ(), "PYTHONDONTWRITEBYTECODE=1"), environment...)
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

// dependOnSources keeps go test from showing an old result, since it knows only the files that this process opens.
func dependOnSources(t *testing.T) {
	require.NoError(t, filepath.WalkDir(testkit.Root(t), func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return filepath.SkipDir
		}
		_, _ = os.Stat(path)
		return err
	}))
}

func TestPackage(t *testing.T) {
	python := findPython(t, "sys")
	dependOnSources(t)
	binary := filepath.Join(t.TempDir(), "espalier.exe")
	run(t, nil, "go", "build", "-o", binary, "../cmd/espalier")
	environment := []string{"ESPALIER=" + binary, "PYTHONPATH=" + filepath.Join(testkit.Root(t), "python")}
	require.Regexp(t, `Ran [1-9]\d+ tests`, run(t, environment, python, "-m", "unittest", "discover", "-s", "tests"))
}

func TestTheWheelRunsWithoutGo(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the paths here are those of Unix")
	}
	python := findPython(t, "sys, ensurepip")
	dependOnSources(t)
	folder := t.TempDir()
	bin := filepath.Join(folder, "venv", "bin")
	run(t, nil, python, "-m", "venv", filepath.Dir(bin))
	run(t, []string{"ESPALIER_VERSION=1.2.3"}, bin+"/pip", "wheel", "--no-index", "--wheel-dir", folder, testkit.Root(t))

	bare := []string{"PATH=" + bin, "ESPALIER=", "PYTHONPATH="}
	run(t, bare, bin+"/pip", "install", "--no-index", "--find-links", folder, "espalier")
	require.Contains(t, run(t, bare, bin+"/espalier", "--version"), "1.2.3")
	require.Contains(t,
		run(t, bare, bin+"/espalier", "parse", "-g", "../corpora/english/grammar.pcfg", "../corpora/english/lattices"),
		"the knight rode to the sea")
	require.Contains(t,
		run(t, bare, bin+"/python", "-I", "-c", "import espalier; print(espalier.Parser().parse('a b').best[0].words)"),
		"['a', 'b']")
}
