package text

import (
	"bytes"
	"encoding/binary"
)

// IsNPZ reports whether a file is a zip archive whose first member is a NumPy array. [Decode] lets that through.
func IsNPZ(head []byte) bool {
	const lengthAt, nameAt = 26, 30
	if len(head) < nameAt || !bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(head[lengthAt:]))
	return end <= len(head) && bytes.HasSuffix(head[:end], []byte(".npy"))
}
