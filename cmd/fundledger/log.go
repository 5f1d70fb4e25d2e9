package main

import (
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

func (a *app) log() *cobra.Command {
	var filter api.LogQuery
	var limit, last uint
	command := &cobra.Command{
		Use:   "log",
		Short: "List the events",
		Long:  "List the events in the order that they were stored. The filters narrow each other.",
		Example: `  fundledger log --last 20
  fundledger log --member 0042 --from 2024-01-01 --to 2024-03-31
  fundledger log --type reversal,adjustment --format json`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			filter.Last = int(min(last, math.MaxInt32))
			return a.emit(api.LogTable(func(yield func(*api.LogRow, error) bool) {
				// Connecting here releases the ledger after the last row, before a table is printed.
				if err := a.connected(ctx, func(conn api.Conn) error { return eachEvent(ctx, conn, filter, limit, yield) }); err != nil {
					yield(nil, err)
				}
			}).Write)
		}),
	}
	flags := command.Flags()
	addFundFlag(command, &filter.Fund)
	addMemberFlag(command, &filter.Member)
	flags.Var(textFlag(&filter.Ref, "ID_OR_REF"), "ref", "only the event with this id, or the latest with this ref")
	flags.Var(parsed[[]events.Type]{&filter.Types, "TYPES", func(names string) ([]events.Type, error) { return moreTypes(filter.Types, names) }}, "type",
		"only these types, separated by commas")
	flags.Var(dateFlag(&filter.From), "from", "only events dated on or after this")
	flags.Var(dateFlag(&filter.To), "to", "only events dated on or before this")
	flags.Var(seqFlag(&filter.FromSeq), "from-seq", "start at this event")
	flags.UintVar(&limit, "limit", 0, "only the first `N` that match")
	flags.UintVar(&last, "last", 0, "only the last `N` that match")
	addViewFlags(command, &filter.View)
	command.MarkFlagsMutuallyExclusive("limit", "last")
	var names []string
	for _, t := range events.Types() {
		names = append(names, t.String())
	}
	complete(command, "type", names...)
	return command
}

func moreTypes(types []events.Type, names string) ([]events.Type, error) {
	for name := range strings.SplitSeq(names, ",") {
		t, err := events.ParseType(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		types = append(types, t)
	}
	return types, nil
}

// eachEvent yields the matching events, fetching a page at a time. A limit of 0 means all.
func eachEvent(ctx context.Context, conn api.Conn, q api.LogQuery, limit uint, yield func(*api.LogRow, error) bool) error {
	q.Limit = int(min(limit, api.LogPage))
	limit = max(limit, uint(q.Last)) // only one is given
	for shown := uint(0); ; {
		rows, err := api.Log.Call(ctx, conn, q)
		for i := range rows {
			shown++
			q.FromSeq = rows[i].Seq + 1
			if !yield(&rows[i], nil) || shown == limit {
				return nil
			}
		}
		if err != nil || len(rows) < api.LogPage {
			return err
		}
		q.Last = 0 // the first page has found where they begin
	}
}
