package ledger

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Correction asks for an event to be reversed, and posted again with some fields changed.
type Correction struct {
	Event string `json:"event"` // named as in a [Cancellation]

	// Set has each new value under its field's name, as [events.Event.Set] takes it.
	// An empty value clears the field.
	Set map[string]string `json:"set"`

	Reason string `json:"reason"` // it also serves for a closed period

	// NoCash says that an order's money moved as the corrected event says, and never as
	// the original did. That is taken for granted of any event that is not an order.
	NoCash bool `json:"no_cash,omitzero"`
	DryRun bool `json:"dry_run,omitzero"`
}

// Correct posts a reversal and the corrected event as one batch, and returns those two in that
// order. The corrected event keeps the original's ref. A correction that waits for
// approval returns no events.
func (l *Ledger) Correct(ctx context.Context, c Correction) ([]events.Event, Receipt, error) {
	if err := needReason(c.Reason); err != nil {
		return nil, Receipt{}, err
	}
	r := &request{instruction: instruction{Correct: &c}}
	receipt, err := l.submitOrTry(ctx, r, c.DryRun)
	if err != nil || receipt.Waits() {
		return nil, receipt, err
	}
	if !receipt.Repeated {
		return r.Batch.Events, receipt, nil
	}
	posted, _, err := l.postedIn(ctx, receipt)
	return slices.DeleteFunc(posted, func(e events.Event) bool { return e.Type == events.Correction }), receipt, err
}

// batch works out the reversal and the corrected event from the books as they stand.
func (c *Correction) batch(present *commit) (events.Batch, error) {
	original, err := present.findEvent(c.Event)
	if err == nil {
		err = present.checkCorrectable(c.Event, original)
	}
	if err != nil {
		return events.Batch{}, err
	}
	corrected, err := c.apply(original)
	if err != nil {
		return events.Batch{}, err
	}
	books := present.head.State
	if original.Type == events.Member && corrected.Member == original.Member {
		c.keepLaterDetails(books, &corrected)
	}
	order := isOrder(books, &original.Event)
	if c.NoCash && order && !c.sets(events.FieldCashDate) && corrected.CashDate == 0 {
		corrected.CashDate = timelyCashDate(books, original, &corrected)
	}
	reversal := events.Event{Type: events.Reversal, Reverses: original.ID.String(), Reason: c.Reason, NoCash: c.NoCash || !order}
	return events.Batch{Events: []events.Event{reversal, corrected}, Late: c.Reason, Again: true, Repost: true}, nil
}

// apply returns the original as its poster should have given it. What the ledger filled
// in is left out, to be worked out afresh.
func (c *Correction) apply(original *events.Record) (events.Event, error) {
	corrected := original.Posted()
	refusal := new(events.Refusal)
	for _, name := range slices.Sorted(maps.Keys(c.Set)) {
		if err := setField(&corrected, name, c.Set[name]); err != nil {
			refusal.Add(events.Fault{Code: events.Malformed, Field: name, Value: c.Set[name], Message: err.Error()})
		}
	}
	if refusal.Err() != nil {
		return corrected, refusal
	}
	if corrected.Type.Has(events.Final) {
		return corrected, events.Refuse(events.Faultf(events.Malformed, "type", "no event can be corrected to a %v; reverse it instead", corrected.Type))
	}
	if content := corrected.Content(); content == original.Content() || content == new(original.Posted()).Content() {
		return corrected, refuseEvent(events.Malformed, c.Event, "event %d says that already, so nothing would change; give a field a new value", original.Seq)
	}
	// A correction gives a reason for being late, which would waive the cut-off. An order
	// that missed it must not win the earlier price that way.
	if original.DealsFrom != 0 && corrected.Date == original.Date {
		corrected.Date = original.DealsFrom
	}
	return corrected, nil
}

// keepLaterDetails stops a corrected member event from bringing back a birth date or sex
// that a later one replaced, as the last to be posted would.
func (c *Correction) keepLaterDetails(books *projections.State, corrected *events.Event) {
	for _, known := range books.Members(string(corrected.Member)) {
		if known.ID != corrected.Member {
			continue
		}
		if !c.sets(events.FieldBirthDate) && corrected.BirthDate != 0 {
			corrected.BirthDate = known.BirthDate
		}
		if !c.sets(events.FieldSex) && corrected.Sex != "" {
			corrected.Sex = known.Sex
		}
	}
}

func (c *Correction) sets(field events.Field) bool {
	_, set := c.Set[field.String()]
	return set
}

func setField(e *events.Event, name, value string) error {
	var names []string
	for _, field := range events.Fields() {
		switch {
		case field.String() == name && value == "":
			*e = without(e, field)
			return nil
		case field.String() == name:
			return e.Set(field, value)
		case e.Type.Takes(field):
			names = append(names, field.String())
		}
	}
	return fmt.Errorf("not a field; %v events have %s", e.Type, strings.Join(names, ", "))
}

// without returns an event with one field cleared.
func without(e *events.Event, cleared events.Field) (rest events.Event) {
	for _, field := range events.Fields() {
		if value := e.Get(field); field != cleared && value != "" {
			_ = rest.Set(field, value) // Set takes whatever Get gives
		}
	}
	return rest
}

