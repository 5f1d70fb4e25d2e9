package service

import (
	"context"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// JobUser is the name under which the daily job strikes. No user can have it.
const JobUser = "fundledger serve"

// publishDaily looks for due strikes when the log grows, since a market value may have
// come, and at each minute, since a cut-off may have passed.
func (s *Server) publishDaily() {
	job := dailyJob{Server: s, written: -1}
	for {
		size, err := job.run()
		if err != nil && s.life.Err() == nil && err.Error() != job.failure {
			s.log.Error("the daily job failed, and will be tried again", "error", err)
		}
		job.failure = fmt.Sprint(err)
		if !s.pause(250 * time.Millisecond) {
			return
		}
		minute, cancel := context.WithDeadline(s.life, time.Now().Truncate(time.Minute).Add(time.Minute))
		_, _ = s.api.Ledger.Await(minute, size+1) // either way it is time to look
		cancel()
	}
}

type dailyJob struct {
	*Server
	written       int // unit values in the files
	held, failure string
}

func (j *dailyJob) run() (events.Seq, error) {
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
	checkpoint, books, err := l.Checkpoint(j.life)
	if err != nil {
		return size, err
	}
	values, err := books.Values("")
	if err == nil && (len(values) != j.written || !publication.Present(j.config.Publish)) {
		err = publication.Write(j.config.Publish, values, checkpoint)
		if err == nil {
			j.written = len(values)
		}
	}
	return size, err
}
