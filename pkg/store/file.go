package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"os"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/bilevel"
)

// A file is a checksum and then the result, without its problem, as a gob. That keeps infinite
// bounds and traces exactly, and need not last: the key changes with the version.

func checksum(key string, content []byte) []byte {
	sum := sha256.Sum256(append([]byte(key), content...))
	return sum[:]
}

func save(path, key string, r *bilevel.Result) error {
	bare := *r
	bare.Problem = nil
	var content bytes.Buffer
	if err := gob.NewEncoder(&content).Encode(bare); err != nil {
		return err
	}
	return atomicfile.WriteFile(path, append(checksum(key, content.Bytes()), content.Bytes()...))
}

// load returns nil for a file that is missing, damaged, or another key's.
func load(path, key string) *bilevel.Result {
	data, err := os.ReadFile(path)
	if err != nil || len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], checksum(key, data[sha256.Size:])) {
		return nil
	}
	var r bilevel.Result
	if gob.NewDecoder(bytes.NewReader(data[sha256.Size:])).Decode(&r) != nil {
		return nil
	}
	return &r
}
