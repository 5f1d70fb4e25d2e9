//go:build !linux

package dropfolder

import "os"

// isBeingWritten cannot tell on this system.
func isBeingWritten(*os.File) bool { return false }
