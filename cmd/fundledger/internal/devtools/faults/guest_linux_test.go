package faults

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A guest is a QEMU machine with no network, whose only program is this test. Killing QEMU
// loses whatever the guest's kernel has not sent to the disk.
type guest struct {
	t               *testing.T
	disk, initramfs string
}

func newGuest(t *testing.T, disk string) *guest {
	if runtime.GOARCH != "amd64" {
		t.Skip("the guest is an amd64 machine")
	}
	program, err := os.ReadFile(ownProgram(t))
	must(t, err)
	parsed, err := elf.NewFile(bytes.NewReader(program))
	must(t, err)
	if parsed.Section(".interp") != nil {
		t.Fatal("the guest has no C library; run the test with CGO_ENABLED=0")
	}
	g := &guest{t, disk, filepath.Join(t.TempDir(), "initramfs")}
	var archive bytes.Buffer
	addToCpio(&archive, "init", unix.S_IFREG|0o755, program)
	addToCpio(&archive, "TRAILER!!!", 0, nil)
	must(t, os.WriteFile(g.initramfs, archive.Bytes(), 0o600))
	return g
}

// addToCpio adds a file in the "newc" format, which is the one that Linux boots from.
func addToCpio(archive *bytes.Buffer, name string, mode int, data []byte) {
	align := func() { archive.Write(make([]byte, -archive.Len()&3)) }
	archive.WriteString("070701")
	// The inode, mode, owner, group, links, time, size, four device numbers, name's length and checksum.
	for _, field := range []int{0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0} {
		fmt.Fprintf(archive, "%08x", field)
	}
	archive.WriteString(name + "\x00")
	align()
	archive.Write(data)
	align()
}

func (g *guest) boot(setup writerSetup) (io.Reader, func()) {
	command := exec.CommandContext(g.t.Context(), "qemu-system-x86_64",
		"-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-m", "512", "-serial", "stdio",
		"-drive", "if=none,id=disk,format=raw,file="+g.disk, "-device", "nvme,drive=disk,serial=1",
		"-kernel", *kernel, "-initrd", g.initramfs,
		"-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests -- guest "+setup.String())
	output := startWriter(g.t, command)
	return output, func() {
		_ = command.Process.Kill() // it may have ended
		_ = command.Wait()
	}
}

// runAsGuest is the guest's first process.
func runAsGuest(setup writerSetup) error {
	if os.Getpid() != 1 {
		return errors.New("this is not the guest's first process")
	}
	if err := errors.Join(os.MkdirAll("/dev", 0o755), os.Mkdir("/disk", 0o755), unix.Mount("dev", "/dev", "devtmpfs", 0, "")); err != nil {
		return err
	}
	var err error
	for range 1000 { // the kernel finds the disk in the background
		err = unix.Mount("/dev/nvme0n1", "/disk", "ext4", 0, "")
		if err == nil {
			return writeUntilCut("/disk", setup)
		}
		time.Sleep(20 * time.Millisecond)
	}
	return fmt.Errorf("mounting the disk: %w", err)
}
