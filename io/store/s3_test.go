package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

const secret = "dummy/secret"

// fakeS3 is a server on loopback with the bucket "lake".
type fakeS3 struct {
	*httptest.Server
	backend *s3mem.Backend
	honest  http.Handler

	mutex    sync.Mutex
	requests int
	// fault answers a request and returns true, or leaves it to the honest server.
	fault func(http.ResponseWriter, *http.Request) bool
}

func startS3(t *testing.T) *fakeS3 {
	f := &fakeS3{backend: s3mem.New()}
	check(t, f.backend.CreateBucket("lake"))
	f.honest = gofakes3.New(f.backend).Server()
	f.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.mutex.Lock()
		f.requests++
		fault := f.fault
		f.mutex.Unlock()
		if fault == nil || !fault(w, r) {
			f.honest.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(f.Close)
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for name, value := range map[string]string{
		"AWS_ENDPOINT_URL": f.URL, "AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": secret,
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
	} {
		t.Setenv(name, value)
	}
	maxBackoff = time.Millisecond
	return f
}

func (f *fakeS3) inject(fault func(http.ResponseWriter, *http.Request) bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.fault = fault
}

// count returns the number of requests since the last call.
func (f *fakeS3) count() (n int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	n, f.requests = f.requests, 0
	return n
}

func (f *fakeS3) store(key string, data []byte) {
	must(f.backend.PutObject("lake", key, map[string]string{}, bytes.NewReader(data), int64(len(data)), nil))
}

// cutShort answers honestly, but for no more than so many bytes.
func (f *fakeS3) cutShort(w http.ResponseWriter, r *http.Request, size int) bool {
	answer := httptest.NewRecorder()
	f.honest.ServeHTTP(answer, r)
	maps.Copy(w.Header(), answer.Header())
	w.WriteHeader(answer.Code)
	_, _ = w.Write(answer.Body.Next(size))
	return true
}

func refuse(w http.ResponseWriter, r *http.Request, status int, code string) bool {
	_, _ = io.Copy(io.Discard, r.Body)
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", code, secret)
	return true
}

func unfinished(t *testing.T, s *Store) (keys []string) {
	listing := must(s.objects.client.ListMultipartUploads(t.Context(), &s3.ListMultipartUploadsInput{Bucket: new("lake")}))
	for _, upload := range listing.Uploads {
		keys = append(keys, *upload.Key)
	}
	return keys
}

func TestS3NeedsFewRequests(t *testing.T) {
	server, s := startS3(t), &Store{}
	want := func(what string, most int) {
		t.Helper()
		if n := server.count(); n > most {
			t.Errorf("%s took %d requests, want at most %d", what, n, most)
		}
	}
	put(t, s, "s3://lake/small", []byte("abc"))
	want("writing a small object", 1)
	wantContent(t, s, "s3://lake/small", []byte("abc"))
	want("reading it", 1)

	data := noise(8 << 20)
	server.store("large", data)
	wantContent(t, s, "s3://lake/large", data)
	want("reading in order", 2)
	in := open(t, s, "s3://lake/large")
	must(in.ReadAt(make([]byte, 8), 8<<20-8))
	must(in.ReadAt(make([]byte, 5000), 8<<20-5008))
	want("reading a footer", 2)
	must(io.Copy(must((&Store{Stdout: io.Discard}).Create(t.Context(), "-", false)), io.NewSectionReader(in, 100, 7<<20)))
	want("copying a section", 1)
	must(io.Copy(io.Discard, io.NewSectionReader(in, 0, 8<<20)))
	want("a thousand small reads", 5)
}

func TestS3ListsBeyondOnePage(t *testing.T) {
	server, s := startS3(t), &Store{}
	for _, marker := range []string{"raw/", "raw/empty/", "raw/old_$folder$", "rawer"} {
		server.store(marker, nil)
	}
	for i := range 2100 {
		server.store(fmt.Sprintf("raw/day %04d+.csv", i), nil)
	}
	files := must(s.List(t.Context(), "s3://lake/raw", nil))
	if len(files) != 2100 || files[2099].Path != "s3://lake/raw/day 2099+.csv" {
		t.Errorf("listed %d files, the last %v", len(files), files[len(files)-1])
	}
}

func TestS3Retries(t *testing.T) {
	server, s := startS3(t), &Store{}
	var seen sync.Map
	server.inject(func(w http.ResponseWriter, r *http.Request) bool {
		_, again := seen.LoadOrStore(r.Method+r.URL.String()+r.Header.Get("Range"), true)
		return !again && refuse(w, r, http.StatusServiceUnavailable, "SlowDown")
	})
	data := noise(firstPartSize + 100)
	put(t, s, "s3://lake/a", data)
	wantContent(t, s, "s3://lake/a", data)
}

func TestS3ResumesBrokenDownloads(t *testing.T) {
	server, s := startS3(t), &Store{}
	data := noise(1 << 20)
	server.store("a", data)
	server.inject(func(w http.ResponseWriter, r *http.Request) bool { return server.cutShort(w, r, 100_000) })
	wantContent(t, s, "s3://lake/a", data)
	in := open(t, s, "s3://lake/a")
	if !bytes.Equal(must(in.Peek(len(data))), data) {
		t.Error("ranged reads came back changed")
	}
	server.inject(func(w http.ResponseWriter, r *http.Request) bool { return server.cutShort(w, r, 0) })
	_, err := io.ReadAll(in)
	wantError(t, err, "s3://lake/a", "keeps breaking")
}

func TestS3ResumesStalledDownloads(t *testing.T) {
	defer func(old time.Duration) { patience = old }(patience)
	patience = 500 * time.Millisecond
	server, s := startS3(t), &Store{}
	data := noise(1000)
	server.store("a", data)
	var stalled atomic.Bool
	server.inject(func(w http.ResponseWriter, r *http.Request) bool {
		if stalled.Swap(true) {
			return false
		}
		server.cutShort(w, r, 10)
		w.(http.Flusher).Flush()
		<-r.Context().Done()
		return true
	})
	wantContent(t, s, "s3://lake/a", data)
}

func TestS3NeverMixesVersions(t *testing.T) {
	server, s := startS3(t), &Store{}
	for _, heedsCondition := range []bool{false, true} {
		server.inject(nil)
		server.store("a", noise(1<<20))
		in := open(t, s, "s3://lake/a")
		server.store("a", make([]byte, 1<<20))
		server.inject(func(w http.ResponseWriter, r *http.Request) bool {
			if r.Header.Get("If-Match") == "" {
				t.Error("a read is not pinned")
			}
			r.Header.Del("If-Match")
			return heedsCondition && refuse(w, r, http.StatusPreconditionFailed, "PreconditionFailed")
		})
		_, err := io.ReadAll(in)
		wantError(t, err, "changed while")
		_, err = in.ReadAt(make([]byte, 1), 900_000)
		wantError(t, err, "changed while")
	}
}

func TestS3AbortsFailedUploads(t *testing.T) {
	server, s := startS3(t), &Store{}
	data := noise(2*firstPartSize + 1)
	for name, fails := range map[string]func(*http.Request) bool{
		"a part":     func(r *http.Request) bool { return r.URL.Query().Get("partNumber") == "2" },
		"completion": func(r *http.Request) bool { return r.Method == http.MethodPost && r.URL.Query().Has("uploadId") },
	} {
		server.inject(func(w http.ResponseWriter, r *http.Request) bool {
			return fails(r) && refuse(w, r, http.StatusForbidden, "AccessDenied")
		})
		out := must(s.Create(t.Context(), "s3://lake/a", true))
		_, _ = out.Write(data)
		_, err := out.Commit()
		wantError(t, err, `cannot write "s3://lake/a"`, "AccessDenied")
		if _, err := s.Stat(t.Context(), "s3://lake/a"); !errors.Is(err, fs.ErrNotExist) || len(unfinished(t, s)) > 0 {
			t.Errorf("the failure of %s left something", name)
		}
	}

	server.inject(nil)
	ctx, cancel := context.WithCancel(t.Context())
	out := must(s.Create(ctx, "s3://lake/a", true))
	must(out.Write(data))
	cancel()
	if out.Abort(); len(unfinished(t, s)) > 0 {
		t.Error("a cancellation left an upload")
	}
}

func TestS3KnowsItsOwnObjectAfterALostAnswer(t *testing.T) {
	server, s := startS3(t), &Store{}
	for _, size := range []int{1, firstPartSize + 1} {
		var lost atomic.Bool
		server.inject(func(w http.ResponseWriter, r *http.Request) bool {
			if r.Header.Get("If-None-Match") == "" || lost.Swap(true) {
				return false
			}
			server.honest.ServeHTTP(httptest.NewRecorder(), r)
			return refuse(w, r, http.StatusInternalServerError, "InternalError")
		})
		path := fmt.Sprint("s3://lake/", size)
		out := must(s.Create(t.Context(), path, false))
		must(out.Write(noise(size)))
		if info := must(out.Commit()); info != must(s.Stat(t.Context(), path)) || !lost.Load() {
			t.Errorf("committed %+v", info)
		}
	}
}

func TestS3WithoutConditionalWrites(t *testing.T) {
	server, s := startS3(t), &Store{}
	server.inject(func(w http.ResponseWriter, r *http.Request) bool {
		return r.Header.Get("If-None-Match") != "" && refuse(w, r, http.StatusNotImplemented, "NotImplemented")
	})
	first, second := must(s.Create(t.Context(), "s3://lake/a", false)), must(s.Create(t.Context(), "s3://lake/a", false))
	must(first.Commit())
	if _, err := second.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("the second commit: %v", err)
	}
}

