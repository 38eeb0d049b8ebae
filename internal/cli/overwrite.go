package cli

import (
	"os"
	"path/filepath"
)

// refuseOverwriting keeps an output from destroying a file that the run reads.
func refuseOverwriting(path string, inputs ...string) error {
	target, err := os.Stat(path)
	if err != nil || !target.Mode().IsRegular() {
		return nil //nolint:nilerr // there is no file to destroy
	}
	for _, input := range listFiles(inputs) {
		if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
			return misuse("the output " + path + " is also an input; choose another name or folder")
		}
	}
	return nil
}

// refuseInsideFolder keeps a new output from becoming an input, as one of the files of a folder.
func refuseInsideFolder(path string, inputs ...string) error {
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil || path == "" || path == "-" {
		return nil //nolint:nilerr // writing reports a missing folder
	}
	for _, input := range inputs {
		if source, err := os.Stat(input); err == nil && os.SameFile(source, folder) {
			return misuse("the output " + path + " would be an input too, " +
				"as a file of " + input + "; choose another folder")
		}
	}
	return nil
}
