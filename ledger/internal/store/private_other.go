//go:build !windows

package store

import "os"

func makePrivateFolder(path string) error { return os.MkdirAll(path, 0o700) }
