package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the docs' output, the flag reference and the API record")

const repository = "../.."

func TestMain(m *testing.M) {
	// The race detector would otherwise hold every process for a second at its exit.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"range2height": main})
}

func TestScripts(t *testing.T) {
	root, err := filepath.Abs(repository)
	if err != nil {
		t.Fatal(err)
	}
	shared := filepath.Join(root, "..", "shared")
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TESTDATA", filepath.Join(root, "testdata"))
			env.Setenv("SHARED", shared)
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "shared" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			_, err := os.Stat(shared)
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "column": column, "agree": agree},
	})
}

// exits CODE PROGRAM ARGS... runs a program that must end with that code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
	if strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("a stack trace")
	}
}

// column FILE NAME TOLERANCE VALUE... checks a whole column of a CSV file. "null" is an empty cell.
func column(ts *testscript.TestScript, _ bool, args []string) {
	compare(ts, args[1], cells(ts, args[0], args[1]), args[3:], args[2])
}

// agree FILE NAME OTHER TOLERANCE checks one column of a CSV file against another.
func agree(ts *testscript.TestScript, _ bool, args []string) {
	compare(ts, args[1], cells(ts, args[0], args[1]), cells(ts, args[0], args[2]), args[3])
}

func cells(ts *testscript.TestScript, file, name string) []string {
	records, err := csv.NewReader(strings.NewReader(ts.ReadFile(file))).ReadAll()
	ts.Check(err)
	if len(records) < 2 || !slices.Contains(records[0], name) {
		ts.Fatalf("%s has no rows with a column %q", file, name)
	}
	at := slices.Index(records[0], name)
	var values []string
	for _, record := range records[1:] {
		if record[at] == "" {
			record[at] = "null"
		}
		values = append(values, record[at])
	}
	return values
}

func compare(ts *testscript.TestScript, name string, got, want []string, tolerance string) {
	limit, err := strconv.ParseFloat(tolerance, 64)
	ts.Check(err)
	if len(got) != len(want) {
		ts.Fatalf("%s has %d rows, want %d", name, len(got), len(want))
	}
	for i := range got {
		a, aErr := strconv.ParseFloat(got[i], 64)
		b, bErr := strconv.ParseFloat(want[i], 64)
		if got[i] != want[i] && (aErr != nil || bErr != nil || !(math.Abs(a-b) <= limit)) {
			ts.Fatalf("%s in row %d is %s, want %s", name, i+1, got[i], want[i])
		}
	}
}
