package faults

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// A loopMount stands in for a guest where there is no QEMU. The writer mounts the disk's
// file in a mount namespace of its own. A cut stops the writer and copies that file, which
// lacks whatever the kernel has not sent to it. The next boot mounts the copy.
type loopMount struct {
	t             *testing.T
	disk, mounted string
}

func newLoopMount(t *testing.T, disk string) *loopMount {
	m := &loopMount{t, disk, t.TempDir()}
	probe := inOwnMounts(exec.CommandContext(t.Context(), "mount", "-o", "loop,ro", disk, m.mounted))
	if output, err := probe.CombinedOutput(); err != nil {
		t.Skipf("mounting a loop device needs root: %v: %s", err, output)
	}
	return m
}

func inOwnMounts(command *exec.Cmd) *exec.Cmd {
	command.SysProcAttr = &syscall.SysProcAttr{Unshareflags: unix.CLONE_NEWNS}
	return command
}

func (m *loopMount) boot(setup writerSetup) (io.Reader, func()) {
	command := inOwnMounts(exec.CommandContext(m.t.Context(), ownProgram(m.t), "loop", m.disk, m.mounted))
	command.Stdin = strings.NewReader(setup.String())
	output := startWriter(m.t, command)
	return output, func() {
		_ = command.Process.Signal(unix.SIGSTOP) // it may have ended
		waited := unix.Waitid(unix.P_PID, command.Process.Pid, new(unix.Siginfo), unix.WSTOPPED|unix.WEXITED|unix.WNOWAIT, nil)
		image, err := os.ReadFile(m.disk)
		// Unmounting will write the rest to the old file, which then has no name.
		err = errors.Join(waited, err, os.Remove(m.disk), os.WriteFile(m.disk, image, 0o600))
		if err != nil {
			m.t.Error(err)
		}
		_ = command.Process.Kill()
		_ = command.Wait()
	}
}

func runOnLoop(disk, mounted string) error {
	setup, err := readSetup(os.Stdin)
	if err != nil {
		return err
	}
	// The long interval keeps the journal from being written while the file is copied.
	if output, err := exec.Command("mount", "-o", "loop,commit=600", disk, mounted).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return writeUntilCut(mounted, setup)
}
