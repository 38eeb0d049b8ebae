package format

func parseOpenFst(c *cursor, o *Options) Input {
	if !o.Spelt && endsAsK2(*c) {
		return parseK2(c, o)
	}
	return newAutomatonReader(c, o).fstText(o.Acceptor || isAcceptor(c, o))
}

// fstText reads the remaining lines as OpenFst text.
func (r *automatonReader) fstText(acceptor bool) Input {
	c := r.cursor
	labelColumn, columns := 3, "from to input output [cost]"
	if acceptor {
		labelColumn, columns = 2, "from to label [cost]"
	}
	for c.nextRecord() {
		row := c.row()
		r.checkState(&row, orSentences)
		switch {
		case row.n <= 2:
			r.addFinal(&row, r.fstScore(&row, 1))
		case row.n == labelColumn+1 || row.n == labelColumn+2:
			r.addArc(&row, row.fields[labelColumn], r.fstScore(&row, labelColumn+1), 0)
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

// isAcceptor reports whether a fourth column is a cost, and complains if nothing shows that.
func isAcceptor(c *cursor, o *Options) bool {
	acceptor, unsure := fourthIsCost(*c)
	switch {
	case unsure == 0:
	case o.Format == OpenFst:
		c.warn("the fourth column is read as output labels", "if it holds costs, give Options.Acceptor")
	default:
		c.failAt(unsure, "the fourth column of this OpenFst text could be a cost or an output label",
			"give Options.Acceptor for costs, Options.Format=openfst for labels, or Options.Format=text for sentences")
	}
	return acceptor
}

// fourthIsCost looks ahead to tell a cost from an output label. If it cannot, unsure is the first line in doubt.
func fourthIsCost(ahead cursor) (_ bool, unsure int) {
	var threeColumns, costs, words bool
	for ahead.nextRecord() {
		switch row := ahead.row(); {
		case row.n == 5:
			return false, 0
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
	if threeColumns || costs || words {
		return threeColumns || costs, 0
	}
	return false, unsure
}
