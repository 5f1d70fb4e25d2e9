package api

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/oklog/ulid/v2"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
)

// A LogQuery picks events. Its filters narrow each other.
type LogQuery struct {
	replay.View
	Paging
	Fund    events.FundID   `json:"fund,omitzero"`
	Member  events.MemberID `json:"member,omitzero"`
	Ref     string          `json:"ref,omitzero"` // a ref, or an event's id
	Types   []events.Type   `json:"type,omitzero"`
	From    events.Date     `json:"from,omitzero"`
	To      events.Date     `json:"to,omitzero"`
	FromSeq events.Seq      `json:"from_seq,omitzero"`
	ToSeq   events.Seq      `json:"to_seq,omitzero"`
	Last    int             `json:"last,omitzero"`
	Wait    int             `json:"wait,omitzero"` // how many seconds to wait if no event matches yet
}

// LogPage is how many events come at once, unless a limit asks for fewer.
const LogPage = 2000

const maxWaitSeconds = 30

// LogRow is an event, with the time that its id holds.
type LogRow struct {
	events.Record
	Recorded time.Time `json:"recorded"`
}

// Log lists events. It is also how another system follows them.
var Log = func() *Op[LogQuery, []LogRow] {
	op := define(read("log", "events", "The events, from any number on"), findEvents)
	op.page = func(_ *Session, q LogQuery, rows []LogRow) ([]LogRow, string) {
		if (q.Last == 0 || q.Last > q.limit()) && len(rows) == q.limit() {
			return rows, fmt.Sprint(rows[len(rows)-1].Seq + 1)
		}
		return rows, ""
	}
	return op.shown(func(_ LogQuery, rows []LogRow) Table { return LogTable(render.Each(rows)).Write })
}()

// LogTable has a row for each event.
func LogTable(rows iter.Seq2[*LogRow, error]) render.Report[LogRow] {
	type row = LogRow
	text := func(field events.Field) render.Column[row] {
		return render.Text(field.String(), func(r *row) string { return r.Get(field) })
	}
	return render.Report[row]{Name: "log", Rows: rows, Sparse: true, Columns: slices.Concat([]render.Column[row]{
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
		render.Text("id", func(r *row) string { return r.ID.String() }),
		text(events.FieldType),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		text(events.FieldFund),
		text(events.FieldMember),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Number("units", func(r *row) events.Units { return r.Units }),
		render.Number("cost", func(r *row) events.Money { return r.Cost }),
		text(events.FieldSource),
		text(events.FieldRef),
		text(events.FieldMemo),
		text(events.FieldReverses),
		text(events.FieldReason),
		text(events.FieldForce),
		render.Date("birth_date", func(r *row) events.Date { return r.BirthDate }),
		text(events.FieldSex),
		text(events.FieldBeneficiary),
		text(events.FieldAllocation),
		render.Number("pay", func(r *row) events.Money { return r.Pay }),
		text(events.FieldForm),
		text(events.FieldToFund),
		render.Number("share", func(r *row) events.Decimal { return r.Share }),
		render.Number("rate", func(r *row) events.Decimal { return r.Rate }),
		render.Date("due", func(r *row) events.Date { return r.Due }),
		text(events.FieldDeceased),
		render.Text("late", func(r *row) string { return r.Late }),
		render.Number("unit_value", func(r *row) events.UnitValue { return r.UnitValue }),
		render.Seq("batch", func(r *row) events.Seq { return r.First }),
		render.Text("by", func(r *row) string { return r.By }),
		render.Text("recorded", func(r *row) string { return r.Recorded.Format(time.RFC3339) }),
		render.Text("approved_by", func(r *row) string { return r.ApprovedBy }),
		render.Date("deals_from", func(r *row) events.Date { return r.DealsFrom }),
	}, laterFieldColumns(), []render.Column[row]{
		render.Text("checks", func(r *row) string { return checksInBrief(r.Checks) }),
	})}
}

