package store

import (
	"bytes"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	must(rand.NewChaCha8([32]byte{byte(size)}).Read(data))
	return data
}

func put(t testing.TB, s *Store, path string, data []byte) Info {
	t.Helper()
	out, err := s.Create(t.Context(), path, true)
	check(t, err)
	must(out.Write(data))
	info, err := out.Commit()
	check(t, err)
	return info
}

func open(t testing.TB, s *Store, path string) *Input {
	t.Helper()
	in, err := s.Open(t.Context(), path)
	check(t, err)
	t.Cleanup(func() { _ = in.Close() })
	return in
}

func wantContent(t *testing.T, s *Store, path string, want []byte) {
	t.Helper()
	got, err := io.ReadAll(open(t, s, path))
	if err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s has %d bytes (%v) that are not the %d expected", path, len(got), err, len(want))
	}
}

// tree lists the files below a local folder.
func tree(dir string) (names []string) {
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() {
			names = append(names, path)
		}
		return nil
	})
	return names
}

// everywhere runs a test in a local folder and below an S3 prefix.
func everywhere(t *testing.T, test func(t *testing.T, s *Store, dir string)) {
	t.Run("local", func(t *testing.T) { test(t, &Store{}, filepath.ToSlash(t.TempDir())) })
	t.Run("s3", func(t *testing.T) {
		startS3(t)
		test(t, &Store{}, "s3://lake/some dir")
	})
}
