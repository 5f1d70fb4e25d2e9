package main

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

type logFilter struct {
	replay.View
	fund        events.FundID
	member      events.MemberID
	ref         string
	types       []events.Type
	from, to    events.Date
	fromSeq     events.Seq
	limit, last uint
}

func (a *app) log() *cobra.Command {
	var filter logFilter
	command := &cobra.Command{
		Use:   "log",
		Short: "List the events",
		Long:  "List the events in the order that they were stored. The filters narrow each other.",
		Example: `  fundledger log --last 20
  fundledger log --member 0042 --from 2024-01-01 --to 2024-03-31
  fundledger log --type reversal,adjustment --format json`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			l, err := ledger.Open(ctx, a.settings.Data, a.options())
			if err != nil {
				return err
			}
			report := logReport(func(yield func(*logRow, error) bool) {
				filter.rows(ctx, l)(yield)
				err = l.Close() // before a table is paged through
			})
			return errors.Join(a.emit(report.Write), err, l.Close())
		}),
	}
	flags := command.Flags()
	addFundFlag(command, &filter.fund)
	addMemberFlag(command, &filter.member)
	flags.Var(textFlag(&filter.ref, "ID_OR_REF"), "ref", "only the event with this ref or id")
	flags.Var(parsed[[]events.Type]{&filter.types, "TYPES", filter.moreTypes}, "type", "only these types, separated by commas")
	flags.Var(dateFlag(&filter.from), "from", "only events dated on or after this")
	flags.Var(dateFlag(&filter.to), "to", "only events dated on or before this")
	flags.Var(seqFlag(&filter.fromSeq), "from-seq", "start at this event")
	flags.UintVar(&filter.limit, "limit", 0, "only the first `N` that match")
	flags.UintVar(&filter.last, "last", 0, "only the last `N` that match")
	addViewFlags(command, &filter.View)
	command.MarkFlagsMutuallyExclusive("limit", "last")
	var names []string
	for _, t := range events.Types() {
		names = append(names, t.String())
	}
	complete(command, "type", names...)
	return command
}

func (f *logFilter) moreTypes(names string) ([]events.Type, error) {
	types := f.types
	for name := range strings.SplitSeq(names, ",") {
		t, err := events.ParseType(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		types = append(types, t)
	}
	return types, nil
}

func (f *logFilter) matches(r *events.Record) bool {
	return (f.fund == "" || r.Fund == f.fund || r.ToFund == f.fund || r.Type != events.Member && allocates(r.Allocation, f.fund)) &&
		(f.member == "" || r.Member == f.member || r.Deceased == f.member) &&
		(f.ref == "" || r.Ref == f.ref || strings.EqualFold(r.ID.String(), f.ref)) &&
		(f.types == nil || slices.Contains(f.types, r.Type)) &&
		r.Date >= f.from && (f.to == 0 || r.Date <= f.to) && (f.AsOf == 0 || r.Date <= f.AsOf)
}

func allocates(allocation events.Allocation, fund events.FundID) bool {
	return allocation != "" && slices.ContainsFunc(allocation.Parts(), func(part events.Part) bool { return part.Fund == fund })
}

type logRow struct {
	events.Record
	Recorded time.Time `json:"recorded"`
}

func (f *logFilter) rows(ctx context.Context, l *ledger.Ledger) iter.Seq2[*logRow, error] {
	return func(yield func(*logRow, error) bool) {
		var last []logRow
		var shown uint
		for record, err := range l.Events(ctx, f.fromSeq) {
			if err != nil {
				yield(nil, err)
				return
			}
			if f.At != 0 && record.Last > f.At {
				break
			}
			if !f.matches(record) {
				continue
			}
			row := logRow{*record, record.Recorded()}
			if shown++; f.last > 0 {
				if last = append(last, row); shown > f.last {
					last = last[1:]
				}
			} else if !yield(&row, nil) || shown == f.limit {
				return
			}
		}
		render.Each(last)(yield)
	}
}

func logReport(rows iter.Seq2[*logRow, error]) render.Report[logRow] {
	type row = logRow
	text := func(field events.Field) render.Column[row] {
		return render.Text(field.String(), func(r *row) string { return r.Get(field) })
	}
	return render.Report[row]{Name: "log", Rows: rows, Sparse: true, Columns: []render.Column[row]{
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
	}}
}
