package books

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Sets is what a correction sets. It is stored with the event as JSON, so a key is never
// renamed or given another meaning. docs/reference/format.md describes the keys.
type Sets struct {
	// Cause is the event under whose line reports show the change.
	Cause events.Seq `json:"cause,omitzero"`

	// Experience says that the event's cost follows from a death or a birth date, so that the
	// next valuation reports it as a gain or a loss.
	Experience bool `json:"experience,omitzero"`

	// Account is how the member's account stands at the last strike.
	Account *AccountState `json:"account,omitzero"`
	// The next strike moves into the fund what UnitsAtStrike are then worth, or in a benefit fund
	// what a reserve of MoneyAtStrike has become. The difference from MoneyAtStrike is the sponsor's.
	UnitsAtStrike events.Units `json:"units_at_strike,omitzero"`
	MoneyAtStrike events.Money `json:"money_at_strike,omitzero"`

	// Cancels and Adds replace open entries that the ledger had worked out from what was wrong.
	Cancels []OpenEvent `json:"cancels,omitzero"`
	Adds    []OpenEvent `json:"adds,omitzero"`

	// Strikes and Fund are set by a restatement.
	Strikes []Price    `json:"strikes,omitzero"`
	Fund    *FundState `json:"fund,omitzero"`
}

// An OpenEvent is an event's part in one fund, on an open day.
type OpenEvent struct {
	Seq     events.Seq    `json:"seq"`
	Day     events.Date   `json:"day"`
	Leg     *events.Event `json:"leg,omitzero"`
	Arrival *Arrival      `json:"arrival,omitzero"`
}

// An Arrival is the proceeds of a transfer, waiting to buy.
type Arrival struct {
	Left         events.Date     `json:"left"`
	Amount       events.Money    `json:"amount"`
	Form         events.Form     `json:"form,omitzero"`
	Beneficiary  events.MemberID `json:"beneficiary,omitzero"`
	CertainUntil events.Date     `json:"certain_until,omitzero"`
	Rate         events.Decimal  `json:"rate,omitzero"`
	Retires      bool            `json:"retires,omitzero"`
	AnyForm      bool            `json:"any_form,omitzero"`
	Parts        []MovingPart    `json:"parts,omitzero"`
}

// IsArrival reports whether an entry is the proceeds of a transfer.
func (e *Entry) IsArrival() bool { return e.Effect == Buys && e.Pension != nil }

// ArrivalOf describes an entry that is one.
func ArrivalOf(e *Entry, members membership.View) *Arrival {
	return &Arrival{
		Left:         e.Pension.Date,
		Amount:       e.Amount.Show(0),
		Form:         e.Pension.Form,
		Beneficiary:  members.ID(e.Pension.Beneficiary),
		CertainUntil: e.Pension.certainUntil,
		Rate:         e.Pension.rate,
		Retires:      e.Pension.converts,
		AnyForm:      e.Pension.linked,
		Parts:        e.Pension.parts,
	}
}

func (s *State) arrivalEntry(seq events.Seq, m membership.Index, a *Arrival) Entry {
	return Entry{Seq: seq, Effect: Buys, Member: m, Amount: a.Amount, Pension: &PensionDetails{
		Date:         a.Left,
		Form:         a.Form,
		Beneficiary:  s.Members.IndexOf(a.Beneficiary),
		certainUntil: a.CertainUntil,
		rate:         a.Rate,
		converts:     a.Retires,
		linked:       a.AnyForm,
		parts:        a.Parts,
	}}
}

// A Correction is an event that the ledger has worked out, with what it sets.
type Correction struct {
	events.Event
	Sets Sets
}

// Encode returns the stored form.
func (s *Sets) Encode() string {
	text, _ := json.Marshal(s) // it holds nothing that can fail
	return string(text)
}

// A correction is the part of [Sets] that waits for the first open day.
type correction struct {
	cause         events.Seq
	experience    bool
	account       *Account // with its member's units in own
	unitsAtStrike events.Units
	moneyAtStrike events.Money
	strikes       []Price
	fund          *FundState
}

