package ledger_test

import (
	"errors"
	"math/rand/v2"
	"syscall"

	"github.com/fundledger/fundledger/ledger/internal/step"
)

type fault string

const (
	crashBefore fault = "crash before"
	crashAfter  fault = "crash after"
	tornWrite   fault = "torn write"
	failedWrite fault = "failed write"
	failedSync  fault = "failed sync"
	lostRequest fault = "lost request"
	lostReply   fault = "lost reply"
	repeated    fault = "repeated request and reply"
	lateRequest fault = "late request"
)

// An injected is a fault at a step.
type injected struct {
	step  step.Kind
	fault fault
}

var ofARequest = []fault{crashBefore, crashAfter, lostRequest, lostReply, repeated}

// faultsAt lists what can go wrong at each step, and in one of how many it does.
var faultsAt = map[step.Kind]struct {
	oneIn  int
	faults []fault
}{
	step.ReadBounds:   {14, ofARequest},
	step.AskPeers:     {14, ofARequest},
	step.ReadMessage:  {24, ofARequest},
	step.CreateStream: {3, ofARequest},
	step.SendMessage:  {3, append([]fault{tornWrite, lateRequest}, ofARequest...)},
	step.WriteLog:     {4, []fault{crashBefore, crashAfter, tornWrite, failedWrite, failedSync}},
}

var (
	errCrashed = errors.New("the process has died")
	errNoReply = errors.New("there is no answer")
)

// step is the hook that the ledger calls in place of each step.
func (w *writer) step(kind step.Kind, work func() error) error {
	switch {
	case w.crashed != nil:
		return errCrashed
	case kind == step.Pause: // nothing runs meanwhile, so there is nobody to wait for
		return nil
	case !w.armed:
		return work()
	}
	if w.random.IntN(4) == 0 {
		w.deliverLate()
	}
	if len(w.writers) > 1 && w.random.IntN(20) == 0 {
		w.letRivalPost()
	}
	choices := faultsAt[kind]
	if w.random.IntN(choices.oneIn) != 0 {
		return work()
	}
	chosen := choices.faults[w.random.IntN(len(choices.faults))]
	shared := w.options.NATS != ""
	if kind == step.SendMessage && chosen == tornWrite && shared || chosen == lateRequest && !shared {
		return work() // only an embedded server dies with its writer, and only a shared one outlives it
	}
	w.faults++
	w.trace = append(w.trace, injected{kind, chosen})
	return w.inject(chosen, work)
}

func (w *writer) inject(chosen fault, work func() error) error {
	switch chosen {
	case crashBefore:
		w.crashed = imageOf(w.t, w.dir)
		return errCrashed
	case crashAfter:
		_ = work()
		w.crashed = imageOf(w.t, w.dir)
		return errCrashed
	case tornWrite:
		before := imageOf(w.t, w.dir)
		must(w.t, work())
		// How many numbers a tear draws depends on the events' ids, so it has its own source.
		w.crashed = tear(rand.New(rand.NewPCG(w.random.Uint64(), 0)), before, imageOf(w.t, w.dir))
		return errCrashed
	case failedWrite:
		return syscall.ENOSPC
	case failedSync:
		must(w.t, work())
		return syscall.EIO
	case lostReply:
		_ = work()
		return errNoReply
	case repeated:
		_ = work()
		return work()
	case lateRequest:
		w.late = append(w.late, work)
		return errNoReply
	default:
		return errNoReply
	}
}

// deliverLate lets delayed requests arrive. Nobody waits for their replies.
func (r *round) deliverLate() {
	for _, request := range r.late {
		_ = request()
	}
	r.late = nil
}

// letRivalPost has the other writer commit in the middle of this one's work.
func (w *writer) letRivalPost() {
	rival := w.writers[0]
	if rival == w {
		rival = w.writers[1]
	}
	w.armed = false
	w.post(rival)
	w.armed = true
}
