package service

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay/audit"
)

// A cosigner takes the published checkpoints to one witness. Each runs by itself, so a
// witness that is down keeps no strike, no file and no other witness waiting.
type cosigner struct {
	witness.Witness
	next    chan audit.Checkpoint // holds only the latest
	failing atomic.Bool
}

// offer replaces any checkpoint that is still waiting. Only the daily job calls it.
func (c *cosigner) offer(checkpoint audit.Checkpoint) {
	select {
	case <-c.next:
	default:
	}
	c.next <- checkpoint
}

const firstRetry, slowestRetry = time.Second, time.Minute

// keepCosigned asks for a cosignature of the latest checkpoint until it has one.
func (j *dailyJob) keepCosigned(c *cosigner) {
	var checkpoint audit.Checkpoint
	var retry <-chan time.Time
	pause := firstRetry
	for trouble := ""; ; {
		select {
		case <-j.life.Done():
			return
		case checkpoint = <-c.next:
		case <-retry:
		}
		err := j.cosign(c, checkpoint)
		if j.life.Err() != nil {
			return
		}
		c.failing.Store(err != nil)
		retry = nil
		if err == nil {
			pause = firstRetry
			j.log.Info("cosigned", "witness", c.Name, "events", checkpoint.Events)
		} else {
			retry = time.After(pause)
			pause = min(2*pause, slowestRetry)
		}
		if err != nil && err.Error() != trouble {
			j.log.Error("a checkpoint is not cosigned, and will be tried again", "witness", c.Name, "error", err)
		}
		trouble = fmt.Sprint(err)
	}
}

func (j *dailyJob) cosign(c *cosigner, checkpoint audit.Checkpoint) error {
	cosignature, err := c.Cosign(j.life, checkpoint, func(ctx context.Context, from, to events.Seq) ([]events.Hash, error) {
		return audit.ProveConsistency(ctx, j.api.Ledger, from, to)
	})
	if errors.Is(err, witness.ErrAhead) { // another node has sent it a later checkpoint
		j.outdated.Store(true)
	}
	if err != nil {
		return err
	}
	return j.folder.AddCosignature(checkpoint, cosignature)
}
