package store

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"go.etcd.io/bbolt"
)

// Create makes a log, and has fill add its first events unless that is nil. It
// returns [fs.ErrExist] if there is a file at the path already.
func Create(path string, fill func(*Store) error) error {
	// bbolt's first write is not safe from power loss, so it goes to a temporary file.
	aside, err := os.CreateTemp(filepath.Dir(path), "new-*.db")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(aside.Name()) }() // after a rename it is gone
	if err := aside.Close(); err != nil {
		return err
	}
	db, err := bbolt.Open(aside.Name(), 0o600, nil)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bbolt.Tx) error {
		if _, err := tx.CreateBucket(blocksBucket); err != nil {
			return err
		}
		meta, err := tx.CreateBucket(metaBucket)
		if err != nil {
			return err
		}
		return meta.Put(formatKey, []byte(formatVersion))
	})
	if err == nil && fill != nil {
		err = fill(&Store{db: db})
	}
	err = errors.Join(err, db.Close())
	if err != nil {
		return err
	}
	return Place(aside.Name(), path)
}

// Place gives a finished file its name, or returns [fs.ErrExist]. The caller removes the old name.
func Place(aside, path string) error {
	// A link, unlike a rename, cannot replace a log that another process just made.
	if err := os.Link(aside, path); err != nil {
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			return cmp.Or(err, fs.ErrExist)
		}
		if err := os.Rename(aside, path); err != nil { // a file system without links
			return err
		}
	}
	return syncFolder(filepath.Dir(path))
}

// MakeFolder makes a folder that only its owner can enter, unless it is there.
func MakeFolder(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil
	}
	if err := makePrivateFolder(path); err != nil {
		return err
	}
	// Without this a power cut could take the folder, with all that was synced inside it.
	// It is no fault if the parent cannot be read.
	if err := syncFolder(filepath.Dir(filepath.Clean(path))); !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // a folder cannot be synced there
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// WriteFile replaces a small file whole, and lets only its owner read it.
func WriteFile(path string, data []byte) error { return WriteFileVia(path, "new-*", data) }

// WriteFileVia is [WriteFile] with a pattern for the temporary name, by which a leftover can be found.
func WriteFileVia(path, pattern string, data []byte) error {
	aside, err := os.CreateTemp(filepath.Dir(path), pattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(aside.Name()) }() // after a rename it is gone
	_, err = aside.Write(data)
	err = errors.Join(err, aside.Sync(), aside.Close())
	if err != nil {
		return err
	}
	if err := os.Rename(aside.Name(), path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}
