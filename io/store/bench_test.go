package store

import (
	"io"
	"os"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

const benchSize = 400 << 20

// against times ours and a peer in turn, and reports how many times as fast ours is.
func against(b *testing.B, ours, peer func(dir string)) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, run := range []func(string){ours, peer} {
			dir := b.TempDir()
			start := time.Now()
			run(dir)
			spent[i] += time.Since(start)
			// Small files stay: ext4 without a journal is slow to reuse their inodes.
			check(b, os.RemoveAll(dir+"/out"))
		}
	}
	b.ReportMetric(float64(spent[0].Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "x-plain")
}

// againstPlainFile compares an output with a file that is written and then synced.
func againstPlainFile(b *testing.B, write func(dst io.Writer, plain bool)) {
	against(b, func(dir string) {
		out := must((&Store{}).Create(b.Context(), dir+"/out", false))
		write(out, false)
		must(out.Commit())
	}, func(dir string) {
		file := must(os.Create(dir + "/out"))
		write(file, true)
		check(b, file.Sync())
		check(b, file.Close())
	})
}

func BenchmarkWrite(b *testing.B) {
	chunk := noise(1<<20 + 13)
	againstPlainFile(b, func(dst io.Writer, _ bool) {
		for range benchSize / len(chunk) {
			must(dst.Write(chunk))
		}
	})
}

// The peer does what cp does: on Linux, copy_file_range.
func BenchmarkCopy(b *testing.B) {
	path := b.TempDir() + "/in"
	file := must(os.Create(path))
	must(file.Write(noise(benchSize)))
	check(b, file.Sync())
	in := open(b, &Store{}, path)
	againstPlainFile(b, func(dst io.Writer, plain bool) {
		if plain {
			must(file.Seek(0, io.SeekStart))
			must(io.Copy(dst, file))
		} else {
			must(io.Copy(dst, io.NewSectionReader(in, 0, benchSize)))
		}
	})
	check(b, file.Close())
}

// The peer syncs each file, but renames nothing and syncs no folder.
func BenchmarkSmallFiles(b *testing.B) {
	data := noise(20 << 10)
	each := func(write func(path string)) func(string) {
		return func(dir string) {
			var writers errgroup.Group
			writers.SetLimit(8)
			for i := range 5000 {
				writers.Go(func() error { write(dir + "/" + strconv.Itoa(i)); return nil })
			}
			check(b, writers.Wait())
		}
	}
	against(b, each(func(path string) {
		out := must((&Store{}).Create(b.Context(), path, false))
		must(out.Write(data))
		must(out.Commit())
	}), each(func(path string) {
		file := must(os.Create(path))
		must(file.Write(data))
		check(b, file.Sync())
		check(b, file.Close())
	}))
}