// Correct applies a correction event.
func (s *State) Correct(seq events.Seq, e *events.Event, stored string) error {
	var sets Sets
	decoder := json.NewDecoder(strings.NewReader(stored))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&sets); err != nil {
		return fmt.Errorf("%w (%w)", events.ErrNewerFormat, err)
	}
	f := s.Fund(e.Fund)
	m := s.Members.IndexOf(e.Member)
	switch {
	case f == nil:
		return fmt.Errorf("the plan has no fund %q", e.Fund)
	case m == membership.None && (sets.Account != nil || sets.Adds != nil || sets.UnitsAtStrike.Given() || sets.MoneyAtStrike.Given()):
		return errors.New("it has no member")
	case f.frozen:
		return nil
	case e.Date != f.Closed+1:
		return errors.New("it is not dated on its fund's first open day")
	}
	if err := s.refile(f, m, &sets); err != nil {
		return err
	}
	c := &correction{cause: sets.Cause, experience: sets.Experience, unitsAtStrike: sets.UnitsAtStrike, moneyAtStrike: sets.MoneyAtStrike, strikes: sets.Strikes, fund: sets.Fund}
	if sets.Account != nil {
		if f.Terms.PayDays == nil && sets.Account.needsPayDays() {
			return errors.New("it gives a pension to a fund without pay days")
		}
		c.account = s.accountFrom(sets.Account, f.Terms)
	}
	if c.account == nil && c.strikes == nil && c.fund == nil && !c.unitsAtStrike.Given() && !c.moneyAtStrike.Given() && !e.Amount.Given() && !e.Cost.Given() {
		return nil
	}
	day := f.Open.Day(e.Date)
	day.lastCorrection = seq
	day.Entries.Add(Entry{
		Seq:       seq,
		Effect:    Corrects,
		Late:      true,
		MakesGood: e.Source == events.Restatement,
		Member:    m,
		Amount:    e.Amount,
		Cost:      e.Cost,
		Pension:   &PensionDetails{sets: c},
	})
	return nil
}

func (s *State) refile(f *Fund, m membership.Index, sets *Sets) error {
	if slices.ContainsFunc(slices.Concat(sets.Cancels, sets.Adds), func(open OpenEvent) bool { return open.Day <= f.Closed }) {
		return errors.New("it changes a closed day")
	}
	for _, open := range sets.Cancels {
		f.Open.Day(open.Day).Cancel(open.Seq)
	}
	for _, open := range sets.Adds {
		switch {
		case open.Arrival != nil:
			f.Open.Day(open.Day).Entries.Add(s.arrivalEntry(open.Seq, m, open.Arrival))
		case open.Leg != nil && HasRule(open.Leg.Type) && open.Leg.Member == s.Members.ID(m):
			e := s.EntryFor(f, open.Seq, open.Leg)
			e.Late = open.Day != open.Leg.Date
			f.Open.Day(open.Day).Entries.Add(e)
			f.hasRefiled = true
		default:
			return fmt.Errorf("it cannot file event %d", open.Seq)
		}
	}
	return nil
}

// ComesFirst reports whether an entry is taken before the rest of the first open day. A
// correction says how things stand with every late entry before it, so it must follow those.
func (e *Entry) ComesFirst(lastCorrection events.Seq) bool {
	return e.Late && e.Seq <= lastCorrection && !e.Effect.IsOrder()
}

// takeCorrections takes the first open day's late entries up to an event, in log order.
func (p *Period) takeCorrections(upTo events.Seq) error {
	p.EmitNextDay(p.Today.Date)
	if err := p.catchUp(); err != nil {
		return err
	}
	for e := range p.Open.On(p.Today.Date) {
		if !e.ComesFirst(upTo) {
			continue
		}
		if err := Effects[e.Effect].take(p, e); err != nil {
			return fmt.Errorf("event %d: %w", e.Seq, err)
		}
		if err := p.finishFlows(); err != nil {
			return err
		}
	}
	return nil
}

// AfterCorrections returns a copy of the fund as at its last strike, with every late entry
// and correction since then in it.
func (f *Fund) AfterCorrections(members membership.View) (*Period, error) {
	p := f.Fork().begin(f.Closed+1, members, 0, nil)
	return p, p.takeCorrections(math.MaxInt64)
}

// HasCorrections reports whether a correction is waiting for the next strike.
func (f *Fund) HasCorrections() bool { return len(f.Open) > 0 && f.Open[0].lastCorrection != 0 }

func (p *Period) takeCorrection(e *Entry) error {
	c := e.Pension.sets
	shown := &Entry{Seq: cmp.Or(c.cause, e.Seq), Effect: Corrects, MakesGood: e.MakesGood, Member: e.Member}
	p.MoveMoney(e.Amount)
	p.Today.cash = p.Today.cash.Add(e.Amount)
	p.Today.owed = p.Today.owed.Add(e.Cost)
	if p.Terms.Basis != nil {
		p.gain(Adjustments, precise.Of(e.Cost.Add(c.moneyAtStrike)))
	}
	if c.experience {
		p.experience.booked.Add(Adjustments, precise.Of(e.Cost).Neg())
	}
	if c.account != nil {
		if err := p.setAccount(e.Member, c.account); err != nil {
			return err
		}
	}
	p.emit(Move{Kind: Posted, Entry: shown, Member: e.Member, Amount: e.Amount, Liability: precise.Of(e.Cost)})
	own := &Entry{Seq: e.Seq, Effect: Corrects, Member: e.Member}
	if e.Amount.Sign() != 0 { // that was the cause's own money, so what the strike moves is not
		p.awaitStrike(own, own, c)
	} else {
		p.awaitStrike(shown, own, c)
	}
	if err := p.setPrices(c.strikes); err != nil {
		return err
	}
	if c.fund != nil {
		p.setFund(shown, c.fund)
	}
	return nil
}

