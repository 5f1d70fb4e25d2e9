package api

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// An Upload is a file of events, and how to read and post it.
type Upload struct {
	Late   string `json:"late,omitzero"`
	Enrol  bool   `json:"enrol,omitzero"`
	Again  bool   `json:"again,omitzero"`
	Repost bool   `json:"repost,omitzero"`
	DryRun bool   `json:"dry_run,omitzero"`

	Name        string        `json:"name,omitzero"` // the file's name, for messages about its faults
	Type        events.Type   `json:"type,omitzero"` // these three serve a file that has no column for them
	Fund        events.FundID `json:"fund,omitzero"`
	Date        events.Date   `json:"date,omitzero"`
	DateFormat  string        `json:"date_format,omitzero"`
	Decimal     string        `json:"decimal,omitzero"`
	Encoding    string        `json:"encoding,omitzero"`
	Sheet       string        `json:"sheet,omitzero"`
	ExpectTotal events.Money  `json:"expect_total,omitzero"`
	ExpectCount int           `json:"expect_count,omitzero"`

	Content, Map []byte `json:"-"`
}

// Posted is the receipt of a file.
type Posted struct {
	ledger.Receipt
	Reading intake.Reading `json:"reading"`
}

// Post reads a file of events, and posts it whole or not at all.
var Post = define(write(events.Poster, "post", "events", "Post a JSON array of events, or a file, whole or not at all"), post).
	shown(func(_ Upload, p Posted) Table { return ReceiptTable(p.Receipt).Write })

func post(ctx context.Context, s *Session, u Upload) (Posted, error) {
	batch, reading, err := u.Read(ctx, s)
	if err != nil {
		return Posted{}, err
	}
	receipt, err := s.submit(ctx, batch, u.DryRun)
	return Posted{receipt, reading}, err
}

