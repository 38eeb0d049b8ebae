// Package espalier finds the best grammatical sentence in a huge set of
// candidates without listing them.
//
// An input is a weighted set of strings: a sentence, an n-best list, a CTC matrix, a word
// lattice or a packed forest. A model is a [Grammar] of any kind, an n-gram
// model, or both. Parsing is their intersection (Lang 1994), and a derivation scores
//
//	input score + WordPenalty*words + GrammarScale*ln(rule weights) + LMScale*ln P(words)
//
// This package is the short way in: [LoadGrammar], [ReadInputs], [NewParser],
// [Parser.Parse]. It picks the engine. Lattices take polynomial time; forests
// are PSPACE-complete, so past a fixed budget of work their result is the best
// found, and says that it is not exact. The engines are in the packages cfg,
// cfg/stg, cfg/metadet, tag, ngram and nonrec.
package espalier
