package faults

import (
	"bufio"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
)

var (
	kernel = flag.String("kernel", "", "cut the power of a QEMU guest that boots this `FILE`, which must have ext4 and NVMe built in")
	cuts   = flag.Int("cuts", 3, "how `many` times to cut the power")
)

// A machine runs the writer of writer_linux_test.go on an ext4 disk.
type machine interface {
	// boot starts the writer, and returns its output and a function that cuts the power.
	boot(setup writerSetup) (output io.Reader, cut func())
}

func newMachine(t *testing.T) machine {
	mkfs, err := exec.LookPath("mkfs.ext4")
	if err != nil {
		t.Skip("mkfs.ext4 is not installed")
	}
	disk := filepath.Join(t.TempDir(), "disk")
	size := "32M"
	if *cuts > 10 {
		size = "256M"
	}
	if output, err := exec.CommandContext(t.Context(), mkfs, "-q", "-E", "lazy_itable_init=0,lazy_journal_init=0", disk, size).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	if *kernel != "" {
		return newGuest(t, disk)
	}
	return newLoopMount(t, disk)
}

func TestPowerCutsLoseNoReceipt(t *testing.T) {
	t.Parallel()
	h := &powerHistory{t: t, machine: newMachine(t), random: rand.New(rand.NewPCG(*seed, 2))}
	must(t, h.run(*cuts, false))
	t.Logf("%d cuts lost none of %d receipts; after %d of them the log took a commit from the stream", *cuts, len(h.receipts), h.caughtUp)
}

// This shows that the test above can fail.
func TestAPowerCutLosesReceiptsIfNothingIsSynced(t *testing.T) {
	t.Parallel()
	h := &powerHistory{t: t, machine: newMachine(t), random: rand.New(rand.NewPCG(*seed, 2))}
	err := h.run(*cuts, true)
	if !errors.Is(err, errLost) {
		t.Fatalf("with syncing switched off, got %v", err)
	}
	t.Log(err)
}

var errLost = errors.New("receipts were lost")

// A powerHistory is what a writer has said, over all of its starts.
type powerHistory struct {
	t        *testing.T
	machine  machine
	random   *rand.Rand
	receipts []writerLine
	caughtUp int
}

// run starts the writer after each cut, and once more to check every receipt.
func (h *powerHistory) run(cuts int, noSync bool) error {
	checked := 0
	for boot := range cuts + 1 {
		if boot == cuts {
			checked = 0
		}
		due := h.receipts[checked:]
		checked = len(h.receipts)
		if err := h.live(writerSetup{Boot: boot, NoSync: noSync}, due, boot < cuts); err != nil {
			return fmt.Errorf("after cut %d: %w", boot, err)
		}
	}
	return nil
}

// live boots the machine, and checks the given receipts against the log that it finds. If
// write is set, it then cuts the power a random time after a random number of new receipts.
func (h *powerHistory) live(setup writerSetup, due []writerLine, write bool) error {
	if len(due) > 0 {
		setup.From = due[0].Size
	}
	output, cut := h.machine.boot(setup)
	cut = sync.OnceFunc(cut)
	defer cut()
	stalled := time.AfterFunc(10*time.Minute, cut)
	defer stalled.Stop()
	wanted := 1 + h.random.IntN(10)
	delay := h.random.Float64()
	roots := map[events.Seq]events.Hash{}
	var atRest events.Seq
	var others strings.Builder
	var previous time.Time
	for lines := bufio.NewScanner(output); lines.Scan(); {
		var line writerLine
		if json.Unmarshal(lines.Bytes(), &line) != nil { // from the kernel, or cut short
			fmt.Fprintln(&others, lines.Text())
			continue
		}
		switch line.Says {
		case saysAtRest:
			atRest = line.Size
			if err := holdsReceipts(due, atRest); err != nil {
				return err
			}
		case saysRoot:
			roots[line.Size] = line.Root
		case saysReady:
			for _, receipt := range due {
				if roots[receipt.Size] != receipt.Root {
					return fmt.Errorf("%w: the log no longer has the root of the receipt for event %d", errLost, receipt.Size)
				}
			}
			if setup.Boot > 0 && line.Size > atRest {
				h.caughtUp++
			}
			if !write {
				return nil
			}
			previous = time.Now()
		case saysReceipt:
			h.receipts = append(h.receipts, line)
			wanted--
			if wanted == 0 { // so that the cut can fall anywhere in the next write
				time.AfterFunc(time.Duration(delay*float64(time.Since(previous))), cut)
			}
			previous = time.Now()
		case saysFailed:
			return errors.New(line.Error)
		}
	}
	if wanted > 0 {
		return fmt.Errorf("the writer ended by itself:\n%s", &others)
	}
	return nil
}

// holdsReceipts checks the log alone, before it has caught up with the stream.
func holdsReceipts(due []writerLine, size events.Seq) error {
	lost := 0
	for _, receipt := range due {
		if receipt.Size > size {
			lost++
		}
	}
	if lost > 0 {
		return fmt.Errorf("%w: %d of %d, since the log has %d events", errLost, lost, len(due), size)
	}
	return nil
}

// startWriter starts a program, and returns its output, which lasts until it has ended.
func startWriter(t *testing.T, command *exec.Cmd) io.Reader {
	output, input, err := os.Pipe()
	must(t, err)
	defer input.Close()
	t.Cleanup(func() { _ = output.Close() })
	command.Stdout = input
	command.Stderr = input
	must(t, command.Start())
	return output
}

func ownProgram(t *testing.T) string {
	self, err := os.Executable()
	must(t, err)
	return self
}
