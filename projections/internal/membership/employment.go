package membership

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// An Employment is a hire or a leaving. A leaving that names no employer is from all of them.
type Employment struct {
	Seq      events.Seq
	Date     events.Date
	Employer events.EmployerID
	Leaves   bool
}

// A Credit is something that counts towards service. A person lists them latest first, and a
// reversal adds the opposite amount.
type Credit struct {
	Date    events.Date
	Type    events.Type    // hours, absence or prior_service
	Amount  events.Decimal // hours, or of prior service years
	Earlier *Credit
}

// A Spell is an unbroken time of working for any of the plan's employers.
type Spell struct {
	Hired Employment // zero if only the leaving is known
	Left  Employment // zero while it lasts
}

// Spells returns the spells that have begun by the close of a day, oldest first.
func (p *Person) Spells(day events.Date) []Spell {
	spells, _ := p.employment(day)
	return spells
}

// LeftBy returns the leaving of a member who works for no employer at the close of a day.
// Its date is 0 for anyone else.
func (p *Person) LeftBy(day events.Date) Employment {
	if !p.HasLeft() {
		return Employment{}
	}
	spells := p.Spells(day)
	if len(spells) == 0 {
		return Employment{}
	}
	return spells[len(spells)-1].Left
}

// HasLeft reports whether the member leaves an employer on any date.
func (p *Person) HasLeft() bool {
	return slices.ContainsFunc(p.Employment, func(e Employment) bool { return e.Leaves })
}

// EmployersOn returns for whom a member works at the close of a day, in order of hire.
func (p *Person) EmployersOn(day events.Date) []events.EmployerID {
	_, employers := p.employment(day)
	return employers
}

func (p *Person) employment(day events.Date) (spells []Spell, employers []events.EmployerID) {
	for rest := p.Employment; len(rest) > 0 && rest[0].Date <= day; {
		var sameDay []Employment
		for date := rest[0].Date; len(rest) > 0 && rest[0].Date == date; rest = rest[1:] {
			sameDay = append(sameDay, rest[0])
		}
		for _, e := range inTurn(sameDay, len(employers) > 0) {
			wasEmployed := len(employers) > 0
			employers = slices.DeleteFunc(employers, func(id events.EmployerID) bool {
				return id == e.Employer || e.Leaves && (id == "" || e.Employer == "")
			})
			switch {
			case !e.Leaves && wasEmployed:
				employers = append(employers, e.Employer)
			case !e.Leaves:
				employers = append(employers, e.Employer)
				spells = append(spells, Spell{Hired: e})
			case spells == nil:
				spells = append(spells, Spell{Left: e})
			case wasEmployed && len(employers) == 0:
				spells[len(spells)-1].Left = e
			}
		}
	}
	return spells, employers
}

// inTurn orders one day's changes, whichever was posted first. Someone who has a job leaves it
// before taking the next, and anyone else is hired before leaving.
func inTurn(sameDay []Employment, employed bool) []Employment {
	turn := func(e Employment) int {
		if e.Leaves == employed {
			return 0
		}
		return 1
	}
	slices.SortFunc(sameDay, func(a, b Employment) int { return cmp.Or(turn(a)-turn(b), cmp.Compare(a.Employer, b.Employer)) })
	return sameDay
}
