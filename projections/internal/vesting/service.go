package vesting

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Rules are a plan's terms of service, with what they need from its other terms.
type Rules struct {
	events.ServiceTerms
	YearStart events.MonthDay
	Schedules []Schedule // which say whether a member has anything vested
}

// Service is a member's service at the close of a day.
type Service struct {
	Years  int
	Breaks int // in a row, up to the day
	// LongBreak is the latest day on which a leaver's breaks in a row had reached the number that forfeits.
	LongBreak events.Date
}

// Count returns a member's service at the close of a day. The birth date may be 0.
func (r *Rules) Count(person *membership.Person, birth, day events.Date) Service {
	if r.Method == events.ByElapsedTime {
		return r.countElapsed(person, birth, day)
	}
	service, _ := r.countHours(person, birth, day)
	return service
}

// A Year is one plan year of a member's.
type Year struct {
	Year   int // in which it begins
	Hours  events.Decimal
	Status Status
	Years  int // of service, at its end or so far
}

// A Status says what a plan year counts as.
type Status string

// The statuses. A year that has not ended is never a break.
const (
	Served  Status = "service"
	Break   Status = "break"
	Neither Status = "neither"
)

// ByYear returns each plan year from the member's first to that of a day.
func (r *Rules) ByYear(person *membership.Person, birth, day events.Date) []Year {
	if r.Method == events.ByHours {
		_, years := r.countHours(person, birth, day)
		return years
	}
	var years []Year
	credits := r.creditsOf(person, day)
	for year := credits.firstYear; year <= PlanYear(r.YearStart, day); year++ {
		before := r.countElapsed(person, birth, r.YearStart.In(year)-1)
		after := r.countElapsed(person, birth, min(r.lastDay(year), day))
		row := Year{Year: year, Hours: credits.worked[year], Status: Neither, Years: after.Years}
		switch {
		case after.Years > before.Years:
			row.Status = Served
		case after.Breaks > before.Breaks:
			row.Status = Break
		}
		years = append(years, row)
	}
	return years
}

func (r *Rules) lastDay(year int) events.Date { return r.YearStart.In(year+1) - 1 }

// credits are what a member has been credited with up to a day.
type credits struct {
	worked, absent map[int]events.Decimal // hours, by plan year
	prior          events.Decimal         // years
	priorTo        events.Date            // they stand for all service before this day
	firstYear      int
}

func (r *Rules) creditsOf(person *membership.Person, day events.Date) credits {
	c := credits{worked: map[int]events.Decimal{}, absent: map[int]events.Decimal{}, firstYear: PlanYear(r.YearStart, day) + 1}
	prior := map[events.Date]events.Decimal{}
	for credit := person.Credits; credit != nil; credit = credit.Earlier {
		year := PlanYear(r.YearStart, credit.Date)
		switch {
		case credit.Date > day:
		case credit.Type == events.Hours:
			c.worked[year] = c.worked[year].Add(credit.Amount)
		case credit.Type == events.Absence:
			c.absent[year] = c.absent[year].Add(credit.Amount)
		default:
			prior[credit.Date] = prior[credit.Date].Add(credit.Amount)
		}
	}
	for date, years := range prior { // the latest stands, so the order does not matter
		if years.Sign() != 0 && date > c.priorTo {
			c.prior = years
			c.priorTo = date
		}
	}
	if c.priorTo != 0 {
		c.firstYear = PlanYear(r.YearStart, c.priorTo)
	}
	for year, hours := range c.worked {
		if hours.Sign() != 0 {
			c.firstYear = min(c.firstYear, year)
		}
	}
	if len(person.Employment) > 0 {
		c.firstYear = min(c.firstYear, PlanYear(r.YearStart, person.Employment[0].Date))
	}
	return c
}

// HoursIn returns the hours of work and of absence in the plan year of a day.
func (r *Rules) HoursIn(person *membership.Person, day events.Date) events.Decimal {
	year := PlanYear(r.YearStart, day)
	c := r.creditsOf(person, r.lastDay(year))
	return c.worked[year].Add(c.absent[year])
}

