package events

import (
	"slices"
	"time"
)

// A Schedule says when a fund strikes, what may hold a strike, and who may see its unit values. It decides
// nothing on replay, so it can be amended on any day.
type Schedule struct {
	Fund     FundID    `json:"fund"`
	Strikes  Frequency `json:"schedule,omitzero"`
	Holidays []Date    `json:"holidays,omitzero"`  // in order
	TimeZone string    `json:"time_zone,omitzero"` // an IANA name, or "" for the machine's
	CutOff   string    `json:"cut_off,omitzero"`   // as 16:00, in that zone
	Public   bool      `json:"public,omitzero"`

	StrikeControls
}

// A Frequency is the days on which a fund strikes.
type Frequency string

// The frequencies.
const (
	BusinessDays Frequency = "business-days" // Monday to Friday, but for holidays
	MonthEnds    Frequency = "month-ends"
	YearEnds     Frequency = "year-ends" // of the plan year
)

// Schedule returns a fund's schedule, which is empty if the plan gives none.
func (p *Plan) Schedule(id FundID) Schedule {
	if at := slices.IndexFunc(p.Schedules, func(s Schedule) bool { return s.Fund == id }); at >= 0 {
		return p.Schedules[at]
	}
	return Schedule{Fund: id}
}

// StrikesOn reports whether a day is one of the schedule's, in a plan year with the given start.
func (s *Schedule) StrikesOn(day Date, yearStart MonthDay) bool {
	next := (day + 1).Time()
	switch s.Strikes {
	case BusinessDays:
		_, holiday := slices.BinarySearch(s.Holidays, day)
		return !holiday && next.Weekday() != time.Sunday && next.Weekday() != time.Monday
	case MonthEnds:
		return next.Day() == 1
	case YearEnds:
		return yearStart.In(next.Year()) == day+1
	default:
		return false
	}
}

func (c *termsCheck) schedule(p *Plan, s *Schedule) {
	c.Section = "funds." + string(s.Fund)
	_, known := p.Fund(s.Fund)
	c.Need(known, "", "has a schedule, but is not a fund of the plan")
	if s.Strikes != "" {
		choose(c, "schedule", true, s.Strikes, BusinessDays, MonthEnds, YearEnds)
	}
	c.Need(s.Holidays == nil || s.Strikes == BusinessDays, "holidays", `only a fund with schedule = "business-days" has them; remove it`)
	c.Need(slices.IsSorted(s.Holidays) && len(s.Holidays) <= 5000, "holidays", "list up to 5,000 dates, in order")
	c.strikeControls(&s.StrikeControls)
	if s.CutOff != "" {
		_, err := time.Parse("15:04", s.CutOff)
		c.Need(err == nil && len(s.CutOff) == len("15:04"), "cut_off", `write a time of day as "16:00"`)
		c.Need(s.TimeZone != "", "time_zone", `missing; say where the cut-off is, as in "America/New_York"`)
	}
}