// laterFieldColumns has one for each field that was added after the first release.
func laterFieldColumns() (columns []render.Column[LogRow]) {
	numbers := []events.Field{events.FieldHours, events.FieldQuantity, events.FieldPrice, events.FieldPer}
	for _, field := range events.Fields()[events.FieldCashDate:] {
		column := render.Text(field.String(), func(r *LogRow) string { return r.Get(field) })
		switch {
		case field == events.FieldCashDate:
			column = render.Date(field.String(), func(r *LogRow) events.Date { return r.CashDate })
		case slices.Contains(numbers, field):
			column = render.Number(field.String(), func(r *LogRow) (number events.Decimal) {
				_ = number.UnmarshalText([]byte(r.Get(field))) // it reads whatever Get writes
				return number
			})
		}
		columns = append(columns, column)
	}
	return columns
}

// ProposedTable has a row for each event that is not in the log yet, with money to at least some places.
func ProposedTable(batch []events.Event, moneyPlaces int) render.Report[LogRow] {
	report := LogTable(func(yield func(*LogRow, error) bool) {
		var row LogRow
		for i := range batch {
			row.Event = batch[i]
			for _, amount := range [...]*events.Money{&row.Amount, &row.Cost, &row.Pay} {
				if amount.Given() && moneyPlaces > 0 {
					*amount = amount.Show(moneyPlaces)
				}
			}
			if !yield(&row, nil) {
				return
			}
		}
	})
	report.Columns = slices.Concat(report.Columns[2:2+events.FieldCashDate], laterFieldColumns())
	return report
}

func (q *LogQuery) limit() int { return min(cmp.Or(q.Limit, LogPage), LogPage) }

func findEvents(ctx context.Context, s *Session, q LogQuery) ([]LogRow, error) {
	if q.Cursor != "" {
		if _, err := fmt.Sscan(q.Cursor, &q.FromSeq); err != nil {
			return nil, Problemf(client.BadRequest, "cursor: give the one that came with the page before")
		}
		q.Last = 0 // the first page has found where they begin
	}
	if q.Limit < 0 || q.Last < 0 || q.Wait < 0 || q.Wait > maxWaitSeconds {
		return nil, Problemf(client.BadRequest, "limit and last count from 1, and wait is at most %d seconds", maxWaitSeconds)
	}
	patience, cancel := context.WithTimeout(ctx, time.Duration(q.Wait)*time.Second)
	defer cancel()
	if s.Hurry != nil {
		defer context.AfterFunc(s.Hurry, cancel)()
	}
	for {
		size, err := s.Ledger.Size(ctx)
		if err != nil {
			return nil, err
		}
		rows, err := q.find(ctx, s, size)
		if err != nil || len(rows) > 0 || q.Wait == 0 {
			return rows, err
		}
		q.FromSeq = max(q.FromSeq, size+1)
		if _, err := s.Ledger.Await(patience, q.FromSeq); err != nil {
			return rows, ctx.Err()
		}
	}
}

// find returns one page. If the last events are more than that, it is the first page of them.
func (q *LogQuery) find(ctx context.Context, s *Session, size events.Seq) ([]LogRow, error) {
	to := min(cmp.Or(q.ToSeq, size), cmp.Or(q.At, size), size)
	if q.Ref != "" {
		return q.findByRef(ctx, s, to)
	}
	if q.Last == 0 {
		return q.scan(ctx, s, q.FromSeq, to)
	}
	rows := []LogRow{}
	for part, wanted := *q, q.Last; wanted > 0; wanted -= part.Last {
		part.Last = min(wanted, LogPage)
		earlier, err := part.findLast(ctx, s, to)
		if err != nil {
			return nil, err
		}
		rows = append(earlier, rows...)
		rows = rows[:min(len(rows), q.limit())]
		if len(earlier) < part.Last {
			break
		}
		to = rows[0].Seq - 1
	}
	return rows, nil
}

// findLast looks for the last events up to one, in ever longer stretches.
func (q *LogQuery) findLast(ctx context.Context, s *Session, to events.Seq) (rows []LogRow, err error) {
	rows = []LogRow{}
	length := events.Seq(LogPage)
	for to >= max(q.FromSeq, 1) && len(rows) < q.Last && err == nil {
		var earlier []LogRow
		earlier, err = q.scan(ctx, s, max(to-length+1, q.FromSeq), to)
		rows = append(earlier, rows...)
		to -= length
		length *= 2
	}
	return rows[max(len(rows)-q.Last, 0):], err
}

