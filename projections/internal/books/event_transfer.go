package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkPurchase(i *Inspection) {
	if i.needBenefitFund("a contribution buys units") {
		i.needBasis(i.Terms, events.FieldFund)
		i.needNoSign("a pension cannot be bought with less than nothing; reverse the earlier event instead")
	}
}

// needTransfer checks a sale whose proceeds go to another fund.
func (i *Inspection) needTransfer() {
	e := i.Event
	given := 0
	for _, is := range [...]bool{e.Amount.Given(), e.Units.Given(), e.Share.Given()} {
		if is {
			given++
		}
	}
	i.need(given == 1 || given == 0 && e.Type == events.Retire, events.Malformed, events.FieldAmount,
		"say how much to move with one of amount, units or share")
	i.need(e.ToFund != e.Fund, events.Malformed, events.FieldToFund, "the same as fund; name another")
	i.need(e.Date >= i.To.Start, events.NotStarted, events.FieldToFund, "starts on %v; date this on or after that", i.To.Start)
	i.needBasis(i.To, events.FieldToFund)
	i.needNoSign("say how much to move without a sign, and swap the funds to move it back")
}

func checkExchange(i *Inspection) {
	i.needBasis(i.Terms, events.FieldFund)
	i.needTransfer()
}

func exchangeEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Sells, Amount: e.Amount, Units: e.Units, Pension: &PensionDetails{share: e.Share}}
}

// A departure is a sale's proceeds on their way to another fund.
type departure struct {
	arrival Entry
	sale    *Deal
}

// queueTransfer sends a sale's proceeds on. Any guarantee on the units ends with them.
func (p *Period) queueTransfer(order *Entry, units events.Units, paid events.Money) {
	m := order.Member
	givenUp := p.Account(m).Guarantee.Times(precise.Of(units).Quo(precise.Of(p.OwnUnits(m))))
	arrival := p.arrivalOf(order, paid)
	arrival.Pension.parts = p.partsSent(order, units, paid)
	p.depart(arrival, Deal{Seq: order.Seq, Kind: Sold, Units: units, Amount: paid, guarantee: givenUp, to: order.Pension.To.ID})
	p.MoveGuarantee(m, givenUp.neg())
}

func (p *Period) depart(arrival Entry, sale Deal) {
	p.departures = append(p.departures, departure{arrival, p.recordDeal(arrival.Member, sale)})
	a := p.edit(arrival.Member)
	a.Transferred = a.Transferred.Sub(sale.Amount)
}

// arrivalOf returns the purchase that a sale's proceeds make. A pension in payment
// keeps its form, and the rest of its certain period.
func (p *Period) arrivalOf(sale *Entry, amount events.Money) Entry {
	carried := PensionDetails{
		Date:        p.Today.Date,
		Form:        sale.Pension.Form,
		Beneficiary: sale.Pension.Beneficiary,
		converts:    sale.Pension.converts,
		rate:        sale.Pension.rate,
	}
	if a := p.Account(sale.Member); a.Pension != nil {
		carried.Form = a.Pension.Form
		carried.Beneficiary = a.Pension.Beneficiary
		carried.certainUntil = p.Terms.PayDays.Start(a.Pension.certain)
		if a.Widowed != 0 {
			carried.Form = events.Life
			carried.Beneficiary = membership.None
		}
	}
	if carried.converts && carried.Form == "" {
		carried.Form = events.Life
		carried.linked = true
	}
	return Entry{Seq: sale.Seq, Effect: Buys, Member: sale.Member, Amount: amount, Pension: &carried}
}

// SendTransfers sends a strike's proceeds to their funds, each to buy at its first open
// strike, and then makes the reviews that are due. It returns any periods that it added to.
func (s *State) SendTransfers(from *Period, batch events.Seq) (reopened []*Period, err error) {
	if from.whole == nil {
		from.StrikesFrom(from.End)[0].Batch = batch // no other state has seen this strike yet
	}
	for _, d := range from.departures {
		to := s.Fund(d.sale.to)
		d.sale.arrives = from.End // no other state has seen this deal yet
		switch p := from.rejoin(to, batch); {
		case to.frozen:
		case p != nil:
			p.Purchases = []*Entry{&d.arrival}
			if err := cmp.Or(p.deal(), p.closeAgain()); err != nil {
				return nil, err
			}
			reopened = append(reopened, p)
		default:
			d.sale.arrives = max(from.End, to.Closed+1)
			to.Open.Day(d.sale.arrives).Entries.Add(d.arrival)
		}
	}
	reviewed, err := s.review(from, batch)
	return append(reopened, reviewed...), err
}

// rejoin reopens a fund's last strike, if it is of this period's last day and batch. Such funds
// count as struck together, so the order of their ids decides nothing.
func (p *Period) rejoin(f *Fund, batch events.Seq) *Period {
	last := f.StrikesFrom(p.End)
	if f != p.Fund && (f.frozen || f.Closed != p.End || len(last) == 0 || last[0].Seq < batch) {
		return nil
	}
	return &Period{Fund: f, Members: p.Members, observer: p.observer, End: f.Closed, Today: Today{Date: f.Closed, Over: true}}
}

// closeAgain ends a period from [Period.rejoin]. No other state has seen its strike yet.
func (p *Period) closeAgain() error {
	p.emitDayEnd()
	if p.whole == nil && p.describe(&p.StrikesFrom(p.End)[0]) != nil {
		return events.ErrRange
	}
	return nil
}

// A holdingSold is what sales by share take from: a member's holding, or one source of it.
type holdingSold struct {
	member membership.Index
	source SourceIndex
}

// sharesSold is a member's holding before a strike's first sale by share, and the shares sold since.
type sharesSold struct {
	of   events.Units
	sold events.Decimal
}

// shareOfHolding returns the units that a sale by share asks for. Shares that deal at one
// strike are all of the same holding, and the one that completes 100% takes what is left.
func (p *Period) shareOfHolding(order *Entry, held events.Units) events.Units {
	share := order.Pension.share
	m := holdingSold{order.Member, p.inForce(order.Source)}
	if p.underRules1() || share.Cmp(Whole) == 0 {
		return p.Terms.ShareOf(held, share)
	}
	if p.shares == nil {
		p.shares = map[holdingSold]sharesSold{}
	}
	shares, begun := p.shares[m]
	if !begun {
		shares.of = held
	}
	shares.sold = shares.sold.Add(share)
	p.shares[m] = shares
	if shares.sold.Cmp(Whole) == 0 {
		return held
	}
	return p.Terms.ShareOf(shares.of, share)
}

type memberDay struct {
	holdingSold
	day events.Date
}

// tryShare refuses shares of one holding that come to more than all of it on one day. A
// retirement of the whole holding takes whatever is left.
func (p *Period) tryShare(order *Entry) {
	share := order.Pension.share
	if p.underRules1() || order.Pension.To == nil || !share.Given() || order.Pension.converts && share.Cmp(Whole) == 0 {
		return
	}
	if p.sharesAsked == nil {
		p.sharesAsked = map[memberDay]events.Decimal{}
	}
	key := memberDay{holdingSold{order.Member, p.inForce(order.Source)}, p.Today.Date}
	p.sharesAsked[key] = p.sharesAsked[key].Add(share)
	if p.sharesAsked[key].Cmp(Whole) > 0 {
		p.refuseIfNew(order, events.TooFewUnits, "member %s's shares of fund %s on %v come to more than 100%%; each is a share of the holding before any of them",
			p.Members.ID(order.Member), p.Terms.ID, p.Today.Date)
	}
}
