# The copy language: w w, for any string w of a and b. No context-free grammar has it.
# Each auxiliary tree adds the same letter to both halves.
empty: (S -NONE-)
a: (S@NA a (S (S*) a))
b: (S@NA b (S (S*) b))
