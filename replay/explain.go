package replay

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// An Explanation lays out one strike, which is the working out and publishing of a fund's
// unit value: the events that it took in, its arithmetic, and the orders that then dealt.
type Explanation struct {
	projections.Value
	From   events.Date        `json:"from"` // the period's first day
	Terms  events.Fund        `json:"terms"`
	Force  string             `json:"force,omitzero"`
	Inputs []Input            `json:"inputs"` // by day
	Steps  []projections.Step `json:"steps"`
	Orders []Input            `json:"orders"` // that dealt at the new unit value
}

// An Input is an event that a strike took in, and what it did.
type Input struct {
	Seq    events.Seq      `json:"seq"`
	Date   events.Date     `json:"date"`
	Type   events.Type     `json:"type"`
	Member events.MemberID `json:"member,omitzero"`
	Amount events.Money    `json:"amount,omitzero"` // as posted
	Late   bool            `json:"late,omitzero"`   // so it took effect on the period's first day
	Target events.Seq      `json:"target,omitzero"` // of a reversal

	Assets    events.Money `json:"assets,omitzero"`
	Liability events.Money `json:"liability,omitzero"`
	Units     events.Units `json:"units,omitzero"`
}

// Explain replays a log to explain a fund's strike on a date. It uses the log as known at
// event at, or with 0 the whole log.
func Explain(ctx context.Context, log Log, at events.Seq, fund events.FundID, date events.Date) (*Explanation, error) {
	r := &runner{fold: projections.New(0).Fold()}
	return r.explain(ctx, log, events.Tree{}, at, fund, date)
}

// Explain is [Explain] from the last snapshot before the strike.
func (c Cache) Explain(ctx context.Context, at events.Seq, fund events.FundID, date events.Date) (*Explanation, error) {
	head, err := c.Run(ctx, View{At: at}, nil)
	if err != nil {
		return nil, err
	}
	value, err := strikeOf(head.State, fund, date)
	if err != nil {
		return nil, err
	}
	r, tree := c.resume(View{At: at}, date)
	// Other funds' strikes of the same day may follow this one and send it orders, so
	// replay far enough to include one for each fund, with its checks.
	r.until = value.Seq + events.Seq(2*len(head.State.Plan().Funds))
	return r.explain(ctx, c.Log, tree, at, fund, date)
}

func (r *runner) explain(ctx context.Context, log Log, from events.Tree, at events.Seq, fund events.FundID, date events.Date) (*Explanation, error) {
	fold := r.fold
	plan := new(r.fold.State().Plan())
	working := fold.Explain(fund, date)
	var moved []projections.Movement
	fold.Trace(projections.Trace{Visit: func(m *projections.Movement) {
		if working.From != 0 && m.Fund == fund && m.Seq != 0 && m.Date <= date {
			moved = append(moved, *m)
		}
	}})
	e := &Explanation{Inputs: []Input{}, Orders: []Input{}}
	r.visit = func(record *events.Record) {
		if record.Plan != nil {
			plan = record.Plan
		} else if record.Type == events.Strike && record.Fund == fund && record.Date == date {
			e.Terms, _ = plan.Fund(fund)
			e.Force = record.Force
		}
	}
	head, err := r.run(ctx, log, from, at)
	if err != nil {
		return nil, err
	}
	e.Value, err = strikeOf(head.State, fund, date)
	if err != nil {
		return nil, err
	}
	e.From = working.From
	e.Steps = working.Steps()
	return e, e.list(NewFinder(log), working.Inputs, moved)
}

// strikeOf returns a fund's strike on a date, or a refusal that suggests another date.
func strikeOf(books *projections.State, fund events.FundID, date events.Date) (projections.Value, error) {
	values, err := books.Values(fund)
	if err != nil {
		return projections.Value{}, err
	}
	at, struck := slices.BinarySearchFunc(values, date, func(v projections.Value, d events.Date) int { return cmp.Compare(v.Date, d) })
	if struck {
		return values[at], nil
	}
	cure := "it has no strikes yet"
	if len(values) > 0 {
		cure = fmt.Sprintf("try %v, or see fundledger values", values[max(at-1, 0)].Date)
	}
	return projections.Value{}, events.Refuse(events.Faultf(events.UnknownEvent, "", "fund %s was not struck on %v; %s", fund, date, cure))
}

// list gives each event a row with what it moved. An event that dealt at the new unit value
// goes under Orders, and any other under Inputs.
func (e *Explanation) list(finder *Finder, standing []events.Seq, moved []projections.Movement) error {
	type key struct {
		seq   events.Seq
		dealt bool
	}
	var keys []key
	rows := map[key]*Input{}
	dealt := map[events.Seq]bool{}
	row := func(k key) *Input {
		if rows[k] == nil {
			rows[k] = &Input{Seq: k.seq}
			keys = append(keys, k)
		}
		return rows[k]
	}
	for i := range moved {
		dealt[moved[i].Seq] = dealt[moved[i].Seq] || moved[i].Kind == projections.Dealt
	}
	for _, seq := range standing {
		if !dealt[seq] {
			row(key{seq, false})
		}
	}
	for i := range moved {
		m := &moved[i]
		in := row(key{m.Seq, m.Kind == projections.Dealt})
		in.Assets = plus(in.Assets, m.Assets)
		in.Liability = plus(in.Liability, m.Liability)
		in.Units = plus(in.Units, m.Units)
	}
	for _, k := range keys {
		r, err := finder.Record(k.seq)
		if err != nil {
			return err
		}
		in := rows[k]
		in.Date = r.Date
		in.Type = r.Type
		in.Member = r.Member
		in.Amount = r.Amount
		in.Late = r.Late != ""
		in.Target = r.Target
		if k.dealt {
			e.Orders = append(e.Orders, *in)
		} else {
			e.Inputs = append(e.Inputs, *in)
		}
	}
	return nil
}

// plus adds two numbers, but leaves a sum of zeros "not given", so that it prints as blank.
func plus[Kind any](sum, n events.Number[Kind]) events.Number[Kind] {
	if n.Sign() == 0 {
		return sum
	}
	return sum.Add(n)
}
