package array

import (
	"archive/zip"
	"bytes"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// IsZip reports whether a file begins as an archive does, empty or not.
func IsZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// ReadNPZ yields the arrays of a .npz file in their order, unpacking one at a time.
func ReadNPZ(content []byte) iter.Seq[Batch] {
	return func(yield func(Batch) bool) {
		archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
		// Names are only ids here, so one that would be no safe path does no harm.
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			yield(Batch{Err: damagedArchive(err)})
			return
		}
		if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "data.pkl") }) {
			yield(Batch{Err: pickled()}) // by torch.save
			return
		}
		members := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
			return !strings.HasSuffix(f.Name, ".npy") || strings.HasPrefix(f.Name, "__MACOSX/")
		})
		if len(members) == 0 {
			yield(Batch{Err: &text.Error{Cause: "this archive holds no .npy arrays", Remedy: "save them with numpy.savez"}})
		}
		for _, member := range members {
			batch := readMember(member)
			batch.Key = strings.TrimSuffix(member.Name, ".npy")
			if !yield(batch) {
				return
			}
		}
	}
}

func readMember(member *zip.File) Batch {
	if member.UncompressedSize64 > MaxSize {
		return Batch{Err: tooLarge()}
	}
	r, err := member.Open()
	if err != nil {
		return Batch{Err: damagedArchive(err)}
	}
	defer r.Close()
	content, err := ReadAll(r)
	if err != nil {
		return Batch{Err: damagedArchive(err)}
	}
	return ReadNPY(content)
}

func damagedArchive(err error) error {
	return &text.Error{Cause: "the archive is damaged or cut short (" + err.Error() + ")", Remedy: "copy or save it again"}
}
