%start S
empty: (S -NONE-) [0.5]
more: (S@NA a (S b (S*) c) d) [0.5]
