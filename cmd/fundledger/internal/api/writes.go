package api

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay/audit"
)

// An Upload is a file of events, and how to read and post it.
type Upload struct {
	Late   string `json:"late,omitzero"`
	Enrol  bool   `json:"enrol,omitzero"`
	Again  bool   `json:"again,omitzero"`
	DryRun bool   `json:"dry_run,omitzero"`

	Name        string       `json:"name,omitzero"` // for faults
	DateFormat  string       `json:"date_format,omitzero"`
	Decimal     string       `json:"decimal,omitzero"`
	Encoding    string       `json:"encoding,omitzero"`
	Sheet       string       `json:"sheet,omitzero"`
	ExpectTotal events.Money `json:"expect_total,omitzero"`
	ExpectCount int          `json:"expect_count,omitzero"`

	Content, Map []byte `json:"-"`
}

// Posted is the receipt of a file.
type Posted struct {
	ledger.Receipt
	Reading intake.Reading `json:"reading"`
}

// A Rehearsal is batches to try in turn.
type Rehearsal struct {
	Batches []events.Batch `json:"batches"`
}

// Rehearsed has the receipts that they would get, up to any that is refused.
type Rehearsed struct {
	Receipts []ledger.Receipt `json:"receipts"`
	Refusal  *events.Refusal  `json:"refusal,omitzero"`
}

// A StrikeRequest closes one fund, or all, to a date.
type StrikeRequest struct {
	Date   events.Date   `json:"date"`
	Fund   events.FundID `json:"fund,omitzero"`
	Force  string        `json:"force,omitzero"`
	DryRun bool          `json:"dry_run,omitzero"`
}

// An Amendment is the whole plan as it should stand from a date.
type Amendment struct {
	Plan   events.Plan `json:"plan"`
	Date   events.Date `json:"date"`
	File   string      `json:"file,omitzero"`
	DryRun bool        `json:"dry_run,omitzero"`
}

// A Reversal cancels events by id or ref, or the whole batch of one.
type Reversal struct {
	Events []string `json:"events"`
	Reason string   `json:"reason"`
	Batch  bool     `json:"batch,omitzero"`
}

// Paid is the receipt of a pay run, and its list.
type Paid struct {
	ledger.Receipt
	Payments []events.Event `json:"payments"`
}

// MadeGood is the receipt of a restatement.
type MadeGood struct {
	ledger.Receipt
	Restatement *projections.Restatement `json:"restatement"`
}

// Published is what was struck, and all unit values as at a signed checkpoint.
type Published struct {
	ledger.Publication
	Values     []projections.Value `json:"values"`
	Checkpoint audit.Checkpoint    `json:"checkpoint"`
}

