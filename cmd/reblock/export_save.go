package main

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// save writes to a file of its own first, so that a failure leaves --out as it was.
func (e *exporter) save(isZip bool, write func(io.Writer) error) error {
	buffered := func(w io.Writer) error {
		b := bufio.NewWriter(w)
		if err := write(b); err != nil {
			return err
		}
		return b.Flush()
	}
	info, err := os.Stat(e.out)
	isFolder := err == nil && info.IsDir()
	switch {
	case e.out == "-":
		return buffered(e.cmd.OutOrStdout())
	case isFolder && !isZip:
		return fmt.Errorf("%s is a folder, and %s is one file", e.out, e.format)
	case !isFolder && isSpecial(e.out):
		file, err := os.OpenFile(e.out, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		if err != nil {
			return err
		}
		return errors.Join(buffered(file), file.Close())
	}
	isFolder = isFolder || isZip && err != nil && (filepath.Ext(e.out) == "" || strings.HasSuffix(e.out, "/"))
	parent := filepath.Dir(filepath.Clean(e.out))
	if isFolder {
		parent = e.out
	}
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return err
	}
	draft, err := os.Create(filepath.Join(parent, fmt.Sprintf(".reblock-export-%d", os.Getpid())))
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(buffered(draft), draft.Close()); err != nil {
		return err
	}
	if isFolder {
		return e.unzip(draft.Name())
	}
	return os.Rename(draft.Name(), e.out)
}

// isSpecial reports whether a path is a link, a pipe or a device, which a rename would replace.
func isSpecial(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && !info.Mode().IsRegular()
}

// unzip replaces the folder's files of the same names, and leaves the others.
func (e *exporter) unzip(path string) error {
	z, err := zip.OpenReader(path)
	if err != nil {
		return err
	}
	defer z.Close()
	present, err := os.ReadDir(e.out)
	if err != nil {
		return err
	}
	for _, file := range present {
		name := file.Name()
		alike := strings.HasSuffix(name, "_supplement.txt") || e.format == "gtfs" && strings.HasSuffix(name, ".txt")
		if alike && !slices.ContainsFunc(z.File, func(f *zip.File) bool { return f.Name == name }) {
			fmt.Fprintf(e.cmd.ErrOrStderr(), "export: %s is no part of this export, and is left in %s\n", name, e.out)
		}
	}
	for _, entry := range z.File {
		r, err := entry.Open()
		if err != nil {
			return err
		}
		w, err := os.Create(filepath.Join(e.out, filepath.Base(entry.Name)))
		if err != nil {
			return err
		}
		_, err = io.Copy(w, r)
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
	}
	return nil
}
