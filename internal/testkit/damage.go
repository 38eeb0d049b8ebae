package testkit

import "math/rand/v2"

// Damage returns a text with a few pieces cut out, repeated, moved or cut off.
func Damage(rng *rand.Rand, source string) string {
	for range 1 + rng.IntN(3) {
		from := rng.IntN(len(source) + 1)
		to := min(len(source), from+1+rng.IntN(4))
		place := rng.IntN(len(source) + 1)
		switch rng.IntN(8) {
		case 0:
			source = source[:from]
		case 1, 2, 3:
			source = source[:from] + source[to:]
		default:
			source = source[:place] + source[from:to] + source[place:]
		}
	}
	return source
}
