package budget

// UnprovedError is the limit that stopped a search, with what the search had proved by then.
type UnprovedError struct {
	Limit error
	// Bound is a score that no candidate passes.
	Bound float64
}

func (e *UnprovedError) Error() string { return e.Limit.Error() }

func (e *UnprovedError) Unwrap() error { return e.Limit }
