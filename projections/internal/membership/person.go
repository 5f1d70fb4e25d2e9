package membership

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Person is what is known of a member beyond the id. It never changes.
type Person struct {
	Details []Details // by date, then log order
	Died    events.Date
	Death   events.Seq
	Holds   []Hold // in log order

	Employment []Employment // by date
	Credits    *Credit
}

// A Hold stops payments to a person from a date, or if Held is false lets them go on.
type Hold struct {
	Seq  events.Seq
	Date events.Date
	Held bool
}

// Details are what one member event says, or what several add up to.
type Details struct {
	Seq         events.Seq
	Date        events.Date
	Birth       events.Date
	Sex         events.Sex
	Beneficiary Index          // none if there are several
	Share       events.Decimal // the beneficiary's, if it is one of several
	Allocation  events.Allocation

	// Corrects says that the birth date and sex hold from any date, in place of those posted before.
	Corrects bool
}

// A View is the members as a fund sees them.
type View struct {
	IDs    []events.MemberID
	People []*Person // shorter than IDs, or nil, where nothing is known
}

var unknownPerson = new(Person)

// Person returns what is known of a member, which may be nothing.
func (c View) Person(m Index) *Person {
	if m == None || int(m) >= len(c.People) || c.People[m] == nil {
		return unknownPerson
	}
	return c.People[m]
}

// ID returns a member's id, or "" for [None].
func (c View) ID(m Index) events.MemberID {
	if m == None {
		return ""
	}
	return c.IDs[m]
}

// CompareIDs orders two members by their ids.
func (c View) CompareIDs(a, b Index) int { return cmp.Compare(c.IDs[a], c.IDs[b]) }

// Frozen returns a view that later events leave as it is.
func (c View) Frozen() View { return View{c.IDs, slices.Clone(c.People)} }

// DiedBy returns the date of a member's death, if it is no later than a day.
func (c View) DiedBy(m Index, day events.Date) events.Date {
	if died := c.Person(m).Died; died <= day {
		return died
	}
	return 0
}

// DetailsOn returns what is in force on a day. The first details count from any
// date, as an enrolment does, and so do the first birth date and sex.
func (c View) DetailsOn(m Index, day events.Date) Details {
	known := Details{Beneficiary: None}
	var birth, sex Details // the latest corrections
	for i, d := range c.Person(m).Details {
		if d.Corrects && d.Birth != 0 && d.Seq > birth.Seq {
			birth = d
		}
		if d.Corrects && d.Sex != "" && d.Seq > sex.Seq {
			sex = d
		}
		if i > 0 && d.Date > day {
			known.Birth = cmp.Or(known.Birth, d.Birth)
			known.Sex = cmp.Or(known.Sex, d.Sex)
			continue
		}
		known.Birth = cmp.Or(d.Birth, known.Birth)
		known.Sex = cmp.Or(d.Sex, known.Sex)
		known.Allocation = cmp.Or(d.Allocation, known.Allocation)
		if d.Beneficiary != None {
			known.Beneficiary = d.Beneficiary
			known.Share = d.Share
		}
	}
	if known.Share.Given() && len(c.BeneficiariesOn(m, day)) > 1 {
		known.Beneficiary = None
	}
	known.Birth = cmp.Or(birth.Birth, known.Birth)
	known.Sex = cmp.Or(sex.Sex, known.Sex)
	return known
}

// A Beneficiary is someone whom a member has named, with a share if they are one of several.
type Beneficiary struct {
	Member Index
	Share  events.Decimal
}

// BeneficiariesOn returns who was last named by a day. Those who are named with a share on one date are named together.
func (c View) BeneficiariesOn(m Index, day events.Date) (named []Beneficiary) {
	details := c.Person(m).Details
	var sharedOn events.Date
	for i, d := range details {
		if d.Beneficiary == None || i > 0 && d.Date > day && (d.Date != details[0].Date || !d.Share.Given()) {
			continue
		}
		if !d.Share.Given() || d.Date != sharedOn {
			named = named[:0]
		}
		sharedOn = 0
		if d.Share.Given() {
			sharedOn = d.Date
		}
		named = slices.DeleteFunc(named, func(b Beneficiary) bool { return b.Member == d.Beneficiary })
		named = append(named, Beneficiary{d.Beneficiary, d.Share})
	}
	slices.SortFunc(named, func(a, b Beneficiary) int { return cmp.Compare(c.IDs[a.Member], c.IDs[b.Member]) })
	return named
}

// HeldOn reports whether payments to a person are held on a day.
func (c View) HeldOn(m Index, day events.Date) bool {
	var latest Hold
	for _, h := range c.Person(m).Holds {
		if h.Date <= day && h.Date >= latest.Date {
			latest = h
		}
	}
	return latest.Held
}
