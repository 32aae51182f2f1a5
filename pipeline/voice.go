package pipeline

import (
	"maps"
	"slices"
	"sync"
)

// voice passes a job's messages and progress to its caller, one at a time. What
// thousands of files have in common is said once.
type voice struct {
	job *Job

	mu              sync.Mutex
	said            map[string]bool
	notes, warnings int
	// shared counts the files of each warning that was shown.
	shared      map[string]int
	done, total int64
}

// mostMessages bounds the notes, and the warnings about files.
const mostMessages = 30

func (v *voice) first(message string) bool {
	if v.said == nil {
		v.said, v.shared = map[string]bool{}, map[string]int{}
	}
	isNew := !v.said[message]
	v.said[message] = true
	return isNew
}

func (v *voice) note(messages ...string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, message := range messages {
		if v.job.Notify != nil && v.notes < mostMessages && v.first(message) {
			v.notes++
			v.job.Notify(message)
		}
	}
}

// warn records warnings about the whole job.
func (v *voice) warn(report *Report, messages ...string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, message := range messages {
		if !v.first(message) {
			continue
		}
		report.Warnings = append(report.Warnings, message)
		if v.job.Warn != nil {
			v.job.Warn(message)
		}
	}
}

// warnOf records warnings about a file.
func (v *voice) warnOf(file *FileReport, messages ...string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, message := range messages {
		if slices.Contains(file.Warnings, message) {
			continue
		}
		file.Warnings = append(file.Warnings, message)
		if v.shared[message] > 0 {
			v.shared[message]++
		}
		if v.job.Warn == nil || v.warnings > mostMessages || !v.first(message) {
			continue
		}
		if v.warnings++; v.warnings > mostMessages {
			v.job.Warn("further warnings are not shown; --report lists them all, by file")
		} else {
			v.shared[message] = 1
			v.job.Warn(shownInput(file.Input) + ": " + message)
		}
	}
}

// sumUp tells of the files whose warning was shown for another.
func (v *voice) sumUp() {
	for _, message := range slices.Sorted(maps.Keys(v.shared)) {
		if more := v.shared[message] - 1; more > 0 {
			v.job.Warn(counted(int64(more), "more file") + ", which --report lists: " + message)
		}
	}
}

// advance moves a file's progress to the given number of bytes.
func (v *voice) advance(t *task, bytes int64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.done, t.bytesDone = v.done+bytes-t.bytesDone, bytes
	if v.job.Progress != nil {
		v.job.Progress(v.done, v.total)
	}
}
