// Package symbol numbers names densely from 0.
package symbol

import "slices"

// few is how many names are found faster by looking at each than by building a map.
const few = 24

// Table maps names to numbers. The zero value is empty and ready to use.
type Table struct {
	Names []string
	ids   map[string]int32 // nil while there are few names
}

// Index returns a table of names. A repeated name is found at its first place.
func Index(names []string) *Table {
	t := &Table{Names: slices.Clip(names)}
	if len(names) > few {
		t.index()
	}
	return t
}

func (t *Table) index() {
	t.ids = make(map[string]int32, len(t.Names))
	for id, name := range slices.Backward(t.Names) {
		t.ids[name] = int32(id)
	}
}

// Intern returns the number of name, adding it if it is new.
func (t *Table) Intern(name string) int32 {
	id := t.Lookup(name)
	if id >= 0 {
		return id
	}
	id = int32(len(t.Names))
	if id == 0 {
		t.Names = make([]string, 0, few/2)
	}
	t.Names = append(t.Names, name)
	if t.ids != nil {
		t.ids[name] = id
	} else if len(t.Names) > few {
		t.index()
	}
	return id
}

// Lookup returns the number of name, or -1.
func (t *Table) Lookup(name string) int32 {
	if t.ids == nil {
		return int32(slices.Index(t.Names, name))
	}
	if id, ok := t.ids[name]; ok {
		return id
	}
	return -1
}
