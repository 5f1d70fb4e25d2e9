package ledger

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Due asks for the strikes that are due.
type Due struct {
	// Date is the last day to strike. A fund without a schedule is due on this day alone.
	// The default is today, in each fund's time zone, and then a fund that has never had
	// an event is left out.
	Date events.Date `json:"date,omitzero"`
	// Unattended is for a job that runs all day. It leaves out funds without a schedule,
	// waits for the day's end where there is no cut-off, and waits for the day's files of prices.
	Unattended bool `json:"unattended,omitzero"`
}

// A Publication is what [Ledger.StrikeDue] did.
type Publication struct {
	Struck  []projections.Value  `json:"struck"`
	Held    []HeldStrike         `json:"held"` // by fund
	Notices []projections.Notice `json:"notices,omitzero"`
}

// A HeldStrike is a strike that is due and was refused. The fund's later strikes wait for
// it.
type HeldStrike struct {
	Fund   events.FundID  `json:"fund"`
	Date   events.Date    `json:"date"`
	Faults []events.Fault `json:"faults"`
}

// StrikeDue strikes every date that is due and not yet struck, in order. A fund that
// is refused stops there, and the others go on.
func (l *Ledger) StrikeDue(ctx context.Context, due Due) (Publication, error) {
	p := Publication{Struck: []projections.Value{}, Held: []HeldStrike{}}
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return p, err
	}
	calendar, err := l.calendar(books, due)
	if err != nil {
		return p, err
	}
	plan := books.Plan()
	needsRelease := func(fund events.FundID) bool { return plan.Schedule(fund).NeedsRelease }
	for _, date := range slices.Sorted(maps.Keys(calendar)) {
		if err := p.holdForFiles(ctx, l, date, calendar[date], due.Unattended); err != nil {
			return p, err
		}
		// A batch waits whole, so the funds that need a release go last and on their own.
		free := slices.DeleteFunc(slices.Clone(calendar[date]), needsRelease)
		rest := slices.DeleteFunc(slices.Clone(calendar[date]), func(fund events.FundID) bool { return !needsRelease(fund) })
		for _, funds := range [...][]events.FundID{free, rest} {
			if err := p.strike(ctx, l.As(Caller{}), date, funds); err != nil {
				return p, err
			}
		}
	}
	slices.SortFunc(p.Held, func(a, b HeldStrike) int { return cmp.Compare(a.Fund, b.Fund) })
	return p, nil
}

// NextStrikes tries each fund's first due strike, and posts nothing. A result with no
// faults is ready to be struck. A fund with no schedule is due on its last open day, if
// that day has a price.
func (l *Ledger) NextStrikes(ctx context.Context) (next []HeldStrike, err error) {
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return nil, err
	}
	calendar, err := l.calendar(books, Due{Unattended: true})
	if err != nil {
		return nil, err
	}
	positions, err := books.Current(l.Today()).Liabilities("")
	plan := books.Plan()
	dates := slices.Sorted(maps.Keys(calendar))
	for _, position := range positions {
		strike := HeldStrike{Fund: position.Fund, Date: position.Date}
		scheduled := plan.Schedule(position.Fund).Strikes != ""
		first := slices.IndexFunc(dates, func(d events.Date) bool { return slices.Contains(calendar[d], strike.Fund) })
		if first >= 0 {
			strike.Date = dates[first]
		} else if scheduled || !position.Open || position.Assets.Sign() == 0 {
			continue
		}
		_, err := l.DryRun(ctx, events.Batch{Events: []events.Event{{Type: events.Strike, Date: strike.Date, Fund: strike.Fund}}})
		if refusal, refused := errors.AsType[*events.Refusal](err); refused {
			strike.Faults = refusal.Faults
		} else if err != nil {
			return nil, err
		}
		if scheduled || strike.Faults == nil || slices.Contains(heldByCheck, strike.Faults[0].Code) {
			next = append(next, strike)
		}
	}
	return next, err
}

// heldByCheck are the refusals of a strike whose day has a price, which is in doubt.
var heldByCheck = []events.Code{
	events.PastTolerance, events.MissingPrice, events.StalePrice, events.StalePositions, events.PriceJump,
	events.SourcesDiffer, events.TotalDiffers, events.OffBenchmark, events.FundNotStruck,
}

