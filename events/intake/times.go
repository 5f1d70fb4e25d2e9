package intake

import (
	"errors"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// readDay reads a date that may have a time of day, for the row's fund.
func (r *reader) readDay(cell table.Cell, field events.Field, kind events.Type) (events.Date, error) {
	if cell.Text == r.dates.lastKnown {
		return r.dates.lastDate, nil
	}
	day, clock, err := notation.CutClock(cell.Text)
	if err != nil {
		return 0, err
	}
	cell.Text = day
	date, err := r.dates.read(cell)
	if err != nil || clock == (notation.Clock{}) {
		return date, err
	}
	zone, cutOff, err := r.clockOfFund()
	if err != nil {
		return 0, err
	}
	moment := date.Time().Add(clock.SinceMidnight)
	switch {
	case clock.Zoned && zone != nil:
		moment = moment.Add(-clock.Offset).In(zone)
	case clock.Zoned && clock.Offset == 0:
		// Any other offset is the sender's own, but UTC is what programs convert to.
		return 0, errors.New("is in UTC, so its day depends on where the fund is; give the fund a time_zone in the plan, or give the date alone")
	}
	mayBeOrder := field == events.FieldDate && !kind.Has(events.PricesFund) && !kind.Has(events.AboutMember)
	if mayBeOrder && cutOff != "" && moment.Format("15:04") >= cutOff {
		return 0, fmt.Errorf("is past the fund's cut-off of %s, so it may deal on that day or the next; give the dealing date alone", cutOff)
	}
	return events.NewDate(moment.Date()), nil
}

// clockOfFund returns the time zone and cut-off of the row's fund. For a row with no fund it
// returns the zone that the funds share, and their earliest cut-off.
func (r *reader) clockOfFund() (zone *time.Location, cutOff string, err error) {
	var fund events.FundID
	if r.row != nil {
		fund = r.fundOf(r.row)
	}
	name := ""
	for _, schedule := range r.plan.Schedules {
		if fund != "" && schedule.Fund != fund || schedule.TimeZone == "" {
			continue
		}
		if name != "" && name != schedule.TimeZone {
			return nil, "", errors.New("has a time of day and no fund, and the funds are in different time zones; give the date alone")
		}
		name = schedule.TimeZone
		if schedule.CutOff != "" && (cutOff == "" || schedule.CutOff < cutOff) {
			cutOff = schedule.CutOff
		}
	}
	if name != "" && r.zones[name] == nil {
		r.zones[name], err = time.LoadLocation(name)
	}
	return r.zones[name], cutOff, err
}
