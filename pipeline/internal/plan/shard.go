package plan

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of Count shares of a job's files.
type Shard struct{ Index, Count int }

// ParseShard reads "I/N". The empty string is the whole job.
func ParseShard(text string) (Shard, error) {
	if text == "" {
		return Shard{0, 1}, nil
	}
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return Shard{}, fmt.Errorf("--shard %q: give I/N with I from 0 to N-1, as in 0/4", text)
	}
	return Shard{index, count}, nil
}

// Has decides by an output's name alone, so a new file moves no other.
func (s Shard) Has(name string) bool {
	sum := sha256.Sum256([]byte(name))
	return binary.BigEndian.Uint64(sum[:])%uint64(s.Count) == uint64(s.Index)
}

// Suffix tells a shard's own files from those of others. The whole job has none.
func (s Shard) Suffix() string {
	if s.Count == 1 {
		return ""
	}
	return fmt.Sprintf("-%d-of-%d", s.Index, s.Count)
}
