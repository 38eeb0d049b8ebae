package render

import (
	"bytes"
	"context"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice/format"
)

// Input writes a lattice or a forest.
func Input(ctx context.Context, id string, in espalier.Input, to format.Format, o format.WriteOptions) ([]byte, error) {
	var out bytes.Buffer
	w, err := format.NewWriter(&out, to, o)
	if err == nil {
		err = w.Write(ctx, id, in)
	}
	return out.Bytes(), err
}
