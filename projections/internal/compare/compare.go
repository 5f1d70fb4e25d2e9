// Package compare shows what pensions would have been under several plans: on a ledger's
// own history, or for a model plan on any history of returns.
// docs/reference/comparing-plans.md gives the method.
//
// Start with [OnLedger] and [OnHistory]. rerun.go runs a ledger's events under other terms.
// model.go runs a made-up plan month by month, with the members of cohorts.go and the
// returns of history.go. report.go makes the rows of both.
package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Request is some plans, and the history to run them on.
type Request struct {
	Plans   []Plan  `json:"plans"`
	Returns []Point `json:"returns,omitzero"` // in place of the ledger's

	Prices    []Point        `json:"prices,omitzero"`    // a price index, if the returns have none
	Inflation events.Decimal `json:"inflation,omitzero"` // or its yearly rise

	Fund events.FundID `json:"fund,omitzero"` // or all
	From events.Date   `json:"from,omitzero"`
	To   events.Date   `json:"to,omitzero"`
}

// A Plan is some terms under a label. With a policy, every plan is run as a model.
type Plan struct {
	Label  string        `json:"label,omitzero"` // the default is its name
	Terms  events.Plan   `json:"terms"`
	Policy events.Policy `json:"policy,omitzero"`
}

// A Comparison is each plan's strikes, and how each of its funds ended.
type Comparison struct {
	Rows    []Row     `json:"rows"`
	Summary []Summary `json:"summary"`
	Notes   []string  `json:"notes,omitzero"`
}

func (c *Comparison) note(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

const maxPlans = 12

func (q *Request) check() error {
	var c events.Checklist
	c.Need(len(q.Plans) >= 1 && len(q.Plans) <= maxPlans, "plans", "compare 1 to %d", maxPlans)
	c.Need(q.To == 0 || q.From <= q.To, "from", "is after the last day; swap them")
	c.Need(q.Prices == nil || !q.Inflation.Given(), "inflation", "give it or a price index, not both")
	actuary.CheckRates(&c, "inflation", q.Inflation)
	q.Plans = slices.Clone(q.Plans)
	for i := range q.Plans {
		p := &q.Plans[i]
		p.Label = cmp.Or(p.Label, p.Terms.Name)
		c.Need(!slices.ContainsFunc(q.Plans[:i], func(other Plan) bool { return other.Label == p.Label }), "plans", "two are called %q; name them apart", p.Label)
		for _, fault := range append(p.Terms.Check(), p.Policy.Check()...) {
			fault.File = p.Label
			c.Add(fault)
		}
	}
	return c.Err()
}

// OnHistory runs model plans on the request's own returns.
func OnHistory(ctx context.Context, q Request) (*Comparison, error) {
	if err := q.check(); err != nil {
		return nil, err
	}
	result := &Comparison{Rows: []Row{}, Summary: []Summary{}}
	h, err := q.history(result)
	if err != nil {
		return nil, err
	}
	return result, q.model(ctx, h, result)
}

// OnLedger runs the plans on a ledger's events, or as models on the returns of one of its funds.
func OnLedger(ctx context.Context, q Request, books *projections.State, log study.Log) (*Comparison, error) {
	if q.Returns != nil {
		return OnHistory(ctx, q)
	}
	if err := q.check(); err != nil {
		return nil, err
	}
	if _, err := books.Values(q.Fund); err != nil { // called only to refuse an unknown fund
		return nil, err
	}
	result := &Comparison{Rows: []Row{}, Summary: []Summary{}}
	if !slices.ContainsFunc(q.Plans, func(p Plan) bool { return p.Policy != events.Policy{} }) {
		return result, q.rerun(books, log, result)
	}
	funds := books.Plan().Funds
	run := study.Rerun{Log: log}
	if _, err := books.Rerun(&run); err != nil {
		return nil, err
	}
	source := cmp.Or(q.Fund, funds[max(slices.IndexFunc(funds, func(f events.Fund) bool { return f.Method != events.Accumulation }), 0)].ID)
	result.note("a plan has a [compare] section, so all are run on the model membership, with the returns of fund %s", source)
	q.Fund = ""
	return result, q.model(ctx, &history{levels: run.Levels[source]}, result)
}

// failed adds to a refusal the plan that was being run, and the date that it reached.
func failed(p *Plan, date events.Date, err error) error {
	refusal, refused := errors.AsType[*events.Refusal](err)
	if !refused {
		return err
	}
	fault := refusal.Faults[0]
	return events.Refuse(events.Fault{
		Code:    fault.Code,
		File:    p.Label,
		Field:   fault.Field,
		Message: fmt.Sprintf("cannot be run past %v: %s", date, fault.Message),
	})
}
