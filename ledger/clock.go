package ledger

import (
	"sync"
	"time"
	_ "time/tzdata" // a small container has no zone files

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// zones caches time zones by name, since loading one reads a file.
var zones sync.Map

// clockOf returns the day in a fund's time zone, and whether its cut-off has passed. An
// order that arrives after the cut-off deals at a later day's unit value.
func clockOf(schedule *events.Schedule, now time.Time) (projections.CutOff, error) {
	zone, loaded := zones.Load(schedule.TimeZone)
	if !loaded {
		location, err := time.LoadLocation(schedule.TimeZone)
		if err != nil || schedule.TimeZone == "Local" {
			return projections.CutOff{}, events.Refuse(events.Faultf(events.BadTerms, "funds."+string(schedule.Fund)+".time_zone",
				`%q is not a time zone; use a name such as "America/New_York"`, schedule.TimeZone))
		}
		zone, _ = zones.LoadOrStore(schedule.TimeZone, location)
	}
	local := now.In(zone.(*time.Location))
	passed := schedule.CutOff != "" && local.Format("15:04") >= schedule.CutOff
	return projections.CutOff{Today: events.NewDate(local.Date()), Passed: passed}, nil
}

// Today returns the day at which current figures stop: the date on the ledger's clock, or
// in a fund's time zone if it is later there. See [projections.State.Current].
func (l *Ledger) Today() events.Date {
	now := l.options.Now()
	today := events.NewDate(now.Date())
	if books := l.Known(); books != nil {
		for _, schedule := range books.Plan().Schedules {
			clock, _ := clockOf(&schedule, now) // a zone was checked when its terms were posted
			today = max(today, clock.Today)
		}
	}
	return today
}

func (c *commit) today() events.Date { return events.NewDate(c.now.Date()) }

// lastDayOf returns today, or a batch's own last day if that is later. A receipt's figures
// stop there, whatever the ledger holds for later days.
func (c *commit) lastDayOf(admission *projections.Admission) events.Date {
	day := c.ledger.Today()
	for r := range admission.Records() {
		day = max(day, r.Date, r.DealsFrom)
	}
	return day
}

// setClock gives a proposal today's date and each fund's cut-off, since the projections
// have no clock. For an amendment it uses the new schedules, which also checks their time
// zones.
func (c *commit) setClock(p *projections.Proposal) error {
	schedules := c.head.State.Plan().Schedules
	if p.Len() == 1 && p.At(0).Plan != nil {
		schedules = p.At(0).Plan.Schedules
	}
	p.Today = c.today()
	for i := range schedules {
		clock, err := clockOf(&schedules[i], c.now)
		if err != nil {
			return err
		}
		p.Today = max(p.Today, clock.Today)
		if schedules[i].CutOff != "" {
			if p.CutOffs == nil {
				p.CutOffs = map[events.FundID]projections.CutOff{}
			}
			p.CutOffs[schedules[i].Fund] = clock
		}
	}
	return nil
}
