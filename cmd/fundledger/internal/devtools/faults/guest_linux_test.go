package faults

import (
	"bufio"
	"bytes"
	"debug/elf"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A guest is a QEMU machine with no network, whose only program is this test. Killing QEMU
// loses whatever the guest's kernel has not sent to the disk.
//
// Booting is slow under emulation, so it is done once, with no disk, and the machine's
// memory is saved. Each start resumes from there and plugs in the disk.
type guest struct {
	t         *testing.T
	disk, dir string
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
	g := &guest{t, disk, t.TempDir()}
	var archive bytes.Buffer
	addToCpio(&archive, "init", unix.S_IFREG|0o755, program)
	addToCpio(&archive, "TRAILER!!!", 0, nil)
	must(t, os.WriteFile(filepath.Join(g.dir, "initramfs"), archive.Bytes(), 0o600))
	g.saveBooted()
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

// qemu is a running guest.
type qemu struct {
	t       *testing.T
	command *exec.Cmd
	input   io.Writer
	output  io.Reader
	monitor net.Conn
	answers *json.Decoder
}

func (g *guest) start(more ...string) *qemu {
	image, err := filepath.Abs(*kernel)
	must(g.t, err)
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	must(g.t, err)
	near, far := os.NewFile(uintptr(pair[0]), "monitor"), os.NewFile(uintptr(pair[1]), "monitor")
	defer near.Close()
	defer far.Close()
	q := &qemu{t: g.t, command: exec.CommandContext(g.t.Context(), "qemu-system-x86_64", append(more,
		"-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-m", "384", "-serial", "stdio",
		"-chardev", "socket,id=monitor,fd=3", "-mon", "monitor,mode=control",
		"-kernel", image, "-initrd", "initramfs", "-append", "console=ttyS0 quiet panic=-1 mitigations=off -- guest")...)}
	q.command.Dir = g.dir
	q.command.ExtraFiles = []*os.File{far}
	q.input, err = q.command.StdinPipe()
	must(g.t, err)
	q.monitor, err = net.FileConn(near)
	must(g.t, err)
	q.answers = json.NewDecoder(q.monitor)
	q.output = startWriter(g.t, q.command)
	must(g.t, far.Close()) // so that the monitor ends when QEMU does
	q.ask(`{"execute": "qmp_capabilities"}`)
	return q
}

// ask sends a command of QEMU's machine protocol, and returns any status in its answer.
func (q *qemu) ask(command string) (status string) {
	_, err := fmt.Fprintln(q.monitor, command)
	for err == nil {
		var answer struct {
			Return *struct{ Status string }
			Error  *struct{ Desc string }
		}
		err = q.answers.Decode(&answer)
		if answer.Return != nil {
			return answer.Return.Status
		}
		if answer.Error != nil {
			err = errors.New(answer.Error.Desc)
		}
	}
	q.kill()
	said, _ := io.ReadAll(q.output)
	q.t.Fatalf("%s: %v\n%s", command, err, said)
	return ""
}

func (q *qemu) await(query, status string) {
	for got := q.ask(query); got != status; got = q.ask(query) {
		if got == "failed" {
			q.t.Fatal(query, "says that it failed")
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func (q *qemu) kill() {
	_ = q.command.Process.Kill() // it may have ended
	_ = q.command.Wait()
	_ = q.monitor.Close()
}

const guestPrompt = "the guest is waiting for its setup"

func (g *guest) saveBooted() {
	q := g.start()
	defer q.kill()
	var said strings.Builder
	for lines := bufio.NewScanner(q.output); !strings.Contains(said.String(), guestPrompt); {
		if !lines.Scan() {
			g.t.Fatalf("the guest did not boot:\n%s", &said)
		}
		fmt.Fprintln(&said, lines.Text())
	}
	q.ask(`{"execute": "migrate", "arguments": {"uri": "exec:cat >booted"}}`)
	q.await(`{"execute": "query-migrate"}`, "completed")
}

func (g *guest) boot(setup writerSetup) (io.Reader, func()) {
	q := g.start("-incoming", "exec:cat booted", "-drive", "if=none,id=disk,format=raw,file="+g.disk)
	q.await(`{"execute": "query-status"}`, "running")
	q.ask(`{"execute": "device_add", "arguments": {"driver": "nvme", "drive": "disk", "serial": "1"}}`)
	_, err := fmt.Fprintln(q.input, setup)
	must(g.t, err)
	return q.output, q.kill
}

// runAsGuest is the guest's first process.
func runAsGuest() error {
	if os.Getpid() != 1 {
		return errors.New("this is not the guest's first process")
	}
	if err := errors.Join(os.MkdirAll("/dev", 0o755), os.Mkdir("/disk", 0o755), unix.Mount("dev", "/dev", "devtmpfs", 0, "")); err != nil {
		return err
	}
	fmt.Println(guestPrompt)
	setup, err := readSetup(os.Stdin)
	if err != nil {
		return err
	}
	for range 10_000 { // the kernel finds the disk in the background
		err = unix.Mount("/dev/nvme0n1", "/disk", "ext4", 0, "")
		if err == nil {
			return writeUntilCut("/disk", setup)
		}
		time.Sleep(20 * time.Millisecond)
	}
	return fmt.Errorf("mounting the disk: %w", err)
}
