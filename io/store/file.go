package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// fileSink writes a regular file under a temporary name.
type fileSink struct {
	file    *os.File
	target  string
	replace bool
	// folders have entries that must be durable before the file is.
	folders []string
}

// createFile starts the file target. old describes the one it replaces, or is nil.
func createFile(target string, old fs.FileInfo, replace bool) (sink, error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folders := []string{folderOf(target)}
	file, err := createTemporary(target, mode)
	if errors.Is(err, fs.ErrNotExist) {
		for dir := filepath.Clean(folders[0]); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if _, err := os.Stat(dir); err == nil {
				break
			}
			folders = append(folders, filepath.Dir(dir))
		}
		if err = os.MkdirAll(folders[0], 0o777); err == nil {
			file, err = createTemporary(target, mode)
		}
	}
	if err != nil {
		return nil, err
	}
	if old != nil {
		inherit(file, old)
	}
	return &fileSink{file: file, target: target, replace: replace, folders: folders}, nil
}

func (f *fileSink) Write(p []byte) (int, error) { return f.file.Write(p) }

func (f *fileSink) commit() (Info, error) {
	if err := f.file.Sync(); err != nil {
		return Info{}, err
	}
	stat, err := f.file.Stat()
	if err != nil {
		return Info{}, err
	}
	rename := renameNew
	if f.replace {
		rename = os.Rename
	}
	if err := closeAround(f.file, func() error { return rename(f.file.Name(), f.target) }); err != nil {
		return Info{}, err
	}
	for _, folder := range f.folders {
		if err := syncFolder(folder); err != nil {
			return Info{}, err
		}
	}
	return describe(f.target, stat), nil
}

func (f *fileSink) abort() {
	// What cannot be removed now is left to a sweep.
	_ = f.file.Close()
	_ = os.Remove(f.file.Name())
}

// linkNew renames a file unless the new name is taken, without a system call for that.
func linkNew(from, to string) error {
	err := os.Link(from, to)
	if err == nil {
		return os.Remove(from)
	}
	if errors.Is(err, fs.ErrExist) {
		return err
	}
	// FAT and many mounted buckets have no links, and so no atomic way.
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}
