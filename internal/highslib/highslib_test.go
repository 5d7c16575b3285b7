package highslib

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func write(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o755)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFind(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", "")
	cache, err := CacheDir()
	if err != nil {
		t.Fatal(err)
	}
	cached := write(t, filepath.Join(cache, libraryName(runtime.GOOS)), nil)
	own := write(t, filepath.Join(t.TempDir(), "libhighs.so.1"), nil)
	for setting, want := range map[string]string{"": cached, own: own, filepath.Dir(own): own} {
		t.Setenv(Variable, setting)
		if got, err := Find(); got != want || err != nil {
			t.Errorf("with %q: got %q, %v; want %q", setting, got, err, want)
		}
	}
	t.Setenv(Variable, t.TempDir())
	if got, err := Find(); !errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), Variable) {
		t.Errorf("with an empty folder named: got %q, %v", got, err)
	}
}

// fakePip puts on the path a pip that delivers a small wheel for the platform
// "test/test", and returns that wheel's file.
func fakePip(t *testing.T) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range []string{"share/doc/HIGHS/LICENSE.txt", "bin/highs", "lib/libhighs.so"} {
		f, _ := archive.Create("highsbox-" + Version + ".data/purelib/highsbox/highs_dist/" + name)
		fmt.Fprint(f, name)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	wheels["test/test"] = wheel{"any", fmt.Sprintf("%x", sha256.Sum256(data.Bytes()))}
	t.Cleanup(func() { delete(wheels, "test/test") })
	bin := t.TempDir()
	file := write(t, filepath.Join(bin, "highsbox-"+Version+"-py3-none-any.whl"), data.Bytes())
	write(t, filepath.Join(bin, "pip3"), fmt.Appendf(nil,
		"#!/bin/sh\nwhile [ $# -gt 0 ]; do [ \"$1\" = --dest ] && exec /bin/cp %q \"$2\"; shift; done; exit 0\n", file))
	t.Setenv("PATH", bin)
	return file
}

func TestInstallDownloadsOnce(t *testing.T) {
	fakePip(t)
	dir := filepath.Join(t.TempDir(), "new folder")
	for range 2 {
		path, err := Install(t.Context(), "test/test", dir)
		if got, _ := os.ReadFile(path); err != nil || string(got) != "lib/libhighs.so" {
			t.Fatalf("installed %q, %v", got, err)
		}
		t.Setenv("PATH", "")
	}
}

func TestInstallRefuses(t *testing.T) {
	file := fakePip(t)
	refused := func(platform, want string) {
		t.Helper()
		dir := t.TempDir()
		if _, err := Install(t.Context(), platform, dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("a refused install left %v", left)
		}
	}
	refused("plan9/386", "linux/amd64")
	write(t, file, []byte("another file"))
	refused("test/test", "not the pinned")
	os.Remove(file)
	refused("test/test", "pip could not download")
	t.Setenv("PATH", "")
	refused("test/test", "python3-pip")
}