func (r *Rules) countHours(person *membership.Person, birth, day events.Date) (service Service, years []Year) {
	c := r.creditsOf(person, day)
	var carried events.Decimal // absence that last year did not need
	for year := c.firstYear; year <= PlanYear(r.YearStart, day); year++ {
		end := r.lastDay(year)
		row := Year{Year: year, Hours: c.worked[year], Status: Neither}
		short := !r.escapesBreak(row.Hours.Add(carried))
		carried = c.absent[year]
		if short && r.escapesBreak(row.Hours.Add(carried)) {
			short = false
			carried = events.Decimal{}
		}
		switch {
		case end < c.priorTo: // the years brought in stand for its hours
			short = person.LeftBy(r.YearStart.In(year)-1).Date != 0
		case precise.Of(row.Hours).Cmp(precise.Int(int64(r.YearHours))) >= 0 && end >= r.countsFrom(birth):
			row.Status = Served
			service.Years++
		}
		if c.priorTo != 0 && year == PlanYear(r.YearStart, c.priorTo) {
			service.Years += int(precise.Of(c.prior).Whole(events.Down))
		}
		switch {
		case !short:
			service.Breaks = 0
		case end <= day:
			row.Status = Break
			service.Breaks++
			r.takeBreak(&service, person.LeftBy(end).Date != 0, end)
		}
		row.Years = service.Years
		years = append(years, row)
	}
	return service, years
}

func (r *Rules) escapesBreak(hours events.Decimal) bool {
	return precise.Of(hours).Cmp(precise.Int(int64(r.BreakHours))) > 0
}

func (r *Rules) countsFrom(birth events.Date) events.Date {
	if birth == 0 {
		return 0
	}
	return Birthday(birth, r.FromAge)
}

// takeBreak follows up breaks that are complete at the close of a day. It reports whether they cancel the years before them.
func (r *Rules) takeBreak(service *Service, hasLeft bool, day events.Date) (cancelled bool) {
	if hasLeft && service.Breaks >= r.Breaks {
		service.LongBreak = day
	}
	isVested := func(s Schedule) bool { return s.Share(service.Years).Sign() > 0 }
	cancelled = r.Parity && service.Breaks >= max(r.Breaks, service.Years) && !slices.ContainsFunc(r.Schedules, isVested)
	if cancelled {
		service.Years = 0
	}
	return cancelled
}

const daysInYear = 365

// countElapsed adds up the time from each hire to the next leaving. A gap of less than a year
// counts as service, and each whole year of a longer one is a break.
func (r *Rules) countElapsed(person *membership.Person, birth, day events.Date) (service Service) {
	c := r.creditsOf(person, day)
	years := int(precise.Of(c.prior).Whole(events.Down))
	days := int(precise.Of(c.prior).Sub(precise.Int(int64(years))).Mul(precise.Int(daysInYear)).Whole(events.HalfUp))
	service.Years = years + days/daysInYear
	spells := bridged(person.Spells(day))
	for i, spell := range spells {
		after := day + 1 // the first day that is not worked
		if spell.Left.Date != 0 {
			after = spell.Left.Date + 1
		}
		from := max(spell.Hired.Date, c.priorTo, r.countsFrom(birth))
		if from < after && (spell.Hired.Date != 0 || c.priorTo != 0) {
			whole := wholeYears(from, after)
			years += whole
			days += min(int(after-YearsAfter(from, whole)), daysInYear-1)
		}
		service.Years = years + days/daysInYear
		back := day + 1
		if i+1 < len(spells) {
			back = spells[i+1].Hired.Date
		}
		service.Breaks = wholeYears(after, back)
		if service.Breaks > 0 && r.takeBreak(&service, true, YearsAfter(after, service.Breaks)-1) {
			years, days = 0, 0
		}
	}
	return service
}

// bridged joins spells that are less than a year apart.
func bridged(spells []membership.Spell) (joined []membership.Spell) {
	for _, spell := range spells {
		last := len(joined) - 1
		if last >= 0 && wholeYears(joined[last].Left.Date+1, spell.Hired.Date) == 0 {
			joined[last].Left = spell.Left
		} else {
			joined = append(joined, spell)
		}
	}
	return joined
}

// Totals returns a member's credits up to a day, with each plan year's hours as one.
func (r *Rules) Totals(person *membership.Person, day events.Date) (totals []membership.Credit) {
	c := r.creditsOf(person, day)
	add := func(kind events.Type, date events.Date, amount events.Decimal) {
		if amount.Sign() != 0 {
			totals = append(totals, membership.Credit{Date: date, Type: kind, Amount: amount})
		}
	}
	add(events.PriorService, c.priorTo, c.prior)
	for year := c.firstYear; year <= PlanYear(r.YearStart, day); year++ {
		add(events.Hours, min(r.lastDay(year), day), c.worked[year])
		add(events.Absence, min(r.lastDay(year), day), c.absent[year])
	}
	return totals
}
