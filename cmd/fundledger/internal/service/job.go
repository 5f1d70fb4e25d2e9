package service

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// JobUser is the name under which the daily job strikes. No user can have it.
const JobUser = "fundledger serve"

// A dailyJob strikes what is due, and keeps the published files up to date.
type dailyJob struct {
	*Server
	folder    publication.Folder
	cosigners []*cosigner

	written       string            // says which unit values are in the files
	writtenAt     events.Seq        // the size of their checkpoint
	outdated      atomic.Bool       // a witness wants a later checkpoint than theirs
	public        api.PublicFigures // that are in the public folder
	publicAt      events.Seq        // the log's size when they were last found up to date
	held, failure string

	failing  atomic.Bool
	lastGood atomic.Int64 // when the files were last found up to date, in Unix seconds
}

func newDailyJob(s *Server) *dailyJob {
	j := &dailyJob{Server: s, folder: publication.Folder{Dir: s.config.Publish}}
	for _, w := range s.config.Witnesses {
		j.cosigners = append(j.cosigners, &cosigner{Witness: w, next: make(chan audit.Checkpoint, 1)})
	}
	return j
}

func (j *dailyJob) start() {
	j.workers.Go(j.publishDaily)
	for _, c := range j.cosigners {
		j.workers.Go(func() { j.keepCosigned(c) })
	}
}

// publishDaily looks for due strikes when the log grows, since a market value may have
// come, and at each minute, since a cut-off may have passed.
func (j *dailyJob) publishDaily() {
	for {
		size, err := j.run()
		j.failing.Store(err != nil)
		if err == nil {
			j.lastGood.Store(time.Now().Unix())
		}
		if err != nil && j.life.Err() == nil && err.Error() != j.failure {
			j.log.Error("the daily job failed, and will be tried again", "error", err)
		}
		j.failure = fmt.Sprint(err)
		if !j.pause(250 * time.Millisecond) {
			return
		}
		minute, cancel := context.WithDeadline(j.life, time.Now().Truncate(time.Minute).Add(time.Minute))
		_, _ = j.api.Ledger.Await(minute, size+1) // either way it is time to look
		cancel()
	}
}

func (j *dailyJob) run() (events.Seq, error) {
	if j.watcher != nil {
		j.watcher.awaitEmpty()
	}
	l := j.api.Ledger.As(ledger.Caller{User: JobUser})
	size, err := l.Size(j.life)
	if err != nil {
		return size, err
	}
	done, err := l.StrikeDue(j.life, ledger.Due{Unattended: true})
	for _, value := range done.Struck {
		j.log.Info("struck", "fund", value.Fund, "date", value.Date, "unit_value", value.UnitValue)
	}
	for _, notice := range done.Notices {
		j.log.Warn("a strike's notice", "kind", notice.Kind, "notice", notice.String())
	}
	if err != nil {
		return size, err
	}
	if held := fmt.Sprint(done.Held); held != j.held {
		j.held = held
		var funds []events.FundID
		for _, strike := range done.Held {
			funds = append(funds, strike.Fund)
			j.log.Warn("a strike is held", "fund", strike.Fund, "date", strike.Date, "code", strike.Faults[0].Code, "detail", strike.Faults[0].String())
		}
		j.metrics.held.Store(&funds)
	}
	return size, errors.Join(j.writeFiles(), j.writePublic())
}

// writePublic replaces the public folder if its figures have changed. A restatement or a
// benchmark's level changes them without any strike.
func (j *dailyJob) writePublic() error {
	books, err := j.api.Ledger.Read(j.life, replay.View{})
	if err != nil {
		return err
	}
	intact := j.publicAt != 0 && j.folder.HasPublic(&j.public)
	if intact && books.Size() == j.publicAt {
		return nil
	}
	figures, err := api.PublicFiguresOf(books)
	if err == nil && (!intact || !reflect.DeepEqual(figures, j.public)) {
		j.publicAt = 0
		err = j.folder.WritePublic(&figures)
	}
	if err == nil {
		j.public = figures
		j.publicAt = books.Size()
	}
	return err
}

// writeFiles replaces the files if they no longer say what they should.
func (j *dailyJob) writeFiles() error {
	checkpoint, books, err := j.api.Ledger.Checkpoint(j.life)
	if err != nil {
		return err
	}
	values, err := books.Values("")
	if err != nil {
		return err
	}
	wanted := fmt.Sprint(len(values), books.Plan().Schedules) // an amendment can change which funds are public
	if j.outdated.Swap(false) && checkpoint.Events > j.writtenAt {
		j.written = ""
	}
	if wanted == j.written && j.folder.Complete() {
		return nil
	}
	conn := api.Conn{Session: &api.Session{Service: j.api, Caller: ledger.Caller{User: JobUser}, Role: events.Reader}}
	content, err := publication.Gather(j.life, conn, values, checkpoint, j.config.PublicOnly)
	if err == nil {
		err = j.folder.Write(&content)
	}
	if err != nil {
		return err
	}
	j.written = wanted
	j.writtenAt = checkpoint.Events
	for _, c := range j.cosigners {
		c.offer(checkpoint)
	}
	return nil
}
