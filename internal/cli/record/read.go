package record

import "encoding/json"

// NotAResult is the cause to give for a line that [ReadStatus] refuses.
const NotAResult = "this is not a result written by --json"

// ReadStatus returns the id and status in a line of JSON results.
func ReadStatus(line []byte) (id, status string, ok bool) {
	var r struct{ ID, Status string }
	ok = json.Unmarshal(line, &r) == nil && r.Status != ""
	return r.ID, r.Status, ok
}

// BeginsResult reports whether a line may be a result. It allows
// for the zeros that a machine's crash leaves in place of its last writes.
func BeginsResult(line []byte) bool { return line[0] == '{' || line[0] == 0 }
