package batch

import (
	"context"
	"errors"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
)

// DescribeFailure names an input once: a fault in the file that gave it its id already does.
func DescribeFailure(id, status string, err error) string {
	if fault, ok := errors.AsType[*text.Error](err); ok && text.Stem(fault.File) == id {
		return status + ": " + err.Error()
	}
	return id + ": " + status + ": " + err.Error()
}

// ComplaintOnly is the answer for a failed input where the output has no place for it.
func ComplaintOnly(id, status string, err error) Answer {
	return Answer{Status: status, Complaint: DescribeFailure(id, status, err)}
}

// IsLimit reports whether an error gives an input the status limit.
func IsLimit(err error) bool {
	return errors.Is(err, budget.ErrLimit) || errors.Is(err, context.DeadlineExceeded)
}
