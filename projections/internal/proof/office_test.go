package proof

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// An office keeps one ledger of a story, with a custodian for each fund.
type office struct {
	*story
	oldRules bool // it stays under the rules of the first release

	books    *projections.State
	fold     *projections.Fold
	log      []*events.Record
	reversed map[events.Seq]bool
	diary    []string // to show with a failure

	bank       payingBank
	custodians map[events.FundID]*custodian
	cashApart  map[string]bool      // by ref: orders whose money does not follow their deal
	dealt      map[events.Seq]int64 // the money that each order has brought in
}

func newOffice(s *story, oldRules bool) *office {
	o := &office{
		story:      s,
		oldRules:   oldRules,
		books:      projections.New(0),
		custodians: map[events.FundID]*custodian{},
		reversed:   map[events.Seq]bool{},
		cashApart:  map[string]bool{},
		dealt:      map[events.Seq]int64{},
	}
	for _, f := range s.design.funds {
		o.custodians[f.id] = new(custodian)
	}
	o.fold = o.books.Fold()
	o.fold.Trace(projections.Trace{Visit: o.followStrike})
	return o
}

// followStrike tells the custodian of the money that a strike moves.
func (o *office) followStrike(m *projections.Movement) {
	c := o.custodians[m.Fund]
	switch m.Kind {
	case projections.Dealt:
		o.dealt[m.Seq] += cents(m.Assets)
		if !o.cashApart[o.log[m.Seq-1].Ref] {
			c.invest(m.Date+1, cents(m.Assets))
		}
	case projections.Fee:
		c.invest(m.Date+1, cents(m.Assets))
		if o.design.settlesMonthly(m.Fund) {
			c.feesToSettle -= cents(m.Assets)
		}
		if o.design.has(m.Fund, "market_value_includes_fees") || o.design.settlesMonthly(m.Fund) {
			c.holdIdle(m.Date+1, -cents(m.Assets))
		}
	default:
	}
}

// moveCash moves an event's money on the days that it gives. Other orders move theirs as they deal.
func (o *office) moveCash(e *events.Event) {
	c := o.custodians[e.Fund]
	switch {
	case e.Type == events.FeePayment:
		c.holdIdle(e.Date, -cents(e.Amount))
	case e.Fund == "":
	case !o.design.isOrder(e):
		c.take(cmp.Or(e.CashDate, e.Date), e.Date, o.design.cashOf(e))
	case o.design.arrival(e) != 0:
		o.cashApart[e.Ref] = true
		c.take(o.design.arrival(e), o.nextStrike(e.Fund, e.Date)+1, o.design.cashOf(e))
	}
}

func (o *office) history(...events.MemberID) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for _, record := range o.log {
			if !yield(record, nil) {
				return
			}
		}
	}
}

func (o *office) post(batch ...events.Event) error { return o.admit(batch, false) }

// postWorkedOut posts what the ledger has worked out, and moves its money.
func (o *office) postWorkedOut(batch []events.Event) error {
	if err := o.admit(batch, true); err != nil {
		return err
	}
	for i := range batch {
		o.moveCash(&batch[i])
	}
	return nil
}

// admit posts a batch, and takes its records into a replay that goes on beside the books.
func (o *office) admit(batch []events.Event, workedOut bool) error {
	if len(batch) == 0 {
		return nil
	}
	proposal := projections.Proposal{
		Batch:     &events.Batch{Events: batch, Late: "the story"},
		Today:     events.MaxDate,
		Targets:   map[int]*events.Record{},
		WorkedOut: workedOut,
	}
	if !o.oldRules {
		proposal.History = o.history
	}
	for i := range batch {
		if ref := batch[i].Reverses; ref != "" {
			proposal.Targets[i] = o.log[slices.IndexFunc(o.log, func(r *events.Record) bool { return r.Ref == ref })]
		}
	}
	proposal.Batch = new(*proposal.Batch)
	proposal.Compact(0) // as a posted file is
	admission, err := o.books.Admit(proposal)
	if err != nil {
		o.diary = append(o.diary, fmt.Sprintf("    refused: %s: %v", describe(&batch[len(batch)-1]), err))
		return err
	}
	if o.watch != nil {
		o.watch(o, admission)
	}
	o.books = admission.State
	for record := range admission.Records() {
		o.log = append(o.log, new(*record))
		var target *events.Record
		if record.Target != 0 {
			target = o.log[record.Target-1]
			o.reversed[record.Target] = true
		}
		if err := o.fold.Apply(record, target); err != nil {
			panic(fmt.Sprintf("event %d is accepted, and cannot be replayed: %v", record.Seq, err))
		}
	}
	return nil
}