// calendar returns the funds that are due to be struck on each date.
func (l *Ledger) calendar(books *projections.State, due Due) (map[events.Date][]events.FundID, error) {
	plan := books.Plan()
	now := l.options.Now()
	calendar := map[events.Date][]events.FundID{}
	latest := events.NewDate(now.Date())
	for _, fund := range plan.Funds {
		schedule := plan.Schedule(fund.ID)
		clock, err := clockOf(&schedule, now)
		if err != nil {
			return nil, err
		}
		if schedule.TimeZone == "" {
			clock.Today = events.NewDate(now.Date())
		}
		last := clock.Today
		latest = max(latest, last)
		if !clock.Passed && (schedule.CutOff != "" || due.Unattended) {
			last--
		}
		if due.Date == 0 && books.Unused(fund.ID) {
			continue // its opening balances may be still to come, and a strike would close their day
		}
		named := cmp.Or(due.Date, clock.Today)
		for day := books.Closed(fund.ID) + 1; day <= min(last, named); day++ {
			if schedule.StrikesOn(day, plan.YearStart) || schedule.Strikes == "" && day == named && !due.Unattended {
				calendar[day] = append(calendar[day], fund.ID)
			}
		}
	}
	if due.Date > latest {
		return nil, events.Refuse(events.Fault{
			Code:    events.FutureStrike,
			Field:   "date",
			Value:   due.Date.String(),
			Message: "is in the future; publish on or after that day",
		})
	}
	return calendar, nil
}

// strike posts a day's strikes as one batch, so that transfers between those funds deal at
// once. If a fund is refused, it is added to Held and the rest are tried again.
func (p *Publication) strike(ctx context.Context, l *Ledger, date events.Date, funds []events.FundID) error {
	for {
		var batch events.Batch
		for _, fund := range funds {
			if !slices.ContainsFunc(p.Held, func(h HeldStrike) bool { return h.Fund == fund }) {
				batch.Events = append(batch.Events, events.Event{Type: events.Strike, Date: date, Fund: fund})
				batch.Lines = append(batch.Lines, len(batch.Lines)+1)
			}
		}
		if batch.Events == nil {
			return nil
		}
		receipt, err := l.submit(ctx, &request{instruction: instruction{Batch: batch}, due: true})
		refusal, refused := errors.AsType[*events.Refusal](err)
		if receipt.Waits() {
			p.holdAll(&batch, &receipt)
			return nil
		}
		if !refused {
			for _, value := range receipt.Values {
				// An older value is one that another process struck first.
				if receipt.Posted > 0 && value.Seq >= receipt.First {
					p.Struck = append(p.Struck, value)
				}
			}
			p.Notices = append(p.Notices, receipt.Notices...)
			return err
		}
		if refusal.Faults[0].Code == events.NeedsApproval {
			for _, e := range batch.Events {
				p.Held = append(p.Held, HeldStrike{Fund: e.Fund, Date: date, Faults: refusal.Faults})
			}
			return nil
		}
		line := refusal.Faults[0].Line
		if line == 0 {
			return err
		}
		held := HeldStrike{Fund: batch.Events[line-1].Fund, Date: date}
		for _, fault := range refusal.Faults {
			if fault.Line == line {
				fault.Line = 0
				held.Faults = append(held.Faults, fault)
			}
		}
		p.Held = append(p.Held, held)
	}
}

// holdAll stops the funds of a batch of strikes that waits for approval.
func (p *Publication) holdAll(strikes *events.Batch, receipt *Receipt) {
	why := "moves more than the plan's limit"
	if slices.Contains(receipt.Needs, events.UnitValues) {
		why = "waits for a second person's release"
	}
	for i := range strikes.Events {
		e := &strikes.Events[i]
		fault := events.Faultf(events.NeedsApproval, "",
			"the strike of fund %s on %v %s; someone must run fundledger approve %d", e.Fund, e.Date, why, receipt.Request)
		p.Held = append(p.Held, HeldStrike{Fund: e.Fund, Date: e.Date, Faults: []events.Fault{fault}})
	}
}
