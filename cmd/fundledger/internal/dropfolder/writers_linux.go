package dropfolder

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// isBeingWritten reports whether a program is known to have a file open for writing. Linux
// refuses a read lease on such a file, but answers only its owner, or a process with CAP_LEASE.
func isBeingWritten(file *os.File) bool {
	var system unix.Statfs_t
	// Network file systems give that refusal for other reasons too, and the file would wait for ever.
	if unix.Fstatfs(int(file.Fd()), &system) != nil {
		return false
	}
	switch uint32(system.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return false
	}
	_, err := unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK) // closing the file ends the lease
	return errors.Is(err, unix.EAGAIN)
}
