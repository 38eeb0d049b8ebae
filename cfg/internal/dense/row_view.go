package dense

// enter fills a row again, since the pass kept only its phrases.
func (r *row) enter(from, last int32) int {
	r.kept, r.cells = r.kept[:0], resize(r.cells, r.size)
	r.fill(from, last, func(to int32) {
		r.kept = resize(r.kept, len(r.kept)+1)
		cell := &r.kept[len(r.kept)-1]
		*cell = append((*cell)[:0], r.cell...)
		r.cells[to] = *cell
	})
	return r.work
}

func (r *row) value(index, to int32) float32 { return r.cells[to][index] }

func (r *row) splits(all []split, symbol, slot, to int32) []split {
	column := &r.columns[to]
	if column.place[symbol] == 0 {
		return all // a slot at a loop may come from phrases too poor to keep
	}
	for _, right := range column.lists[column.place[symbol]-1].phrases {
		if part := r.parts[int(symbol)*r.stride+int(right.from)]; part.top > impossible {
			all = append(all, split{
				at: right.from, left: r.left[symbol][part.offset+slot-r.groups[symbol].first], right: right.score,
			})
		}
	}
	return all
}