// Read returns the upload's events, as a compact batch.
func (u *Upload) Read(ctx context.Context, s *Session) (batch events.Batch, reading intake.Reading, err error) {
	options := intake.Options{
		Type:        u.Type,
		Fund:        u.Fund,
		Date:        u.Date,
		DateFormat:  u.DateFormat,
		Decimal:     u.Decimal,
		Encoding:    u.Encoding,
		Sheet:       u.Sheet,
		ExpectTotal: u.ExpectTotal,
		Compact:     true,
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
	if u.Name == "" && strings.HasPrefix(reading.Format, "JSON") {
		batch.FromFile = false // a program's message, whose refs are its own
	}
	batch.Late = u.Late
	batch.Enrol = u.Enrol
	batch.Again = u.Again
	batch.Repost = u.Repost
	return batch, reading, err
}

// Skipped names the rows that a batch skipped, keeping those that no longer stand apart
// from the duplicates. The count function writes a number with its noun.
func Skipped(r *ledger.Receipt, count func(int, string) string) string {
	duplicates := count(r.Skipped-r.Reversed, "duplicate")
	reversed := count(r.Reversed, "row") + " since reversed or replaced"
	switch r.Reversed {
	case 0:
		return duplicates
	case r.Skipped:
		return reversed
	default:
		return duplicates + " and " + reversed
	}
}

// DescribeReading says in a phrase how a file was read.
func DescribeReading(r *intake.Reading) string {
	how := []string{r.Format}
	for _, part := range [...]struct{ format, value string }{
		{"%s", r.Encoding}, {"separated by %q", r.Delimiter}, {"sheet %q", r.Sheet}, {"decimal %s", r.Decimal}, {"dates %s", r.DateFormat},
	} {
		if part.value != "" {
			how = append(how, fmt.Sprintf(part.format, part.value))
		}
	}
	if r.HeaderLine > 0 {
		how = append(how, fmt.Sprintf("header on line %d", r.HeaderLine))
	}
	return strings.Join(how, ", ")
}

// Batch posts events that are already in the ledger's own JSON.
var Batch = receipted(write(events.Poster, "batch", "batches", "Post events that are in the ledger's own JSON, with their options"),
	func(ctx context.Context, s *Session, batch events.Batch) (ledger.Receipt, error) {
		return s.submit(ctx, batch, false)
	})

// A Rehearsal is batches to try in turn.
type Rehearsal struct {
	Batches []events.Batch `json:"batches"`
}

// Rehearsed has the receipts that they would get, up to any that is refused.
type Rehearsed struct {
	Receipts []ledger.Receipt `json:"receipts"`
	Refusal  *events.Refusal  `json:"refusal,omitzero"`
}

// Rehearse tries several batches in turn, and posts none.
var Rehearse = define(write(events.Poster, "rehearse", "rehearsals", "Try several batches in turn, and post none"),
	func(ctx context.Context, s *Session, r Rehearsal) (result Rehearsed, err error) {
		result.Receipts, err = s.writer().DryRun(ctx, r.Batches...)
		refusal, refused := errors.AsType[*events.Refusal](err)
		if refused && ProblemOf(err).Faults != nil {
			result.Refusal = refusal
			err = nil
		}
		return result, err
	})

func (s *Session) submit(ctx context.Context, batch events.Batch, dryRun bool) (ledger.Receipt, error) {
	for _, e := range batch.All() {
		if e.Plan != nil {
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

func receipted[In any](info Info, do func(context.Context, *Session, In) (ledger.Receipt, error)) *Op[In, ledger.Receipt] {
	return define(info, do).shown(func(_ In, r ledger.Receipt) Table { return ReceiptTable(r).Write })
}

// ReceiptTable is the one row of a write.
func ReceiptTable(receipt ledger.Receipt) render.Report[ledger.Receipt] {
	columns := ReceiptColumns(func(r *ledger.Receipt) *ledger.Receipt { return r })
	return render.Report[ledger.Receipt]{Name: "receipt", Columns: columns, Rows: render.Each([]ledger.Receipt{receipt})}
}

// ReceiptColumns returns a receipt's columns, for any row that holds one.
func ReceiptColumns[Row any](of func(*Row) *ledger.Receipt) []render.Column[Row] {
	return []render.Column[Row]{
		render.Count("posted", func(r *Row) int { return of(r).Posted }),
		render.Count("skipped", func(r *Row) int { return of(r).Skipped }),
		render.Count("enrolled", func(r *Row) int { return of(r).Enrolled }),
		render.Seq("first_seq", func(r *Row) events.Seq { return of(r).First }),
		render.Seq("last_seq", func(r *Row) events.Seq { return of(r).Last }),
		render.Seq("request", func(r *Row) events.Seq { return of(r).Request }),
	}
}

// A Total sums a batch's events of one type in one fund, duplicates included.
type Total struct {
	Type   events.Type   `json:"type"`
	Fund   events.FundID `json:"fund,omitzero"`
	Count  int           `json:"count"`
	Amount events.Money  `json:"amount,omitzero"`
	Units  events.Units  `json:"units,omitzero"`
	Cost   events.Money  `json:"cost,omitzero"`
	Pay    events.Money  `json:"pay,omitzero"`
}

// TotalsOf adds up a batch.
func TotalsOf(batch *events.Batch, moneyPlaces int) []Total {
	totals := []Total{}
	places := map[Total]int{}
	at := 0
	for i, e := range batch.All() {
		if i == 0 || e.Type != totals[at].Type || e.Fund != totals[at].Fund {
			key := Total{Type: e.Type, Fund: e.Fund}
			var known bool
			at, known = places[key]
			if !known {
				at = len(totals)
				places[key] = len(totals)
				totals = append(totals, key)
			}
		}
		t := &totals[at]
		t.Count++
		addGiven(&t.Amount, e.Amount)
		addGiven(&t.Units, e.Units)
		addGiven(&t.Cost, e.Cost)
		addGiven(&t.Pay, e.Pay)
	}
	for i := range totals {
		for _, sum := range []*events.Money{&totals[i].Amount, &totals[i].Cost, &totals[i].Pay} {
			if sum.Given() {
				*sum = sum.Show(moneyPlaces)
			}
		}
	}
	slices.SortFunc(totals, func(a, b Total) int { return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Fund, b.Fund)) })
	return totals
}

func addGiven[Kind any](sum *events.Number[Kind], n events.Number[Kind]) {
	if n.Given() {
		*sum = sum.Add(n)
	}
}

// TotalsTable has a row for each type and fund.
func TotalsTable(totals []Total) render.Report[Total] {
	return render.Report[Total]{Name: "totals", Rows: render.Each(totals), Sparse: true, Columns: []render.Column[Total]{
		render.Text("type", func(t *Total) string { return t.Type.String() }),
		render.Text("fund", func(t *Total) events.FundID { return t.Fund }),
		render.Count("count", func(t *Total) int { return t.Count }),
		render.Number("amount", func(t *Total) events.Money { return t.Amount }),
		render.Number("units", func(t *Total) events.Units { return t.Units }),
		render.Number("cost", func(t *Total) events.Money { return t.Cost }),
		render.Number("pay", func(t *Total) events.Money { return t.Pay }),
	}}
}