var cureForFinal = map[events.Type]string{
	events.Terms:    "use fundledger amend --late REASON",
	events.Reversal: "post the original event again",
}

// checkCorrectable refuses an event that is final, or that no longer stands.
func (c *commit) checkCorrectable(name string, r *events.Record) error {
	if r.Type.Has(events.Final) {
		cure := cmp.Or(cureForFinal[r.Type], "correct the events behind it instead")
		return refuseEvent(events.Irreversible, name, "event %d is a %v, which is final; %s", r.Seq, r.Type, cure)
	}
	reversal, err := c.reversalOf(r)
	if err != nil || reversal == nil {
		return err
	}
	successor, err := c.successorOf(r)
	switch {
	case err != nil:
		return err
	case successor == nil:
		return refuseEvent(events.AlreadyReversed, name, "already reversed by event %d; post the right event as a new one", reversal.Seq)
	default:
		return refuseEvent(events.AlreadyReversed, name, "already reversed by event %d, and replaced by event %d; correct that one", reversal.Seq, successor.Seq)
	}
}

// reversalOf returns the event that reversed another, or nil.
func (c *commit) reversalOf(r *events.Record) (*events.Record, error) {
	reversals, err := c.history.Reversals([]events.Seq{r.Seq})
	if err != nil || reversals[r.Seq] == 0 {
		return nil, err
	}
	return c.history.Record(reversals[r.Seq])
}

// successorOf follows an event's corrections to the one that stands, or returns nil.
func (c *commit) successorOf(r *events.Record) (*events.Record, error) {
	for r != nil {
		reversal, err := c.reversalOf(r)
		if err != nil || reversal == nil {
			return r, err
		}
		r, err = c.replacementOf(r, reversal)
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// replacementOf returns the later holder of a reversed event's ref, or else the one event
// that was posted with its reversal, if that is like it. It may return nil.
func (c *commit) replacementOf(r, reversal *events.Record) (*events.Record, error) {
	if r.Ref != "" {
		holders, err := c.history.Find(r.Ref)
		if holder := holders[r.Ref]; err != nil || holder != nil && holder.Seq > r.Seq {
			return holder, err
		}
	}
	var beside *events.Record
	others := 0
	err := c.history.Batch(reversal, func(other *events.Record) {
		if other.Seq != reversal.Seq && other.Type != events.Correction {
			beside = other
			others++
		}
	})
	if others != 1 || beside.Seq <= r.Seq || beside.Type != r.Type && (r.Member == "" || beside.Member != r.Member) {
		return nil, err
	}
	return beside, err
}

// isOrder reports whether an event is a member's order, which deals at a strike. Its
// money may really have moved even though the order was wrong.
func isOrder(books *projections.State, e *events.Event) bool {
	switch e.Type {
	case events.Contribution, events.Disbursement, events.BenefitPayment:
		plan := books.Plan()
		fund, _ := plan.Fund(e.Fund)
		dividedByAllocation := e.Fund == ""
		return e.Member != "" && (dividedByAllocation || fund.Method == events.Accumulation)
	case events.Retire:
		return e.ToFund != ""
	default:
		return e.Type == events.Purchase || e.Type == events.Exchange
	}
}

// timelyCashDate returns the day on which a corrected order's money would have reached or
// left the custodian had it been posted on time. Without that date the books would expect
// the money now, a second time. It returns 0 if the original has not dealt.
func timelyCashDate(books *projections.State, original *events.Record, corrected *events.Event) events.Date {
	if !corrected.Type.Takes(events.FieldCashDate) || !corrected.Amount.Given() || !isOrder(books, corrected) || !hasDealt(books, original) {
		return 0
	}
	plan := books.Plan()
	buys := corrected.Type == events.Purchase || corrected.Type == events.Contribution && corrected.Amount.Sign() > 0
	for _, id := range slices.Concat(fundsOf(corrected), fundsOf(&original.Event)) {
		if fund, _ := plan.Fund(id); buys && fund.MarketValueIncludesOrders {
			return corrected.Date
		}
		strikes, _ := books.Values(id) // admission refuses an unknown fund
		if at := slices.IndexFunc(strikes, func(v projections.Value) bool { return v.Date >= corrected.Date }); at >= 0 {
			return strikes[at].Date + 1
		}
		if id == corrected.Fund {
			break
		}
	}
	return 0
}

// hasDealt reports whether a strike has taken an order, in any of its funds.
func hasDealt(books *projections.State, order *events.Record) bool {
	day := order.Dealing().Date
	return slices.ContainsFunc(fundsOf(&order.Event), func(id events.FundID) bool {
		strikes, _ := books.Values(id) // a stored event's funds are known
		return slices.ContainsFunc(strikes, func(v projections.Value) bool { return v.Seq > order.Seq && v.Date >= day })
	})
}

// fundsOf returns an order's fund, or those of its allocation.
func fundsOf(e *events.Event) (funds []events.FundID) {
	if e.Fund != "" {
		return []events.FundID{e.Fund}
	}
	for _, part := range e.Allocation.Parts() {
		funds = append(funds, part.Fund)
	}
	return funds
}
