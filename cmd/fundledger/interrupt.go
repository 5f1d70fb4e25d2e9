package main

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// timeToStop is how long an interrupted command has to end by itself.
const timeToStop = time.Second

const interruptedMessage = "fundledger: interrupted; nothing is half posted, and it is safe to run the command again"

// An interruption ends a command that is told to stop.
//
// The first signal cancels the command's context. The engine takes no context, so a long
// valuation or pay run does not notice, and the process exits from under it. That is safe at
// any moment, since a commit counts only once it is whole. Even so, a command that has begun to
// write is left to finish, so that the user gets its receipt. A second signal ends anything.
type interruption struct {
	progress *progress

	mutex      sync.Mutex // held until the process has gone, by whoever ends it
	requested  bool
	finishing  bool     // the command is left to end by itself
	committing bool     // and that is because of a write
	scratch    []string // unfinished files, which go with the process
}

// listen returns the context that the first signal cancels.
func (i *interruption) listen() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		i.mutex.Lock()
		i.requested = true
		i.mutex.Unlock()
		time.Sleep(timeToStop)

		i.mutex.Lock()
		defer i.mutex.Unlock()
		if i.committing {
			i.progress.writeLine("fundledger: finishing, since a write has begun; interrupt again to stop at once, which is safe")
		} else if !i.finishing {
			i.exit()
		}
	})
	return ctx
}

// beforeCommit is called when a batch is about to be written. It does not return if the command
// has been told to stop and has written nothing yet.
func (i *interruption) beforeCommit() {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	if i.requested && !i.committing && !i.finishing {
		i.exit()
	}
	i.committing = true
}

// leaveToFinish says that the command is ending already, or has its own way to stop.
func (i *interruption) leaveToFinish() {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.finishing = true
	i.committing = false
}

// removeOnExit names a file that is of no use if the process ends before it is renamed.
func (i *interruption) removeOnExit(path string) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.scratch = append(i.scratch, path)
}

func (i *interruption) exit() {
	for _, path := range i.scratch {
		_ = os.Remove(path) // it is gone already if it was finished
	}
	i.progress.stopTime()
	i.progress.writeLine(interruptedMessage)
	os.Exit(exitUnavailable)
}
