// Package units searches an input from left to right, unit by unit, under a
// finite automaton over words. A pass takes time linear in the input, and at
// worst linear in the automaton.
//
// A [Spelling] writes words in units: the labels of a matrix, letters, phones, or
// whole words. A [Graph] is an automaton with its words so spelled. A [Source] is
// an input: [Frames] of a CTC matrix, with repeats and blanks, or what was [Heard],
// with or without edits. A [Search] moves tokens through the graph as the source
// is read, and can keep their moves in a [Trellis].
//
// Pruning loses nothing. What is left of the input and of the automaton bounds
// every completion of a token, so a pass with a floor finds all that reaches the
// floor. A narrow beam is used only to find a good floor.
package units
