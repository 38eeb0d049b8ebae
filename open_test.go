package espalier_test

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice/format"
)

func TestOpenInputsGoesOnAfterAFaultyFile(t *testing.T) {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	_, err := zipper.Write([]byte("one two\n"))
	require.NoError(t, err)
	require.NoError(t, zipper.Close())
	dir := t.TempDir()
	files := map[string]string{"a.txt.gz": packed.String(), "b.zip": "PK\x03\x04\x00", "c.txt": "three\n", ".hidden": "no\n"}
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	require.NoError(t, os.Mkdir(filepath.Join(dir, "empty"), 0o700))

	var found [][]string
	for entry := range espalier.OpenInputs(dir, format.Options{}) {
		in, err := entry.Load()
		if err != nil {
			var fault *espalier.FileError
			require.ErrorAs(t, err, &fault)
			found = append(found, []string{"fault", filepath.Base(fault.File)})
			continue
		}
		words, _ := in.Lattice.Sentence()
		found = append(found, words)
	}
	require.Equal(t, [][]string{{"one", "two"}, {"fault", "b.zip"}, {"three"}}, found)
	require.ErrorContains(t, firstFault(filepath.Join(dir, "empty")), "this folder has no files")
}

func firstFault(path string) error {
	for entry := range espalier.OpenInputs(path, format.Options{}) {
		if _, err := entry.Load(); err != nil {
			return err
		}
	}
	return nil
}

func TestMissingFilesKeepTheSystemsError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing")
	_, ofGrammar := espalier.LoadGrammar(path, espalier.GrammarOptions{})
	_, _, ofLM := espalier.LoadLM(path)
	for _, err := range []error{ofGrammar, ofLM, firstFault(path)} {
		require.ErrorIs(t, err, fs.ErrNotExist)
		var fault *espalier.FileError
		require.ErrorAs(t, err, &fault)
		require.Equal(t, path, fault.File)
	}
}

func TestGrammarOfNoKindDescribesItself(t *testing.T) {
	g := &espalier.Grammar{}
	require.Empty(t, g.Sizes())
	require.Len(t, g.Defects(), 1)
}

func TestXMGWithoutALexiconNamesTheOption(t *testing.T) {
	path := filepath.Join(t.TempDir(), "grammar.xml")
	require.NoError(t, os.WriteFile(path, []byte("<grammar><entry/></grammar>"), 0o600))
	_, err := espalier.LoadGrammar(path, espalier.GrammarOptions{})
	require.ErrorContains(t, err, "needs its file of lemmas,")
	require.ErrorContains(t, err, "GrammarOptions.Lemmas")
}
