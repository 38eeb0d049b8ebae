// Package output writes files whole, and says in plain words why writing failed.
package output

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/term"
)

// BufferSize is what a pipe holds, and enough to make the cost of a write negligible.
const BufferSize = 64 << 10

// DescribeError says in plain words why output failed.
func DescribeError(err error) error {
	fault, ok := errors.AsType[*fs.PathError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, syscall.EPIPE):
		return errors.New("cannot write the results: the pipe was closed by the program reading it")
	case errors.Is(err, syscall.ENOSPC):
		return fmt.Errorf("cannot write %s: the disk is full (%w); make room and run again", fault.Path, fault.Err)
	}
	return fmt.Errorf("cannot write %s: %w", fault.Path, fault.Err)
}

// WriteWhole gives write standard output, or the file at path. A file appears
// only when it is complete, and until then an older one stays as it was.
func WriteWhole(ctx context.Context, stdout io.Writer, path string, write func(io.Writer) error) error {
	buffered := func(to io.Writer) error {
		out := bufio.NewWriterSize(to, BufferSize)
		if err := write(out); err != nil {
			return err
		}
		return out.Flush()
	}
	if path == "" || path == "-" {
		return DescribeError(buffered(stdout))
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%x.tmp", filepath.Base(path), rand.Uint32()))
	mode := fs.FileMode(0o666)
	flags := os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		mode = info.Mode().Perm()
	} else if err == nil {
		draft, flags = path, os.O_WRONLY // a device or pipe cannot be replaced
	}
	file, err := os.OpenFile(draft, flags, mode)
	if err == nil {
		err = errors.Join(buffered(file), file.Close(), ctx.Err())
	}
	if draft != path && err == nil {
		err = os.Rename(draft, path)
	}
	if draft != path && err != nil {
		_ = os.Remove(draft) // the first error is the one to report
	}
	if fault, ok := errors.AsType[*fs.PathError](err); ok && fault.Path == draft {
		fault.Path = path
	}
	return DescribeError(err)
}

// IsSpecial reports whether path is a device, a pipe or a folder.
func IsSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// IsTerminal reports whether w is a screen.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// IsPlainFile reports whether w is a file on a disk.
func IsPlainFile(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}