// An Unsettled is what a member's corrections have left for the next strike to move.
type Unsettled struct {
	cause, correction *Entry // under which reports show the money, and any difference from it
	Units             events.Units
	Money             events.Money
}

func (p *Period) awaitStrike(cause, own *Entry, c *correction) {
	units := c.unitsAtStrike
	money := c.moneyAtStrike
	if units.Sign() == 0 && money.Sign() == 0 {
		return
	}
	if p.Unsettled == nil {
		p.Unsettled = map[membership.Index]Unsettled{}
	}
	was := p.Unsettled[cause.Member]
	p.Unsettled[cause.Member] = Unsettled{cause: cause, correction: own, Units: was.Units.Add(units), Money: was.Money.Add(money)}
	p.unsettledUnits = p.unsettledUnits.Add(units)
	p.unsettledMoney = p.unsettledMoney.Add(money)
}

// settleCorrections moves the money of the period's corrections, money in first. In an
// accumulation fund a unit is worth its part of the assets before any dividends became units.
func (p *Period) settleCorrections() error {
	worth := p.Value
	price := &p.StrikesFrom(p.End)[0].Price
	if price.Distributed.Sign() > 0 {
		worth = worth.Add(Scaled(events.UnitValue(price.Distributed), precise.One.Quo(precise.Of(price.Outstanding)), events.MaxPlaces))
	}
	members := slices.Sorted(maps.Keys(p.Unsettled))
	for _, inward := range [...]bool{true, false} {
		for _, m := range members {
			u := p.Unsettled[m]
			var amount events.Money
			if p.Terms.Accumulates() {
				var err error
				amount, err = p.Terms.moneyFor(u.Units, worth)
				if err != nil {
					return err
				}
			} else {
				amount = p.Terms.Money(precise.Of(u.Money).Mul(p.Terms.Growth.Over(p.Owed.Start, p.End)).Mul(price.Factor))
			}
			if inward == (amount.Sign() >= 0) {
				p.moveCorrectionMoney(&u, amount)
			}
		}
	}
	p.Unsettled = nil
	p.unsettledUnits = events.Units{}
	p.unsettledMoney = events.Money{}
	return nil
}

// moneyFor returns the money that comes in for units, or if they are negative goes out. It
// rounds in the fund's favour.
func (t *Terms) moneyFor(units events.Units, value events.UnitValue) (events.Money, error) {
	if units.Sign() > 0 {
		return events.MoneyFor(units, value, t.MoneyPlaces, events.Up)
	}
	out, err := t.MoneyPaidOut(units.Neg(), value)
	return out.Neg(), err
}

func (p *Period) moveCorrectionMoney(u *Unsettled, amount events.Money) {
	var reserve precise.Real
	if !p.Terms.Accumulates() {
		reserve = precise.Of(amount)
		p.Liability = p.Liability.Add(reserve)
		p.dealt = p.dealt.Add(reserve)
	}
	if amount.Sign() < 0 {
		amount = p.withinAssets(amount.Neg()).Neg()
	}
	var original precise.Real
	if !p.Terms.Accumulates() {
		original = precise.Of(u.Money)
	}
	cost := amount.Sub(u.Money)
	p.MoveMoney(amount)
	p.emit(Move{Kind: Dealt, Entry: u.cause, Member: u.cause.Member, Amount: u.Money, Liability: original, Price: p.Value})
	p.emit(Move{Kind: Dealt, Entry: u.correction, Member: u.cause.Member, Amount: cost, Liability: reserve.Sub(original), Price: p.Value})
	if cost.Sign() == 0 {
		return
	}
	places := p.Terms.MoneyPlaces
	way, atTheTime := "into", u.Money
	if amount.Sign() < 0 {
		way, atTheTime = "out of", u.Money.Neg()
	}
	p.sponsorCost = p.sponsorCost.Add(cost)
	p.Notify(SponsorCost, u.cause, "correcting event %d moves %v %s the fund, against %v at the time; the difference of %v is the sponsor's %s",
		u.cause.Seq, amount.Abs().Show(places), way, atTheTime.Show(places), cost.Abs().Show(places), costOrGain(cost))
}

func costOrGain(cost events.Money) string {
	if cost.Sign() < 0 {
		return "gain"
	}
	return "cost"
}
