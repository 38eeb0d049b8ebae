package render

import (
	"errors"

	"github.com/espalier/espalier/internal/cli/record"
)

const (
	// ctmChannel is the channel of a recording that has only one, as Kaldi numbers it.
	ctmChannel = "1"
	// ctmDecimals is finer than any recogniser's frames.
	ctmDecimals = 4
)

// writeCTM writes a line for each word: recording, channel, start, duration, word and confidence.
func writeCTM(r record.Record) (lines []byte, err error) {
	if len(accepted(r)) == 0 {
		return nil, nil
	}
	best := r.Best[0]
	if len(best.Times) != len(best.Words) {
		return nil, errors.New("--to ctm needs times, and this input has none; " +
			"give a matrix or a lattice with times, or use --to trn")
	}
	for i, word := range best.Words {
		start, end := best.Times[i][0], best.Times[i][1]
		fields := []string{r.ID, ctmChannel, start.Format(ctmDecimals), (end - start).Format(ctmDecimals), word}
		if len(best.WordConfidences) > 0 {
			fields = append(fields, best.WordConfidences[i].Format(ctmDecimals))
		}
		lines = append(lines, tokenLine(fields)...)
	}
	return lines, nil
}
