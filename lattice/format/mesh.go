package format

import "fmt"

var meshSections = sections{
	body:   []string{"align"},
	header: []string{"name", "numaligns"},
	name: func(line string) string {
		if r := rowOf(line); r.fields[0] == "name" {
			return r.fields[1]
		}
		return ""
	},
}

func parseMesh(c *cursor, o *Options) Input {
	b := newBuilder(o, 0)
	b.Start = b.state(0)
	var positions renumbering
	declared := int64(unstated)
	for c.nextRecord() {
		switch keyword := c.field(); keyword {
		case "numaligns":
			declared = c.whole(c.field(), "the number of positions")
		case "align":
			position := c.whole(c.field(), "a position")
			if position >= declared {
				c.fail(fmt.Sprintf("no numaligns line above allows for position %d", position), "positions count from 0")
			} else if _, added := positions.add(position); !added {
				c.fail(fmt.Sprintf("position %d is given twice", position), "put all its words on one line")
			}
			readAlternatives(c, b, b.state(position), b.state(position+1))
		case "name", "posterior", "transposterior", "info", "reference", "hyps", "time":
		default:
			c.expected("a line of an SRILM word mesh, as in align 0 word 0.9", keyword, orSentences)
		}
	}
	if declared == unstated {
		c.failEntry("the mesh has no numaligns line", "check whether the file is truncated")
	} else if declared != int64(positions.count) {
		c.failAt(c.number, fmt.Sprintf("the header declares %d positions, but there are %d", declared, positions.count),
			"check whether the file is truncated")
	}
	if c.err != nil {
		return Input{}
	}
	end := b.state(declared)
	b.Final[end] = 0
	return b.input()
}

func readAlternatives(c *cursor, b *builder, from, to int32) {
	if !c.more() {
		c.expected("a word and its posterior", "", "check whether the file is truncated")
	}
	for c.err == nil && c.more() {
		label := b.label(c.field())
		b.arc(from, to, label, c.logOf(c.field(), "a mesh holds plain posteriors, not logarithms"))
	}
}
