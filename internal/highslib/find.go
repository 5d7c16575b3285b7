// Package highslib finds the HiGHS shared library on this machine, and
// installs a pinned release of it. It does not load the library.
package highslib

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// Version is the release of HiGHS that [Install] fetches.
const Version = "1.15.1"

// Variable names the environment variable that points at the library or its folder.
const Variable = "REBLOCK_HIGHS"

// ErrNotFound says that no library is installed.
var ErrNotFound = errors.New("the HiGHS library was not found: run `reblock highs install`")

// Find returns the path of the library. It looks at REBLOCK_HIGHS, beside the
// binary, in the cache folder and in the system's usual folders, in that order.
func Find() (string, error) {
	if named := os.Getenv(Variable); named != "" {
		// A wrong setting is an error: falling back would hide it.
		if isFile(named) {
			return filepath.Abs(named)
		}
		if path, ok := libraryIn(named); ok {
			return filepath.Abs(path)
		}
		return "", fmt.Errorf("%s names %q, which holds no library; without that setting: %w", Variable, named, ErrNotFound)
	}
	for _, dir := range folders() {
		if path, ok := libraryIn(dir); ok {
			return path, nil
		}
	}
	return "", ErrNotFound
}

// CacheDir is the folder that `reblock highs install` fills by default.
func CacheDir() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("find the cache folder: %w", err)
	}
	return filepath.Join(cache, "reblock", "highs-"+Version), nil
}

func folders() []string {
	var dirs []string
	if binary, err := os.Executable(); err == nil {
		// macOS reports the link that was run, not the file behind it.
		if target, err := filepath.EvalSymlinks(binary); err == nil {
			binary = target
		}
		// The tarball keeps the library beside the binary; a package, in PREFIX/lib/reblock.
		dirs = append(dirs, filepath.Dir(binary), filepath.Join(binary, "..", "..", "lib", "reblock"))
	}
	if cache, err := CacheDir(); err == nil {
		dirs = append(dirs, cache)
	}
	if runtime.GOOS == "darwin" {
		return append(dirs, "/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib")
	}
	multiarch := map[string]string{"amd64": "x86_64-linux-gnu", "arm64": "aarch64-linux-gnu"}[runtime.GOARCH]
	return append(dirs, "/usr/local/lib", "/usr/local/lib64", filepath.Join("/usr/lib", multiarch), "/usr/lib64", "/usr/lib")
}

func libraryIn(dir string) (string, bool) {
	for _, name := range []string{libraryName(runtime.GOOS), "libhighs.so.1", "libhighs.1.dylib"} {
		if path := filepath.Join(dir, name); isFile(path) {
			return path, true
		}
	}
	return "", false
}

func libraryName(goos string) string {
	if goos == "darwin" {
		return "libhighs.dylib"
	}
	return "libhighs.so"
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
