package render

import "github.com/espalier/espalier/internal/cli/record"

// PTB names the form that is a tree a line. The command asks for the treebank's labels with it.
const PTB = "ptb"

// writePTB keeps a line for an input without a tree, as evalb expects.
func writePTB(r record.Record) ([]byte, error) {
	if len(accepted(r)) == 0 || r.Best[0].Tree == "" {
		return []byte("(())\n"), nil
	}
	return []byte(r.Best[0].Tree + "\n"), nil
}
