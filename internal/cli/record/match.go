package record

// Matches is the result for one line. Scripts rely on its JSON names.
type Matches struct {
	ID      string  `json:"id"`
	Status  string  `json:"status"`
	Exact   bool    `json:"exact"`
	Message string  `json:"message,omitempty"`
	Matches []Match `json:"matches"`
	Count   string  `json:"count,omitempty"`
}

// Match is a substring. Offsets count words from 0, and the end is exclusive.
type Match struct {
	Start int      `json:"start"`
	End   int      `json:"end"`
	Words []string `json:"words"`
}