func TestS3Sweep(t *testing.T) {
	startS3(t)
	s := &Store{}
	put(t, s, "s3://lake/unrelated", nil)
	for _, key := range []string{"out/a b", "out/other", "outer/a b", "one", "one.more"} {
		must(s.objects.client.CreateMultipartUpload(t.Context(), &s3.CreateMultipartUploadInput{Bucket: new("lake"), Key: &key}))
	}
	check(t, s.Sweep(t.Context(), "s3://lake/out", func(rel string) bool { return strings.HasSuffix(rel, "a b") }))
	check(t, s.SweepFile(t.Context(), "s3://lake/one"))
	if left := unfinished(t, s); !slices.Equal(left, []string{"one.more", "out/other", "outer/a b"}) {
		t.Errorf("left %q", left)
	}
}

func TestS3MessagesHoldNoSecret(t *testing.T) {
	server := startS3(t)
	want := func(path, cause string) {
		t.Helper()
		_, err := (&Store{}).Open(t.Context(), path)
		if wantError(t, err, cause); strings.Contains(err.Error(), "secret") || len(err.Error()) > 200 {
			t.Errorf("the message is %q", err)
		}
	}
	want("s3://nowhere/a", "no such bucket")
	want("s3://dummy:"+secret+"@lake/a", "not in the path")
	server.inject(func(w http.ResponseWriter, r *http.Request) bool { return refuse(w, r, 403, "SignatureDoesNotMatch") })
	want("s3://lake/a", "403 SignatureDoesNotMatch")
	server.inject(func(w http.ResponseWriter, r *http.Request) bool {
		w.Header().Set("X-Amz-Bucket-Region", "eu-north-1")
		return refuse(w, r, http.StatusMovedPermanently, "PermanentRedirect")
	})
	want("s3://lake/a", "AWS_REGION, is eu-north-1")
	server.inject(func(http.ResponseWriter, *http.Request) bool { panic(http.ErrAbortHandler) })
	t.Setenv("AWS_ENDPOINT_URL", strings.Replace(server.URL, "//", "//secret:secret@", 1))
	want("s3://lake/a", "S3")
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	want("s3://lake/a", "no AWS credentials")
	t.Setenv("AWS_PROFILE", "absent")
	want("s3://lake/a", `no AWS profile "absent"`)
}

// The limits are those that S3 documents.
func TestPartsHoldFiveTerabytes(t *testing.T) {
	total := 0
	for part := range 10_000 {
		size := partSize(part)
		if total += size; size < 5<<20 || size > 5<<30 {
			t.Fatalf("part %d has %d bytes", part+1, size)
		}
	}
	if total < 5<<40 {
		t.Errorf("all parts hold %d bytes", total)
	}
}
