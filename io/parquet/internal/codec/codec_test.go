package codec

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/golang/snappy"
	"github.com/klauspost/compress/s2"
	"github.com/pierrec/lz4/v4"
)

func streamed(codec Codec, stored []byte, size int) (page []byte, opened int, err error) {
	in := Stream(codec, func() io.Reader { opened++; return bytes.NewReader(stored) }, size)
	defer in.Close()
	page, err = io.ReadAll(in)
	return page, opened, err
}

// mixed has literals and repeats of every length and distance.
func mixed() []byte {
	r := rand.New(rand.NewPCG(1, 2))
	var page []byte
	for len(page) < 5*piece {
		for range r.IntN(1 << r.IntN(12)) {
			page = append(page, byte(r.Uint32()))
		}
		from := len(page) - r.IntN(min(len(page), 1<<r.IntN(18))+1)
		page = append(page, page[from:min(len(page), from+r.IntN(300))]...)
	}
	return page
}

func TestLZ4Streams(t *testing.T) {
	noise := make([]byte, 3*piece)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, page := range [][]byte{mixed(), noise, bytes.Repeat([]byte("abc"), piece)} {
		stored := make([]byte, lz4.CompressBlockBound(len(page)))
		n, _ := lz4.CompressBlock(page, stored, nil)
		if got, _, err := streamed(rawLZ4, stored[:n], len(page)); err != nil || !bytes.Equal(got, page) {
			t.Errorf("got %d bytes of %d: %v", len(got), len(page), err)
		}
		if _, _, err := streamed(rawLZ4, stored[:n-1], len(page)); err == nil {
			t.Error("a cut-off page was read")
		}
	}
}

func FuzzLZ4Stream(f *testing.F) {
	f.Add([]byte("\x3fabc\x03\x00\xff\x07\x50range"))
	f.Fuzz(func(t *testing.T, stored []byte) {
		want := make([]byte, 256*len(stored))
		size, theirs := lz4.UncompressBlock(stored, want)
		if theirs != nil {
			size = len(want)
		}
		if got, _, err := streamed(rawLZ4, stored, size); theirs == nil && (err != nil || !bytes.Equal(got, want[:size])) {
			t.Fatalf("got %d bytes of %d: %v", len(got), size, err)
		}
	})
}

func TestSnappyStreamsWithAndWithoutSeams(t *testing.T) {
	page, zeros := mixed(), make([]byte, 3*piece)
	for name, test := range map[string]struct {
		page, stored []byte
		passes       int
	}{
		"fragments":           {page, snappy.Encode(nil, page), 1},
		"a whole last piece":  {page[:2*piece], snappy.Encode(nil, page[:2*piece]), 1},
		"no seams":            {page, s2.EncodeSnappy(nil, page), 2},
		"copies across seams": {zeros, s2.EncodeSnappy(nil, zeros), 2},
	} {
		if got, passes, err := streamed(Snappy, test.stored, len(test.page)); err != nil || !bytes.Equal(got, test.page) || passes != test.passes {
			t.Errorf("%s: got %d bytes in %d passes: %v", name, len(got), passes, err)
		}
		if _, _, err := streamed(Snappy, test.stored[:len(test.stored)-1], len(test.page)); err == nil {
			t.Errorf("%s: a cut-off page was read", name)
		}
	}
}

func FuzzSnappyStream(f *testing.F) {
	f.Add(snappy.Encode(nil, bytes.Repeat([]byte("range and elevation "), 7000)))
	f.Fuzz(func(t *testing.T, stored []byte) {
		size, err := snappy.DecodedLen(stored)
		if err != nil || Check(Snappy, len(stored), size) != nil {
			return
		}
		got, _, err := streamed(Snappy, stored, size)
		if want, theirs := snappy.Decode(nil, stored); theirs == nil && (err != nil || !bytes.Equal(got, want)) {
			t.Fatalf("got %d bytes of %d: %v", len(got), size, err)
		}
	})
}
