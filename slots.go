package espalier

import "github.com/espalier/espalier/forest"

// slots pairs a candidate's outputs with the words that they cover. Only JSGF and SRGS have any.
func (j *job) slots(c *Candidate, d *forest.Derivation) []Slot {
	if len(c.Outputs) == 0 || j.grammar.Extended == nil {
		return nil
	}
	asRead := *d
	asRead.Forest = d.Forest.WithWords(j.solver.GrammarWords.Rename(d.Forest.Words()))
	slots := make([]Slot, len(c.Outputs))
	for i, span := range j.grammar.Extended.OutputSpans(&asRead) {
		from, to := span[0], span[1]
		slots[i] = Slot{Tag: c.Outputs[i], Words: c.Words[from:to:to], From: from, To: to}
	}
	return slots
}
