package format

func parseOpenFst(c *cursor, o *Options) Input {
	labelColumn, columns := 3, "from to input output [cost]"
	if o.Acceptor || isAcceptor(c, o) {
		labelColumn, columns = 2, "from to label [cost]"
	}
	r := newAutomatonReader(c, o)
	for c.nextRecord() {
		row := c.row()
		r.checkState(&row, orSentences)
		switch {
		case row.n <= 2:
			r.addFinal(&row, r.fstScore(&row, 1))
		case row.n == labelColumn+1 || row.n == labelColumn+2:
			r.addArc(&row, row.fields[labelColumn], r.fstScore(&row, labelColumn+1))
		default:
			c.fail("this arc has the wrong number of columns for OpenFst text with arcs written: "+columns, orSentences)
		}
	}
	if !r.finalSeen {
		c.failAt(c.number, "this OpenFst text has no final state", "check whether it is truncated; "+orSentences)
	}
	return r.finish()
}

func (r *automatonReader) fstScore(row *row, column int) float64 {
	if column >= row.n {
		return 0
	}
	return r.score(-r.real(r.column(row, column), "a cost"))
}

// isAcceptor looks ahead to learn whether a fourth column is a cost or an output label.
func isAcceptor(c *cursor, o *Options) bool {
	var threeColumns, costs, words bool
	unsure := 0 // the first line whose fourth column could be either
	for ahead := *c; ahead.nextRecord(); {
		switch row := ahead.row(); {
		case row.n == 5:
			return false
		case row.n == 3:
			threeColumns = true
		case row.n != 4:
		case row.fields[2] == row.fields[3]:
			words = words || !isReal(row.fields[3])
		case isWhole(row.fields[3]):
			if unsure == 0 {
				unsure = ahead.number
			}
		case isReal(row.fields[3]):
			costs = true
		default:
			words = true
		}
	}
	if threeColumns || costs || words || unsure == 0 {
		return threeColumns || costs
	}
	if o.Format == OpenFst {
		c.warn("the fourth column is read as output labels", "if it holds costs, give Options.Acceptor")
	} else {
		c.failAt(unsure, "the fourth column of this OpenFst text could be a cost or an output label",
			"give Options.Acceptor for costs, Options.Format=openfst for labels, or Options.Format=text for sentences")
	}
	return false
}
