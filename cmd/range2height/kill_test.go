//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func mustRun(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.Command("range2height", args...).CombinedOutput(); err != nil {
		t.Fatalf("range2height %v: %v\n%s", args, err, output)
	}
}

// tree reads a folder. The state is there by name only, since it holds the outputs' times.
func tree(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(folder, name))
		if files[name] = string(content); name == "_range2height/state.json" {
			files[name] = ""
		}
		return err
	})
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	return files
}

// lake makes inputs, and the outputs of an undisturbed run for each of two antenna heights.
func lake(t *testing.T) (job func(output string, antenna int) []string, want [2]map[string]string, took time.Duration) {
	t.Helper()
	folder := t.TempDir()
	for i := range 12 {
		name := fmt.Sprintf("raw/day=%d/%d.%s", i%3, i, []string{"csv", "parquet"}[i%2])
		mustRun(t, "sample", "-o", filepath.Join(folder, name), "--rows", "1500", "--seed", fmt.Sprint(i))
	}
	job = func(output string, antenna int) []string {
		return []string{"enrich", filepath.Join(folder, "raw"), "-o", filepath.Join(folder, output), "--antenna-height", fmt.Sprint(antenna), "--method", "curved", "--batch-rows", "500"}
	}
	for antenna := range want {
		args, start := job(fmt.Sprint("undisturbed", antenna), antenna), time.Now()
		mustRun(t, args...)
		took, want[antenna] = time.Since(start), tree(t, args[3])
	}
	return job, want, took
}

func TestKilledRunsEndAsAnUndisturbedOne(t *testing.T) {
	job, want, took := lake(t)
	random := rand.New(rand.NewPCG(1, 2))
	killed := 0
	for round := range 12 {
		output := fmt.Sprint("out", round/3)
		for range 4 {
			args := job(output, random.IntN(2))
			run := exec.Command("range2height", args...)
			if err := run.Start(); err != nil {
				t.Fatal(err)
			}
			time.Sleep(time.Duration(random.Int64N(int64(took))))
			_ = run.Process.Kill()
			if run.Wait() != nil {
				killed++
			}
			if run.ProcessState.ExitCode() > 0 {
				t.Fatalf("a run after a kill failed: %v", run.ProcessState)
			}
			checkWhole(t, tree(t, args[3]), want)
		}
		args := job(output, round%2)
		mustRun(t, args...)
		if got := tree(t, args[3]); !maps.Equal(got, want[round%2]) {
			t.Fatalf("round %d differs from an undisturbed run; it has %v", round, slices.Sorted(maps.Keys(got)))
		}
	}
	if killed == 0 {
		t.Error("no run was killed")
	}
}

// checkWhole looks as a reader would. Under a marker, all files are of one run.
func checkWhole(t *testing.T, got map[string]string, want [2]map[string]string) {
	t.Helper()
	var of [2]int
	for name, content := range got {
		switch {
		case !strings.HasSuffix(name, ".parquet"):
		case content == want[0][name]:
			of[0]++
		case content == want[1][name]:
			of[1]++
		default:
			t.Fatalf("%s is not a whole output", name)
		}
	}
	if _, marked := got["_SUCCESS"]; marked && max(of[0], of[1]) != 12 {
		t.Fatalf("_SUCCESS stands over %v files of the two settings", of)
	}
}

func TestTwoRunsAtOnce(t *testing.T) {
	job, want, _ := lake(t)
	for round := range 4 {
		output := fmt.Sprint("out", round)
		var runs [2]*exec.Cmd
		var messages [2]bytes.Buffer
		for antenna := range runs {
			runs[antenna] = exec.Command("range2height", job(output, antenna)...)
			runs[antenna].Stderr = &messages[antenna]
			if err := runs[antenna].Start(); err != nil {
				t.Fatal(err)
			}
		}
		for i, run := range runs {
			if err := run.Wait(); err != nil && !strings.Contains(messages[i].String(), "another run") {
				t.Errorf("%v: %s", err, &messages[i])
			}
		}
		if got := tree(t, job(output, 0)[3]); !maps.Equal(got, want[0]) && !maps.Equal(got, want[1]) {
			t.Fatalf("round %d is the output of neither run", round)
		}
	}
}

func TestSignalsLeaveNoOutput(t *testing.T) {
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		folder := t.TempDir()
		run := exec.Command("range2height", "enrich", "-", "-o", filepath.Join(folder, "out.parquet"), "--antenna-height", "0")
		input, err := run.StdinPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		// The write returns once the program has taken it in, and the pipe then stays open and silent.
		if _, err := input.Write([]byte("range,el\n" + strings.Repeat("100000.25,1.25\n", 300_000))); err != nil {
			t.Fatal(err)
		}
		if err := run.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := run.Wait(); run.ProcessState.ExitCode() != code {
			t.Errorf("%v: ended with %v, want %d", signal, err, code)
		}
		if left := tree(t, folder); len(left) > 0 {
			t.Errorf("%v left %v", signal, slices.Collect(maps.Keys(left)))
		}
	}
}
