package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/internal/testkit"
)

// TestDocs runs the commands of the README and of docs/. Each page has a folder
// of its own, with the corpora in samples/ and in corpora/.
//
// In a console block, each line that begins with "$ " is run by bash, and what
// follows must be its output and messages. "..." stands for any text in a line, or
// alone for any lines. If no output is shown, none is compared. A command must
// succeed, unless the next one is "echo $?".
//
// Elsewhere, a line of code that calls espalier is run if all the files it reads exist.
// It may name files of the reader's own, but a sample that it names must be there.
func TestDocs(t *testing.T) {
	root := testkit.Root(t)
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	readme, err := filepath.Glob(filepath.Join(root, "README.md"))
	require.NoError(t, err)
	for _, page := range slices.Concat(readme, pages) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			content, err := os.ReadFile(page)
			require.NoError(t, err)
			examples := examplesOf(string(content))
			if strings.Contains(string(content), "```console") {
				require.True(t, slices.ContainsFunc(examples, func(e example) bool { return e.console }), "a console block has no command")
			}
			runPage(t, examples)
		})
	}
}

// TestHelpExamples runs the examples of every command's --help, in an empty folder.
func TestHelpExamples(t *testing.T) {
	root := new(app).rootCommand()
	for commands := []*cobra.Command{root}; len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		command := commands[0]
		t.Run(command.Name(), func(t *testing.T) {
			require.NotEmpty(t, command.Example)
			f := folder{t, t.TempDir()}
			_, noGraphviz := exec.LookPath("dot")
			for line := range strings.Lines(command.Example) {
				if strings.Contains(line, "lattice.svg") && noGraphviz != nil {
					continue
				}
				// Only the flags are checked of whole experiments, which are slow.
				if strings.Contains(line, " experiment ") && !strings.Contains(line, "samples/") {
					line = strings.TrimSpace(line) + " --help"
				}
				o := f.program("bash", "-o", "pipefail", "-c", line).start().wait()
				assert.Zero(t, o.status, "%s%s", line, o.stderr)
			}
		})
	}
}

// example is a command of a page.
type example struct {
	line           int
	command, shown string
	console        bool
}

func examplesOf(page string) (examples []example) {
	call := regexp.MustCompile(`^(echo .*\| )?espalier `)
	fence, number, continued := "", 0, false
	for line := range strings.Lines(page) {
		number++
		code := strings.TrimSpace(line)
		switch {
		case strings.HasPrefix(code, "```") && fence == "":
			fence = code
		case strings.HasPrefix(code, "```"):
			fence = ""
		case continued:
			examples[len(examples)-1].command += "\n" + code
		case fence == "```console" && strings.HasPrefix(line, "$ "):
			examples = append(examples, example{line: number, command: code[2:], console: true})
		case fence == "```console" && len(examples) > 0:
			examples[len(examples)-1].shown += line
			continue
		case (fence != "" || strings.HasPrefix(line, "    ")) && call.MatchString(code):
			examples = append(examples, example{line: number, command: code})
		default:
			continue
		}
		continued = strings.HasSuffix(code, `\`)
	}
	return examples
}

func runPage(t *testing.T, examples []example) {
	f := folder{t, t.TempDir()}
	require.NoError(t, os.CopyFS(f.path("corpora"), corpora.FS()))
	if !slices.ContainsFunc(examples, func(e example) bool { return strings.HasPrefix(e.command, "espalier corpora samples") }) {
		require.NoError(t, os.CopyFS(f.path("samples"), corpora.FS()))
	}
	status := 0
	for i, e := range examples {
		if !e.console && !f.canRun(e.command) {
			assert.Empty(t, f.missingSamples(e.command), "line %d: %s", e.line, e.command)
			t.Logf("not run, line %d: %s", e.line, e.command)
			continue
		}
		o := f.program("bash", "-c", fmt.Sprintf("exec 2>&1; (exit %d); %s", status, e.command)).start().wait()
		where := fmt.Sprintf("line %d: %s\n%s", e.line, e.command, o.stdout)
		asked := i+1 < len(examples) && examples[i+1].command == "echo $?"
		verdict := !e.console && o.status == exitEmpty && strings.Contains(e.command, "espalier check")
		if status = o.status; !asked && !verdict {
			assert.Zero(t, status, where)
		}
		if shown := strings.TrimRight(e.shown, "\n"); shown != "" {
			assert.True(t, patternOf(shown).MatchString(o.stdout), "%sbut the page shows\n%s", where, shown)
		}
	}
}

// missingSamples returns the paths in the sample folders that a command names and that do not exist.
func (f folder) missingSamples(command string) (missing []string) {
	for _, found := range regexp.MustCompile(`(?:^|[\s=<])((?:samples|corpora)/[\w./*-]*)`).FindAllStringSubmatch(command, -1) {
		if paths, _ := filepath.Glob(f.path(found[1])); len(paths) == 0 {
			missing = append(missing, found[1])
		}
	}
	return missing
}

func TestExampleOfLostSampleIsFound(t *testing.T) {
	f := folder{t, t.TempDir()}
	require.NoError(t, os.CopyFS(f.path("samples"), corpora.FS()))
	assert.Equal(t, []string{"samples/gone.cfg"}, f.missingSamples("espalier parse -g samples/gone.cfg samples/english mine.txt"))
}

// canRun requires a command to read some file of the folder, and none from elsewhere.
func (f folder) canRun(command string) bool {
	notRead := regexp.MustCompile(`(?m) #.*|'[^']*'|(-o|--output|--write-symbols|--finish-as|>) +\S+`)
	file := regexp.MustCompile(`^[^-].*(\.[a-z]|[a-z]/)`)
	some := strings.HasPrefix(command, "espalier corpora samples")
	for word := range strings.FieldsSeq(notRead.ReplaceAllString(command, "")) {
		if file.MatchString(word) {
			if found, _ := filepath.Glob(f.path(strings.TrimSuffix(word, "/"))); len(found) == 0 {
				return false
			}
			some = true
		}
	}
	return some
}

func patternOf(shown string) *regexp.Regexp {
	pattern := "^"
	for line := range strings.SplitSeq(shown, "\n") {
		if strings.TrimSpace(line) == "..." {
			pattern += `(.*\n)*`
		} else {
			pattern += strings.ReplaceAll(regexp.QuoteMeta(strings.TrimRight(line, " ")), `\.\.\.`, ".*") + ` *\n`
		}
	}
	return regexp.MustCompile(pattern + `\n*$`)
}
