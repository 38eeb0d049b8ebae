package budget

// Aside returns a meter for a side task, with m's limits of time and memory and
// a work budget of its own, which does not count against m's.
func (m *Meter) Aside(units int64) *Meter { return NewMeter(WithWork(WithoutWork(m.ctx), units)) }
