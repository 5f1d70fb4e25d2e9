package replay

import (
	"cmp"
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A StatementLine is one line of a member's statement. A fund's lines run from its
// [Opening] to its [Closing].
type StatementLine struct {
	Fund      events.FundID    `json:"fund"`
	Date      events.Date      `json:"date"`
	Item      Item             `json:"item"`
	Amount    events.Money     `json:"amount,omitzero"` // paid into the fund, or if negative out of it
	UnitValue events.UnitValue `json:"unit_value,omitzero"`
	Units     events.Units     `json:"units,omitzero"`
	Balance   events.Units     `json:"balance"`

	// The opening and closing lines have a value, as in a holding, and so do units that move with no money. In a benefit fund
	// the closing line also has the pension, with any guarantee.
	Value   events.Money `json:"value,omitzero"`
	Pension events.Money `json:"pension,omitzero"`

	Seq      events.Seq `json:"seq,omitzero"`
	Reversal bool       `json:"reversal,omitzero"`
	Source   string     `json:"source,omitzero"`
	Ref      string     `json:"ref,omitzero"`

	Due events.Date `json:"due,omitzero"` // the pay day that a pension is for

	// The closing line says how much of its value is vested. So does each [SourceTotal] before it.
	VestedValue events.Money `json:"vested_value,omitzero"`

	// A savings fund's closing line has the fees that were charged to the member, and their share of those taken from the unit value.
	Fees     events.Money `json:"fees,omitzero"`
	FundFees events.Money `json:"fund_fees,omitzero"`
	// It also has the member's own return after both, as [projections.OwnReturn] gives it: in the fund, and over all their savings.
	Return        events.Decimal `json:"return,omitzero"`
	YearlyReturn  events.Decimal `json:"yearly_return,omitzero"`
	AccountReturn events.Decimal `json:"account_return,omitzero"`
}

// Statement replays a log into a member's statement, by fund then date.
func Statement(ctx context.Context, log Log, span Span, member events.MemberID) ([]StatementLine, error) {
	r := &runner{fold: projections.New(span.To).Fold()}
	return r.statement(ctx, log, events.Tree{}, span, member, nil)
}

// statement replays from a tree. The records are those about the member, if they are at hand.
func (r *runner) statement(ctx context.Context, log Log, from events.Tree, span Span, member events.MemberID, records []events.Record) ([]StatementLine, error) {
	var moved []Movement
	keep := func(m *projections.Movement) bool { return m.Member == member }
	collect := func(m *Movement) { moved = append(moved, *m) }
	books, err := r.trace(ctx, log, from, span, keep, collect)
	current := span.To == 0 && span.Today != 0
	if err == nil && current && records == nil {
		records, err = recordsAbout(ctx, log, books.Size(), member)
	}
	if err != nil {
		return nil, err
	}
	if current {
		moved = append(moved, paidAhead(books, span.Today, member, records)...)
	}
	return statementOf(books, span, member, moved)
}

// paidAhead returns a member's payments that are posted for days that have not come. They
// move no units, so a statement can list them and still close at today.
func paidAhead(books *projections.State, today events.Date, member events.MemberID, records []events.Record) (paid []Movement) {
	reversed := map[events.Seq]bool{}
	for i := range records {
		reversed[records[i].Target] = true
	}
	plan := books.Plan()
	for i := range records {
		r := &records[i]
		if r.Type != events.BenefitPayment && r.Type != events.DeathBenefit || r.Member != member || reversed[r.Seq] {
			continue
		}
		terms, _ := plan.Fund(r.Fund)
		if terms.Method == events.Accumulation || r.Date <= max(today, books.Closed(r.Fund)+1) {
			continue
		}
		m := projections.Movement{Date: r.Date, Fund: r.Fund, Member: member, Kind: projections.Posted, Seq: r.Seq, Assets: r.Amount.Neg(), Due: r.Due}
		paid = append(paid, Movement{Movement: m, Item: itemOf(&m, &r.Event), Source: r.Source, Ref: r.Ref})
	}
	return paid
}

// Statement is [Statement] with less replaying. If the member has only openings and orders
// in accumulation funds, the statement is made from those events and their strikes.
// Otherwise it replays from the last snapshot before the span.
func (c Cache) Statement(ctx context.Context, span Span, member events.MemberID) ([]StatementLine, error) {
	head, err := c.Run(ctx, View{span.To, span.At}, nil)
	if err == nil {
		_, err = head.State.Holdings("", member) // this refuses an unknown member
	}
	if err != nil {
		return nil, err
	}
	records, err := recordsAbout(ctx, c.Log, head.Tree.Size(), member)
	if err != nil {
		return nil, err
	}
	books := head.State.Current(span.Today)
	plain, all := books.PlainMovements(member, records)
	if !all {
		r, tree := c.resume(View{span.To, span.At}, max(span.From, 1))
		return r.statement(ctx, c.Log, tree, span, member, records)
	}
	moved := make([]Movement, len(plain))
	for i := range plain {
		at, _ := findRecord(records, plain[i].Seq)
		moved[i] = Movement{
			Movement: plain[i],
			Item:     itemOf(&plain[i], &records[at].Event),
			Source:   records[at].Source,
			Ref:      records[at].Ref,
		}
	}
	return statementOf(books, span, member, moved)
}

func findRecord(records []events.Record, seq events.Seq) (int, bool) {
	return slices.BinarySearchFunc(records, seq, func(r events.Record, seq events.Seq) int { return cmp.Compare(r.Seq, seq) })
}

// recordsAbout returns the events that name a member or reverse one that does, from the
// blocks that hold the log's first size events.
func recordsAbout(ctx context.Context, log Log, size events.Seq, member events.MemberID) (records []events.Record, err error) {
	for block, err := range log.Blocks(1) {
		err = cmp.Or(err, ctx.Err())
		if err != nil || block.First() > size {
			return records, err
		}
		found, err := block.Mentioning(member)
		if err != nil {
			return nil, err
		}
		for _, r := range found {
			_, reverses := findRecord(records, r.Target)
			if reverses || r.Member == member || r.Beneficiary == member || r.Deceased == member || r.ToMember == member || r.FromMember == member {
				records = append(records, r)
			}
		}
	}
	return records, nil
}

func statementOf(books *projections.State, span Span, member events.MemberID, moved []Movement) ([]StatementLine, error) {
	pensions, err := books.Pensions("", member)
	if err != nil {
		return nil, err
	}
	positions, err := books.Liabilities("")
	if err != nil {
		return nil, err
	}
	accounts, err := books.Accounts("", member)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(moved, func(a, b Movement) int { return cmp.Compare(a.Date, b.Date) })
	plan := books.Plan()
	var lines []StatementLine
	var flows []projections.Flow
	for _, position := range positions {
		section, err := sectionOf(books, member, position.Fund, Span{From: span.From, To: position.Date, Today: span.Today}, moved)
		if err != nil {
			return nil, err
		}
		if section == nil {
			continue
		}
		section = withSources(section, accounts)
		if terms, _ := plan.Fund(position.Fund); terms.Method == events.Accumulation {
			flows = append(flows, addSavingsFigures(books, section, moved)...)
		}
		for _, p := range pensions {
			if p.Fund == position.Fund && p.Member == member {
				section[len(section)-1].Pension = section[len(section)-1].Pension.Add(p.Pension)
			}
		}
		lines = append(lines, section...)
	}
	addAccountReturn(lines, flows)
	return lines, nil
}

// sectionOf returns a fund's lines, or none if the member had nothing to do with it.
func sectionOf(books *projections.State, member events.MemberID, fund events.FundID, span Span, moved []Movement) ([]StatementLine, error) {
	plan := books.Plan()
	terms, _ := plan.Fund(fund)
	balance := events.Units{}.Show(terms.UnitPlaces)
	lines := []StatementLine{{Fund: fund, Date: max(span.From, terms.Start), Item: Opening, Balance: balance}}
	for i := range moved {
		m := &moved[i]
		if m.Fund != fund {
			continue
		}
		balance = balance.Add(m.Units)
		if m.Date < span.From {
			lines[0].Balance = balance
			continue
		}
		line := StatementLine{
			Fund:      fund,
			Date:      m.Date,
			Item:      m.Item,
			UnitValue: m.UnitValue,
			Balance:   balance,
			Seq:       m.Seq,
			Reversal:  m.Reversal,
			Source:    m.Source,
			Ref:       m.Ref,
			Due:       m.Due,
		}
		if m.Assets.Sign() != 0 {
			line.Amount = m.Assets
		}
		if m.Units.Sign() != 0 {
			line.Units = m.Units
		}
		if m.Kind == projections.Reassigned {
			line.Value, _ = events.MoneyFor(m.Units, m.UnitValue, plan.MoneyPlaces, events.HalfUp) // of a holding
		}
		if line.Amount.Given() || line.Units.Given() {
			lines = append(lines, line)
			if span.Today == 0 || m.Date <= span.Today || line.Units.Given() {
				span.To = max(span.To, m.Date)
			}
		}
	}
	if len(lines) == 1 && balance.Sign() == 0 {
		return nil, nil
	}
	lines = append(lines, StatementLine{Fund: fund, Date: span.To, Item: Closing, Balance: balance})
	holdings, err := books.Holdings(fund, member)
	if err != nil {
		return nil, err
	}
	values, err := books.Values(fund)
	for _, end := range []struct {
		line   *StatementLine
		before events.Date
	}{{&lines[0], span.From}, {&lines[len(lines)-1], span.To + 1}} {
		end.line.UnitValue = terms.InitialValue.Show(terms.ValuePlaces)
		at, _ := slices.BinarySearchFunc(values, end.before, func(v projections.Value, d events.Date) int { return cmp.Compare(v.Date, d) })
		if at > 0 {
			end.line.UnitValue = values[at-1].UnitValue
		}
		if end.line.Item == Closing && len(holdings) > 0 { // a restatement may have put another value in force
			end.line.UnitValue = holdings[0].UnitValue
		}
		if err == nil {
			end.line.Value, err = events.MoneyFor(end.line.Balance, end.line.UnitValue, plan.MoneyPlaces, events.HalfUp)
		}
	}
	return lines, err
}
