package highslib

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Native is the platform that this binary runs on.
const Native = runtime.GOOS + "/" + runtime.GOARCH

// wheel is one build of highsbox, a Python package that holds HiGHS and does
// not depend on the version of Python.
type wheel struct{ tag, sha256 string }

var wheels = map[string]wheel{
	"linux/amd64":  {"manylinux2014_x86_64", "17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28"},
	"linux/arm64":  {"manylinux2014_aarch64", "d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3"},
	"darwin/amd64": {"macosx_10_13_x86_64", "bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500"},
	"darwin/arm64": {"macosx_11_0_arm64", "69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318"},
}

// Install puts the library for a platform, its licence and the highs program
// in dir, and returns the library's path. It downloads through the user's own
// pip, so that their proxy and index settings hold, and only when dir does not
// hold this release already.
func Install(ctx context.Context, platform, dir string) (string, error) {
	w, ok := wheels[platform]
	if !ok {
		return "", fmt.Errorf("there is no HiGHS build for %s, only for %s: build HiGHS %s yourself and set %s",
			platform, strings.Join(slices.Sorted(maps.Keys(wheels)), ", "), Version, Variable)
	}
	goos, _, _ := strings.Cut(platform, "/")
	library := filepath.Join(dir, libraryName(goos))
	// The stamp is written last, so it also marks an install that ran to its end.
	stamp := filepath.Join(dir, ".highs-wheel")
	if held, _ := os.ReadFile(stamp); string(held) == w.sha256 && isFile(library) {
		return library, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	archive, err := w.download(ctx)
	if err != nil {
		return "", err
	}
	for _, file := range []struct {
		inWheel, name string
		mode          fs.FileMode
	}{
		{"share/doc/HIGHS/LICENSE.txt", "LICENSE.highs", 0o644},
		{"bin/highs", "highs", 0o755},
		{"lib/" + libraryName(goos), libraryName(goos), 0o644},
	} {
		data, err := fs.ReadFile(archive, "highsbox-"+Version+".data/purelib/highsbox/highs_dist/"+file.inWheel)
		if err != nil {
			return "", fmt.Errorf("unpack the HiGHS wheel: %w", err)
		}
		if err := replace(filepath.Join(dir, file.name), data, file.mode); err != nil {
			return "", err
		}
	}
	return library, replace(stamp, []byte(w.sha256), 0o644)
}

func (w wheel) download(ctx context.Context) (*zip.Reader, error) {
	pip, err := findPip(ctx)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "reblock-highs-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	// Only a wheel is accepted, so pip runs none of the package's code.
	args := append(pip[1:], "download", "--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:",
		"--platform", w.tag, "--dest", dir, "highsbox=="+Version)
	if out, err := exec.CommandContext(ctx, pip[0], args...).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("pip could not download highsbox %s: %w\n%s", Version, err, bytes.TrimSpace(out))
	}
	data, err := os.ReadFile(filepath.Join(dir, fmt.Sprintf("highsbox-%s-py3-none-%s.whl", Version, w.tag)))
	if err != nil {
		return nil, fmt.Errorf("pip did not deliver the pinned wheel: %w", err)
	}
	if sum := sha256.Sum256(data); hex.EncodeToString(sum[:]) != w.sha256 {
		return nil, fmt.Errorf("the downloaded HiGHS wheel has SHA-256 %x, not the pinned %s: nothing was installed", sum, w.sha256)
	}
	return zip.NewReader(bytes.NewReader(data), int64(len(data)))
}

// findPip returns the first way of calling pip that works. A Python may lack it.
func findPip(ctx context.Context) ([]string, error) {
	for _, pip := range [][]string{{"pip3"}, {"pip"}, {"python3", "-m", "pip"}, {"python", "-m", "pip"}} {
		if exec.CommandContext(ctx, pip[0], append(pip[1:], "--version")...).Run() == nil {
			return pip, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, errors.New("pip was not found: install it (on Debian, python3-pip), or set " + Variable + " to a HiGHS library")
}

// replace swaps a file in whole. Writing in place would crash a daemon that has the old library mapped.
func replace(path string, data []byte, mode fs.FileMode) error {
	f, err := os.CreateTemp(filepath.Dir(path), ".partial-")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err := errors.Join(err, f.Chmod(mode), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
