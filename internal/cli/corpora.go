package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/internal/cli/output"
)

func (a *app) corporaCommand() *cobra.Command {
	force := false
	command := &cobra.Command{
		Use:   "corpora FOLDER",
		Short: "Copy the sample grammars, lattices and forests into a folder",
		Long: `Copy the sample grammars, lattices and forests, which are built into the command,
into a folder. If a file is already there with other content, nothing is copied.`,
		Example: `  espalier corpora samples`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" || args[0] == "-" {
				return misuse("name one folder to copy the samples into")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			return a.copyCorpora(command.Context(), args[0], force)
		},
	}
	command.Flags().BoolVar(&force, "force", false, "replace files that differ from the samples")
	return command
}

type sampleFile struct {
	path    string
	content []byte
}

func (a *app) copyCorpora(ctx context.Context, folder string, force bool) error {
	samples, err := samplesUnder(folder)
	if err != nil {
		return err
	}
	for _, s := range samples {
		if old, err := os.ReadFile(s.path); err == nil && !force && !bytes.Equal(old, s.content) {
			return fmt.Errorf("%s exists and differs from the sample; name another folder, or replace it with --force",
				s.path)
		}
	}
	for _, s := range samples {
		if err := os.MkdirAll(filepath.Dir(s.path), 0o777); err != nil {
			return output.DescribeError(err)
		}
		write := func(w io.Writer) error {
			_, err := w.Write(s.content)
			return err
		}
		if err := a.writeWhole(ctx, s.path, write); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(a.stdout, "%d files are in %s; %s says what they are.\n", len(samples), folder,
		filepath.Join(folder, "README.md"))
	return output.DescribeError(err)
}

// samplesUnder returns the samples with the paths that they would have in a folder.
func samplesUnder(folder string) (samples []sampleFile, err error) {
	err = fs.WalkDir(corpora.FS(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(corpora.FS(), path)
		samples = append(samples, sampleFile{path: filepath.Join(folder, filepath.FromSlash(path)), content: content})
		return err
	})
	return samples, err
}
