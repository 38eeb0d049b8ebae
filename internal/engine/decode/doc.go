// Package decode finds the best sentences of a CTC matrix over the whole vocabulary of an n-gram model or a
// lexicon, and proves them best. A pass takes time linear in the frames.
//
// The search is the usual one: tokens move through a trie of the words, each with its n-gram
// context. The proof is not. A bound on all that is left of the sentence grows looser with each word,
// and prunes nothing on a long input. So paths are compared at every point where a word may begin:
//
//  1. A narrow pass notes, for each such point, a score that k different beginnings have reached,
//     less the most that their contexts can cost them later (a record).
//  2. A path that comes there below the record, even with the most that its context can gain, is
//     not among the k best: each of those beginnings would do better with the same rest.
//  3. A pass backwards over the matrix finds what a token needs in order to meet the next record, if
//     its word could be any labels up to the number that the trie has left for it (the outlook).
//  4. A pass that drops only the tokens that fall short finds the best sentences. If too many
//     are left, a wider pass of the first kind raises the records, and the proof is tried again.
package decode