// The writes.
var (
	Post = define(write(events.Poster, "post", "events", "Post a JSON array of events, or a file, whole or not at all"), post).
		shown(func(_ Upload, p Posted) Table { return tables.Receipt(p.Receipt).Write })

	Batch = receipted(write(events.Poster, "batch", "batches", "Post events that are in the ledger's own JSON, with their options"),
		func(ctx context.Context, s *Session, batch events.Batch) (ledger.Receipt, error) {
			return s.submit(ctx, batch, false)
		})

	Rehearse = define(write(events.Poster, "rehearse", "rehearsals", "Try several batches in turn, and post none"),
		func(ctx context.Context, s *Session, r Rehearsal) (result Rehearsed, err error) {
			result.Receipts, err = s.writer().DryRun(ctx, r.Batches...)
			refusal, refused := errors.AsType[*events.Refusal](err)
			if refused && ProblemOf(err).Faults != nil {
				result.Refusal = refusal
				err = nil
			}
			return result, err
		})

	Strike = define(write(events.Poster, "strike", "strikes", "Publish unit values and close the books to a date"),
		func(ctx context.Context, s *Session, r StrikeRequest) (ledger.Receipt, error) {
			return s.submit(ctx, events.Batch{Events: []events.Event{{
				Type:  events.Strike,
				Date:  r.Date,
				Fund:  r.Fund,
				Force: r.Force,
			}}}, r.DryRun)
		}).shown(func(_ StrikeRequest, r ledger.Receipt) Table { return tables.Values(r.Values).Write })

	Amend = receipted(write(events.Admin, "amend", "amendments", "Add funds, or change terms from an open date"),
		func(ctx context.Context, s *Session, a Amendment) (ledger.Receipt, error) {
			return s.submit(ctx, events.Batch{File: a.File, Events: []events.Event{{
				Type: events.Terms,
				Date: a.Date,
				Plan: &a.Plan,
			}}}, a.DryRun)
		})

	Reverse = receipted(write(events.Poster, "reverse", "reversals", "Cancel events that were posted in error"),
		func(ctx context.Context, s *Session, r Reversal) (ledger.Receipt, error) {
			switch {
			case len(r.Events) == 0 || r.Batch && len(r.Events) > 1:
				return ledger.Receipt{}, Problemf(client.BadRequest, "events: give the ids or refs, or with batch just one")
			case r.Batch:
				return s.writer().ReverseBatch(ctx, r.Reason, r.Events[0])
			default:
				return s.writer().Reverse(ctx, r.Reason, r.Events...)
			}
		})

	Pay = define(heavy(write(events.Poster, "pay", "payments", "Post every pension that is due")),
		func(ctx context.Context, s *Session, run ledger.PayRun) (Paid, error) {
			payments, receipt, err := s.writer().Pay(ctx, run)
			return Paid{receipt, append([]events.Event{}, payments...)}, err
		}).shown(func(_ ledger.PayRun, p Paid) Table { return tables.Payments(p.Payments).Write })

	MakeGood = define(heavy(write(events.Poster, "make_good", "restatement", "Post what a restatement finds due")),
		func(ctx context.Context, s *Session, _ None) (MadeGood, error) {
			found, receipt, err := s.writer().MakeGood(ctx)
			return MadeGood{receipt, found}, err
		}).shown(func(_ None, m MadeGood) Table { return tables.Dues(m.Restatement.Members).Write })

	Publish = define(write(events.Poster, "publish", "publications", "Strike every date that is due, and sign the values"),
		func(ctx context.Context, s *Session, due ledger.Due) (p Published, err error) {
			p.Publication, err = s.writer().StrikeDue(ctx, due)
			if err != nil {
				return p, err
			}
			var books *projections.State
			p.Checkpoint, books, err = s.Ledger.Checkpoint(ctx)
			if err == nil {
				p.Values, err = books.Values("")
			}
			return p, err
		}).shown(func(_ ledger.Due, p Published) Table { return tables.Values(p.Struck).Write })
)

func receipted[In any](info Info, do func(context.Context, *Session, In) (ledger.Receipt, error)) *Op[In, ledger.Receipt] {
	return define(info, do).shown(func(_ In, r ledger.Receipt) Table { return tables.Receipt(r).Write })
}

func (s *Session) submit(ctx context.Context, batch events.Batch, dryRun bool) (ledger.Receipt, error) {
	for i := range batch.Events {
		if batch.Events[i].Plan != nil {
			if err := s.need(events.Admin, "an amendment"); err != nil {
				return ledger.Receipt{}, err
			}
		}
	}
	if !dryRun {
		return s.writer().Post(ctx, batch)
	}
	receipts, err := s.writer().DryRun(ctx, batch)
	if err != nil {
		return ledger.Receipt{}, err
	}
	return receipts[0], nil
}

// Read returns the upload's events.
func (u *Upload) Read(ctx context.Context, s *Session) (batch events.Batch, reading intake.Reading, err error) {
	options := intake.Options{
		DateFormat:  u.DateFormat,
		Decimal:     u.Decimal,
		Encoding:    u.Encoding,
		Sheet:       u.Sheet,
		ExpectTotal: u.ExpectTotal,
	}
	if u.ExpectCount != 0 {
		options.ExpectCount = &u.ExpectCount
	}
	if err := options.Check(); err != nil {
		return batch, reading, Problemf(client.BadRequest, "%v", err)
	}
	if u.Map != nil {
		options.Map, err = intake.ParseMap("map", u.Map)
		if err != nil {
			return batch, reading, err
		}
	}
	if len(u.Content) > 256<<10 || bytes.HasPrefix(u.Content, []byte("PK")) { // a small workbook can unzip to a large one
		if err := s.weigh(ctx); err != nil {
			return batch, reading, err
		}
	}
	plan, err := Plan.do(ctx, s, None{})
	if err != nil {
		return batch, reading, err
	}
	file, err := intake.Load(cmp.Or(u.Name, "request"), bytes.NewReader(u.Content))
	if err != nil {
		return batch, reading, err
	}
	defer file.Close()
	batch, reading, err = file.Read(ctx, plan, options)
	batch.Late = u.Late
	batch.Enrol = u.Enrol
	batch.Again = u.Again
	return batch, reading, err
}

func post(ctx context.Context, s *Session, u Upload) (Posted, error) {
	batch, reading, err := u.Read(ctx, s)
	if err != nil {
		return Posted{}, err
	}
	receipt, err := s.submit(ctx, batch, u.DryRun)
	return Posted{receipt, reading}, err
}
