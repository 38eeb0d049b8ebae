package batch

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/text"
)

// Journal is a file of results that grows as a run goes, so that a run that is
// killed can be resumed. It holds only whole answers, unless the kill fell inside a write.
type Journal struct {
	file *os.File
	size int64
}

// OpenJournal empties the file, unless the run is to be resumed.
func OpenJournal(path string, resume bool) (*Journal, error) {
	flags := os.O_WRONLY | os.O_CREATE | os.O_TRUNC
	if resume {
		flags = os.O_RDWR | os.O_CREATE
	}
	file, err := os.OpenFile(path, flags, 0o666)
	return &Journal{file: file}, output.DescribeError(err)
}

// Write takes back what a full disk let through of a failed write.
func (j *Journal) Write(answers []byte) (int, error) {
	n, err := j.file.Write(answers)
	if err != nil {
		_ = j.file.Truncate(j.size) // a device cannot be cut, and the write's error matters more
		return 0, err
	}
	j.size += int64(n)
	return n, nil
}

// Resume returns the tasks whose answers the journal lacks, and counts the others as done.
func (b *Batch) Resume(j *Journal, tasks iter.Seq[Task]) (iter.Seq[Task], error) {
	next, stop := iter.Pull(tasks)
	if err := j.skipDone(next, b.Statuses); err != nil {
		stop()
		return nil, err
	}
	for _, n := range b.Statuses {
		b.Progress.Advance(n)
	}
	return remaining(next, stop), nil
}

// skipDone takes from next the tasks whose answers the file holds, and adds up
// their statuses. It cuts off a last line that was not finished.
func (j *Journal) skipDone(next func() (Task, bool), statuses map[string]int) error {
	lines := bufio.NewReader(j.file)
	for number := 1; ; number++ {
		fault := func(cause string) error {
			return &text.Error{
				File:   j.file.Name(),
				Line:   number,
				Cause:  cause,
				Remedy: "resume with the inputs and flags of the first run, or write to another file",
			}
		}
		line, err := lines.ReadBytes('\n')
		switch {
		case errors.Is(err, io.EOF) && (len(line) == 0 || record.BeginsResult(line)):
			if _, err := j.file.Seek(j.size, io.SeekStart); err != nil {
				return output.DescribeError(err)
			}
			return output.DescribeError(j.file.Truncate(j.size))
		case err != nil && !errors.Is(err, io.EOF):
			return err
		}
		id, status, ok := record.ReadStatus(line)
		if !ok {
			return fault(record.NotAResult)
		}
		if t, more := next(); !more {
			return fault("there are more results here than inputs")
		} else if string([]rune(t.ID)) != id { // as JSON spells a file name that is not UTF-8
			return fault(fmt.Sprintf("this is the result of %s, but the input in its place is %s", text.Quote(id),
				text.Quote(t.ID)))
		}
		statuses[status]++
		j.size += int64(len(line))
	}
}

// Close gives the file its final name, if there is one, once all of it is on the disk.
func (j *Journal) Close(finalPath string) error {
	if finalPath == "" {
		return output.DescribeError(j.file.Close())
	}
	if err := errors.Join(j.file.Sync(), j.file.Close()); err != nil {
		return output.DescribeError(err)
	}
	return os.Rename(j.file.Name(), finalPath)
}

// remaining yields what is left of a pulled sequence, and then releases it.
func remaining(next func() (Task, bool), stop func()) iter.Seq[Task] {
	return func(yield func(Task) bool) {
		defer stop()
		for t, more := next(); more && yield(t); {
			t, more = next()
		}
	}
}