// findByRef finds an event and its reversal. A ref that was reposted has had several
// holders, and names the latest, whatever the other filters are.
func (q *LogQuery) findByRef(ctx context.Context, s *Session, to events.Seq) ([]LogRow, error) {
	all := LogQuery{Ref: q.Ref, Last: LogPage}
	all.At = q.At
	found, err := all.scan(ctx, s, 1, to)
	var holder *events.Record
	for i := range found {
		if all.names(&found[i].Record) {
			holder = &found[i].Record
		}
	}
	rows := []LogRow{}
	if holder == nil || !q.names(holder) {
		return rows, err
	}
	for _, row := range found {
		if (row.Seq == holder.Seq || row.Target == holder.Seq) && row.Seq >= q.FromSeq && q.matches(&row.Record) {
			rows = append(rows, row)
		}
	}
	if q.Last > 0 {
		rows = rows[max(len(rows)-q.Last, 0):]
	}
	return rows[:min(len(rows), q.limit())], err
}

func (q *LogQuery) scan(ctx context.Context, s *Session, from, to events.Seq) ([]LogRow, error) {
	rows := []LogRow{}
	scanned := 0
	log := sieve{s.Ledger, to, []byte(q.Member)}
	if _, err := ulid.ParseStrict(q.Ref); q.Ref != "" && err != nil {
		log.text = []byte(q.Ref)
	}
	finder := replay.NewFinder(s.Ledger)
	for record, err := range replay.Events(ctx, log, from) {
		scanned++
		if err == nil && scanned == 50*LogPage {
			err = s.weigh(ctx)
		}
		if err != nil {
			return nil, err
		}
		if record.Seq > to || q.At != 0 && record.Last > q.At {
			break
		}
		named := q.names(record)
		if !named && record.Target != 0 { // a reversal matches if its target does, or the target would seem to stand
			target, err := finder.Record(record.Target)
			if err != nil {
				return nil, err
			}
			named = q.names(target)
		}
		if !named || !q.matches(record) {
			continue
		}
		rows = append(rows, LogRow{Record: *record, Recorded: record.Recorded()})
		if q.Last > 0 {
			rows = rows[max(len(rows)-q.Last, 0):]
		} else if len(rows) == q.limit() {
			break
		}
	}
	return rows, nil
}

// A sieve is a log that skips the blocks in which no event can match. It keeps those,
// up to an event, that contain some text or a reversal.
type sieve struct {
	log  replay.Log
	to   events.Seq
	text []byte
}

func (s sieve) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		for block, err := range s.log.Blocks(from) {
			if (err != nil || s.passes(block)) && !yield(block, err) || block.Last() >= s.to {
				return
			}
		}
	}
}

func (s sieve) passes(block events.Block) bool {
	if bytes.Contains(block, s.text) {
		return true
	}
	reversals, err := block.Mentioning(events.MemberID(s.text))
	return err != nil || len(reversals) > 0
}

func (q *LogQuery) names(r *events.Record) bool {
	return (q.Fund == "" || r.Fund == q.Fund || r.ToFund == q.Fund || r.Type != events.Member && allocates(r.Allocation, q.Fund)) &&
		(q.Member == "" || r.Member == q.Member || r.Deceased == q.Member || r.ToMember == q.Member || r.FromMember == q.Member) &&
		(q.Ref == "" || r.Ref == q.Ref || strings.EqualFold(r.ID.String(), q.Ref))
}

func (q *LogQuery) matches(r *events.Record) bool {
	return (q.Types == nil || slices.Contains(q.Types, r.Type)) && r.Date >= q.From && (q.To == 0 || r.Date <= q.To) && (q.AsOf == 0 || r.Date <= q.AsOf)
}

func allocates(allocation events.Allocation, fund events.FundID) bool {
	return allocation != "" && slices.ContainsFunc(allocation.Parts(), func(part events.Part) bool { return part.Fund == fund })
}
