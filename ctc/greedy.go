package ctc

// Reading is one alignment and its text.
type Reading struct {
	Words []string
	// Frames has, for each word, the first frame of its first label and one past the last frame of its last.
	Frames [][2]int
	// Columns has the column of each frame.
	Columns []int
	Score   float64
}

// Greedy reads the likeliest column of each frame. No alignment scores higher.
func (m *Matrix) Greedy() Reading {
	r := Reading{Columns: make([]int, m.Frames())}
	var word []byte
	endWord := func() {
		if len(word) > 0 {
			r.Words = append(r.Words, string(word))
			word = word[:0]
		}
	}
	previous := -1
	for frame := range m.Frames() {
		column, score := m.Best(frame)
		r.Columns[frame] = column
		r.Score += score
		piece := m.alphabet.pieces[column]
		if column != previous {
			if piece.Separates {
				endWord()
			}
			if len(word) == 0 && piece.Text != "" {
				r.Frames = append(r.Frames, [2]int{frame, frame})
			}
			word = append(word, piece.Text...)
		}
		if piece.Text != "" {
			r.Frames[len(r.Frames)-1][1] = frame + 1
		}
		previous = column
	}
	endWord()
	return r
}
