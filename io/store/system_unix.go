//go:build unix

package store

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// tryLock locks an open file until it is closed, and reports false if somebody
// else holds it. Where the file system has no locks, nobody does.
func tryLock(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// closeAround closes a temporary file, and renames it while its lock is held.
func closeAround(file *os.File, rename func() error) error {
	if err := rename(); err != nil {
		return err
	}
	return file.Close()
}

// removeAbandoned removes a temporary file unless its writer is alive.
func removeAbandoned(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	// A shared lock is the one that NFS grants to a reader. Where there are no
	// locks the writer may be alive, so the file stays.
	if unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB) != nil {
		return nil
	}
	return os.Remove(path)
}

// inherit gives a file the owner and permissions of the one that it replaces, as
// far as this user and this file system may.
func inherit(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
	_ = file.Chmod(old.Mode().Perm())
}

func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		// A drop folder may be written but not read.
		return unlessOutOfReach(err)
	}
	defer func() { _ = folder.Close() }()
	// Some network and user-space file systems cannot sync a folder.
	if err := folder.Sync(); !errors.Is(err, unix.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// createUnnamed makes a scratch file that goes away with the process.
func createUnnamed() (*os.File, error) {
	file, err := os.CreateTemp("", ".range2height-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}
