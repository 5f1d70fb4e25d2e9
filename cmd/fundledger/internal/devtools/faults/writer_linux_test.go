package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

type writerSetup struct {
	Boot   int        // how many cuts there have been
	From   events.Seq // the first event whose root is wanted
	NoSync bool       // have the kernel skip each sync, and report success
}

func (s writerSetup) String() string { return fmt.Sprint(s.Boot, s.From, s.NoSync) }

func readSetup(from io.Reader) (setup writerSetup, err error) {
	_, err = fmt.Fscanln(from, &setup.Boot, &setup.From, &setup.NoSync)
	return setup, err
}

// runWriter is the writer's main function. Its arguments are "guest", or "loop DISK FOLDER".
func runWriter(args []string) {
	var err error
	if args[0] == "guest" {
		err = runAsGuest()
	} else {
		err = runOnLoop(args[1], args[2])
	}
	say(writerLine{Says: saysFailed, Error: err.Error()})
	time.Sleep(time.Second) // a guest stops when this ends, and the line must get out first
	os.Exit(1)
}

// A writerLine is one line of the writer's output.
type writerLine struct {
	Says  saying
	Size  events.Seq  `json:",omitzero"`
	Root  events.Hash `json:",omitzero"`
	Error string      `json:",omitzero"`
}

type saying string

// What the writer says, in order.
const (
	saysAtRest  saying = "at rest" // the size of the log as the cut left it
	saysRoot    saying = "root"    // of each block, once the log has caught up
	saysReady   saying = "ready"   // the stream holds the whole log, with no mending by hand
	saysReceipt saying = "receipt"
	saysFailed  saying = "failed"
)

func say(line writerLine) {
	_ = json.NewEncoder(os.Stdout).Encode(line) // the test notices a line that is missing
}

// writeUntilCut reports on the ledger on a mounted disk, and then posts to it. It returns
// only if that fails.
func writeUntilCut(mounted string, setup writerSetup) error {
	ctx := context.Background()
	l, err := openAfterCut(ctx, filepath.Join(mounted, "ledger"), setup)
	if err != nil {
		return err
	}
	if setup.NoSync {
		if err := intercept([]uint32{unix.SYS_FSYNC, unix.SYS_FDATASYNC}, unix.SECCOMP_RET_ERRNO); err != nil {
			return err
		}
	}
	const most = 10_000 // far more than come before a cut
	for n := range most {
		receipt, err := l.Post(ctx, dividends(fmt.Sprint("boot", setup.Boot, "-", n), 1+n%3))
		if err != nil {
			return err
		}
		say(writerLine{Says: saysReceipt, Size: receipt.Last, Root: receipt.Root})
	}
	return errors.New("the power was never cut")
}

func dividends(name string, size int) events.Batch {
	b := contributions(name, size)
	for i := range b.Events {
		b.Events[i].Type = events.Dividend
		b.Events[i].Member = ""
	}
	return b
}

func openAfterCut(ctx context.Context, dir string, setup writerSetup) (l *ledger.Ledger, err error) {
	if setup.Boot == 0 {
		terms, err := config.ParsePlan("plan.toml", []byte(plan))
		if err == nil {
			l, err = ledger.Create(ctx, dir, terms, ledger.Options{User: "writer"})
		}
		say(writerLine{Says: saysReady})
		return l, err
	}
	atRest, err := ledger.VerifyBackup(ctx, filepath.Join(dir, "ledger.db"))
	if err != nil {
		return nil, err
	}
	say(writerLine{Says: saysAtRest, Size: atRest.Events})
	if _, err := os.Stat(filepath.Join(dir, "stream")); err != nil { // the ledger would make another
		return nil, err
	}
	l, err = ledger.Open(ctx, dir, ledger.Options{User: "writer"})
	if err == nil {
		err = l.Ready(ctx)
	}
	if err != nil {
		return nil, err
	}
	var size events.Seq
	for block, err := range l.Blocks(setup.From) {
		if err != nil {
			return nil, err
		}
		size = block.Last()
		say(writerLine{Says: saysRoot, Size: size, Root: block.Root()})
	}
	say(writerLine{Says: saysReady, Size: size})
	return l, nil
}
