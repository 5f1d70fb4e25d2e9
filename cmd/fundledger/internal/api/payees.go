package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/ledger/payee"
)

// needToSeePayees refuses a caller who lacks the right to see details unmasked. No role includes it.
func (s *Session) needToSeePayees(what string) error {
	if s.SeesPayees {
		return nil
	}
	return Problemf(client.Forbidden,
		"%s shows payees' details, and %s lacks the right to see them; an admin gives it with fundledger user add --sees-payees", what, s.Caller.User)
}

// ImportPayees sets some people's details.
var ImportPayees = receipted(heavy(write(events.Poster, "import_payees", "payees", "Set people's names, addresses, accounts and tax elections, all or none")),
	func(ctx context.Context, s *Session, in ledger.PayeeImport) (ledger.Receipt, error) {
		if len(in.Payees) == 0 {
			return ledger.Receipt{}, missing("payees")
		}
		if in.NewKey {
			if err := s.need(events.Admin, "a new payee key"); err != nil {
				return ledger.Receipt{}, err
			}
		}
		receipt, err := s.writer().ImportPayees(ctx, in)
		// Were it told which rows change nothing, a dry run could test guesses and leave no trace.
		if in.DryRun && !s.SeesPayees {
			receipt = ledger.Receipt{DryRun: true, Posted: receipt.Posted + receipt.Skipped, Notices: receipt.Notices}
		}
		return receipt, err
	})

// A PayeesQuery picks payees.
type PayeesQuery struct {
	ledger.PayeeQuery
	Paging
}

// Payees lists people's details, masked unless the caller asks otherwise and has the right.
var Payees = list(heavy(read("payees", "payees", "People's details, masked unless the caller has the right to see them and asks to")), PayeesTable,
	func(ctx context.Context, s *Session, q PayeesQuery) ([]ledger.Payee, error) {
		if q.Unmasked {
			if err := s.needToSeePayees("an unmasked list"); err != nil {
				return nil, err
			}
		}
		return s.Ledger.Payees(ctx, q.PayeeQuery)
	})

// PayeesTable has the columns of a payee file.
func PayeesTable(payees []ledger.Payee) render.Report[ledger.Payee] {
	type row = ledger.Payee
	columns := []render.Column[row]{render.Text("member", func(p *row) events.MemberID { return p.Member })}
	for _, name := range payee.Columns() {
		columns = append(columns, render.Text(name, func(p *row) string { return p.Details[name] }))
	}
	columns = append(columns, render.IfAny(payees, render.Text("problem", func(p *row) string { return p.Problem }))...)
	return render.Report[row]{Name: "payees", Rows: render.Each(payees), Sparse: true, Columns: columns}
}

// An Erasure picks the person whose details are to go.
type Erasure struct {
	Member events.MemberID `json:"member"`
	Reason string          `json:"reason,omitzero"`
}

// ErasePayee removes a person's details for good.
var ErasePayee = receipted(heavy(write(events.Admin, "erase_payee", "payees/erasures", "Remove a person's details for good; every figure and proof stands")),
	func(ctx context.Context, s *Session, e Erasure) (ledger.Receipt, error) {
		return s.writer().ErasePayee(ctx, e.Member, e.Reason)
	})