// amend posts the plan as it stands on the first day of a period.
func (o *office) amend(period int, changes []change) error {
	var changed []term
	for _, c := range changes {
		if c.period <= period {
			changed = append(changed, c.term)
		}
	}
	plan, err := o.design.plan(changed...)
	if err != nil {
		return err
	}
	return o.post(events.Event{Type: events.Terms, Date: o.start(period), Plan: plan})
}

// payRun pays each fund apart, since one whose yearly adjustment is not struck cannot be paid yet.
func (o *office) payRun(period int) error {
	for _, f := range o.design.funds {
		run, _, err := o.books.PayRunWithInterest(o.start(period), f.id, o.history)
		if err != nil && period <= o.periods {
			continue
		}
		for i := range run {
			run[i].Ref = fmt.Sprint("pay-", len(o.log), "-", i)
		}
		if err = cmp.Or(err, o.postWorkedOut(run)); err != nil {
			return fmt.Errorf("the pay run of %v: %w", o.start(period), err)
		}
	}
	return nil
}

// finish brings every fund to the same day, for its reports, and pays.
func (o *office) finish() error {
	period := o.periods + quietPeriods
	var batch []events.Event
	for _, f := range o.design.funds {
		batch = append(batch, *event("market_change date=%v fund=%s amount=0", o.start(period), f.id))
	}
	return cmp.Or(o.post(batch...), o.payRun(period))
}

// marketEvents has the custodian earn a period's return, and report it.
func (o *office) marketEvents(p *price) (report []events.Event) {
	day := o.end(p.period)
	o.settleFees(p)
	dividend, gain, total := o.custodians[p.fund].earn(p, day, o.design.accumulates(p.fund))
	add := func(t events.Type, cents int64) {
		report = append(report, events.Event{Type: t, Date: day, Fund: p.fund, Amount: money(cents), Ref: fmt.Sprint(t, "-", p.fund, "-", p.period)})
	}
	if dividend != 0 {
		add(events.Dividend, dividend)
	}
	if p.index != 0 {
		add(events.Index, p.index)
	}
	if slices.Contains(o.portfolios.funds, p.fund) {
		return append(report, o.positionsWorth(p, total)...)
	}
	if p.asChange {
		add(events.MarketChange, gain)
	} else {
		add(events.MarketValue, total)
	}
	return report
}

// strike strikes the funds that have a price, in one batch, and overrides their checks if it must.
func (o *office) strike(period int) error {
	var strikes []events.Event
	for _, p := range o.prices {
		if p.period == period {
			strikes = append(strikes, events.Event{Type: events.Strike, Date: o.end(period), Fund: p.fund})
		}
	}
	if o.post(strikes...) == nil {
		return nil
	}
	for i := range strikes {
		strikes[i].Force = "checked"
	}
	return o.post(strikes...)
}

func (o *office) String() string {
	var text strings.Builder
	for _, r := range o.log {
		fmt.Fprintf(&text, "%3d %s", r.Seq, describe(&r.Event))
		if r.Type == events.Strike {
			fmt.Fprintf(&text, " -> %v", r.UnitValue)
		}
		if *showSets {
			text.WriteString(" " + r.Sets)
		}
		text.WriteString("\n")
	}
	return text.String() + strings.Join(o.diary, "\n")
}
