package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// A ConsistencyQuery picks two sizes of the log.
type ConsistencyQuery struct {
	FromSeq events.Seq `json:"from_seq,omitzero"`
	At      events.Seq `json:"at"`
}

// Consistency proves to a witness that the log has only grown.
var Consistency = define(heavy(read("consistency", "consistency", "The hashes which show that the log at one event extends the log at an earlier one")),
	func(ctx context.Context, s *Session, q ConsistencyQuery) ([]events.Hash, error) {
		if q.At == 0 {
			return nil, missing("at")
		}
		return audit.ProveConsistency(ctx, s.Ledger, q.FromSeq, q.At)
	})

// A ValueProofsQuery picks the size of a checkpoint, and which funds' strikes to prove in it.
type ValueProofsQuery struct {
	At         events.Seq `json:"at"`
	PublicOnly bool       `json:"public_only,omitzero"`
}

// A ValueProof is a published unit value, with the path from its strike to a checkpoint's root.
type ValueProof struct {
	PublicValue
	audit.Inclusion
}

// ValueProofs proves every strike. A strike's record names no member.
var ValueProofs = define(heavy(read("value_proofs", "value-proofs", "For each unit value, the path from its strike to a checkpoint's root")), valueProofs)

func valueProofs(ctx context.Context, s *Session, q ValueProofsQuery) ([]ValueProof, error) {
	if q.At == 0 {
		return nil, missing("at")
	}
	books, err := s.Ledger.Read(ctx, replay.View{})
	if err != nil {
		return nil, err
	}
	plan := books.Plan()
	values, paths, err := s.Ledger.ProveStrikes(ctx, q.At)
	proofs := make([]ValueProof, 0, len(paths))
	for i, path := range paths {
		if v := &values[i]; !q.PublicOnly || plan.Schedule(v.Fund).Public {
			proofs = append(proofs, ValueProof{PublicValue{v.Date, v.Fund, v.UnitValue}, path})
		}
	}
	return proofs, err
}

// A PublicValue leaves out the fund's size and funding.
type PublicValue struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
}

// PublicValuesTable has a row for each strike.
func PublicValuesTable(values []PublicValue) render.Report[PublicValue] {
	return render.Report[PublicValue]{Name: "values", Rows: render.Each(values), Columns: []render.Column[PublicValue]{
		render.Date("date", func(v *PublicValue) events.Date { return v.Date }),
		render.Text("fund", func(v *PublicValue) events.FundID { return v.Fund }),
		render.Number("unit_value", func(v *PublicValue) events.UnitValue { return v.UnitValue }),
	}}
}
