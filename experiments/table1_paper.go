package experiments

// paperRow is a row of Table 1 as Nederhof and Satta printed it.
type paperRow struct {
	nonterminals                            int
	strings                                 int64
	states, segments, ckyItems, earleyItems int
}

func paperRows() []paperRow {
	return []paperRow{
		{nonterminals: 168, strings: 3.9e7, states: 2643, segments: 1437, ckyItems: 1252, earleyItems: 6969},
		{nonterminals: 248, strings: 9.9e8, states: 21984, segments: 3542, ckyItems: 4430, earleyItems: 40568},
		{nonterminals: 259, strings: 3.0e9, states: 6528, segments: 957, ckyItems: 1314, earleyItems: 29925},
		{nonterminals: 361, strings: 1.7e11, states: 77198, segments: 7824, ckyItems: 14627, earleyItems: 14907},
		{nonterminals: 586, strings: 3.9e12, states: 45713, segments: 8832, ckyItems: 5608, earleyItems: 8611},
		{nonterminals: 869, strings: 7.7e12, states: 63851, segments: 15679, ckyItems: 5709, earleyItems: 3781},
	}
}
