package render

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/cli/record"
)

// An input without a result keeps its line in a transcript, so that scoring tools count its words as errors.

func writeKaldiText(r record.Record) ([]byte, error) {
	return tokenLine(slices.Concat([]string{r.ID}, bestWords(r))), nil
}

func writeTRN(r record.Record) ([]byte, error) {
	id := strings.NewReplacer("(", "_", ")", "_").Replace(r.ID)
	return tokenLine(slices.Concat(bestWords(r), []string{"(" + id + ")"})), nil
}

// accepted returns the candidates for a form that has no place for a status, where rejected ones would pass for good.
func accepted(r record.Record) []record.Candidate {
	if r.Status == record.StatusRejected {
		return nil
	}
	return r.Best
}

func bestWords(r record.Record) []string {
	if len(accepted(r)) == 0 {
		return nil
	}
	return r.Best[0].Words
}

// tokenLine joins tokens that must stay one token each.
func tokenLine(tokens []string) []byte {
	for i, token := range tokens {
		tokens[i] = strings.Join(strings.Fields(token), "_")
	}
	return []byte(strings.Join(tokens, " ") + "\n")
}
