// Package nonrec intersects a non-recursive forest of candidates with a
// context-free grammar or an n-gram model, after Nederhof and Satta (2002),
// "Parsing non-recursive context-free grammars".
//
// With a grammar the problem is PSPACE-complete, so every exact method takes
// exponential time on some forests. Each stops with a budget error at the
// limits that its context carries, and never reports a limit as "no parse".
//
// # Segments
//
// [CKY], [Earley] and [Recognize] parse a forest without unfolding it. The forest
// becomes a pushdown automaton with a bounded stack, whose computations are cut
// into segments of one word each. An item records only the part of the stack
// that its words touch, so a phrase inside a shared node is parsed once for all
// the places where the node is used. [CountSegments] tells the size of that job
// beforehand, and [Enumerate] is the reference that the rest is tested against.
//
// The paper's inference rules are found by their numbers:
//
//	(1)-(4)    segments.go  segments (the words of rule (2) are in singlewords.go)
//	(5)-(7)    combine.go   their combination
//	(8)        cky.go       CKY: a segment is the item of its word
//	(9), (10)  cky.go       CKY: two items combine
//	(11)-(13)  earley.go    Earley's algorithm: start and scan
//	(14)       queries.go   the query that a scan makes
//	(15)-(17)  earley.go    Earley's algorithm: predict and complete
//	(18)-(21)  queries.go   the backward queries
//
// Two corrections apply. Rules (7), (10), (13) and (17) need a non-empty γ, or
// derivations are counted twice. Rule (14) also fires on items with a context,
// or sentences are lost.
//
// # Unfolding
//
// [Unfold] makes a lattice with a path for each derivation, and [UnfoldMinimal]
// the minimal one with a path for each sentence; any lattice parser can go on
// from there. [UnfoldedSize] counts beforehand, and [Compress] goes the other way.
//
// # Search
//
// [Search] is for forests too large for either, such as a translation system
// makes. It unfolds only what upper bounds on the scores cannot rule out, within
// a deterministic budget of work, and says whether its results are proved best.
//
// # N-gram models
//
// [Rescore] takes time polynomial in the forest and in the states of the model.
// It too is exact within a budget, and past that prunes and says so.
package nonrec
