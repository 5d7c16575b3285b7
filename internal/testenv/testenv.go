// Package testenv tells tests where the benchmark data and the real services
// are, and skips a test that needs one that is absent. `make test-all` starts
// the services and sets the variables read here.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/highslib"
	"github.com/reblock/reblock/timetable"
)

// Seeds is how many of a property test's seeds to try: a twentieth under -short, as in `make test`.
func Seeds(all uint64) uint64 {
	if testing.Short() {
		return max(1, all/20)
	}
	return all
}

// Long leaves a slow test out under -short.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("`make test-long` runs this test")
	}
}

// Root returns the repository's root folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test does not run inside the repository")
	return ""
}

// Shared returns the path of a file in the folder "shared" beside the
// repository, such as "tools/check.py".
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("%s is absent: the benchmark data is not part of the repository", path)
	}
	return path
}

// Data returns the path of a benchmark file, such as "timetables/lansing.json.gz".
func Data(t testing.TB, name string) string {
	t.Helper()
	return Shared(t, filepath.Join("data", name))
}

// Timetable reads a benchmark timetable, such as "lansing".
func Timetable(t testing.TB, name string) *timetable.Timetable {
	t.Helper()
	input, err := feed.Open(Data(t, "timetables/"+name+".json.gz"), feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return input.Timetable
}

// HiGHS returns the path of the HiGHS library.
func HiGHS(t testing.TB) string {
	t.Helper()
	path, err := highslib.Find()
	if err != nil {
		missing(t, err.Error())
	}
	return path
}

// Program returns the path of a program, such as kcat or chromium.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, name+" is not installed")
	}
	return path
}

// Kafka returns host:port of a real broker. Tests share it, so each takes a
// topic prefix of its own. It creates no topic by itself.
func Kafka(t testing.TB) string {
	t.Helper()
	return service(t, "REBLOCK_TEST_KAFKA")
}

// KafkaLibs returns the folder of Kafka's jars, which include the Java client.
func KafkaLibs(t testing.TB) string {
	t.Helper()
	return service(t, "REBLOCK_TEST_KAFKA_LIBS")
}

// Jaeger returns the base URLs of a real Jaeger's OTLP/HTTP receiver and of its query API.
func Jaeger(t testing.TB) (otlp, query string) {
	t.Helper()
	return service(t, "REBLOCK_TEST_JAEGER_OTLP"), service(t, "REBLOCK_TEST_JAEGER_QUERY")
}

func service(t testing.TB, variable string) string {
	t.Helper()
	address := os.Getenv(variable)
	if address == "" {
		t.Skipf("%s is not set: `make test-all` runs this test", variable)
	}
	return address
}

// missing skips the test, but not under `make test-all`, which must not pass with tests left out.
func missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("REBLOCK_TEST_KAFKA") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}
