package api

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A TaxFormsQuery picks a year.
type TaxFormsQuery struct {
	Paging
	Year     int             `json:"year"`
	Member   events.MemberID `json:"member,omitzero"`
	At       events.Seq      `json:"at,omitzero"`
	Unmasked bool            `json:"unmasked,omitzero"` // add each payee's name, tax id and address
}

// A TaxForm is one form's figures, and if they were asked for the details of its recipient.
type TaxForm struct {
	replay.TaxForm
	Recipient map[string]string `json:"payee,omitzero"`
}

var recipientColumns = []string{"name", "tax_id", "street", "town", "region", "postcode", "country"}

// TaxForms lists the figures of each Form 1099-R for a year.
var TaxForms = list(heavy(read("tax_forms", "tax-forms", "The figures of each Form 1099-R for a year")), TaxFormsTable, taxForms)

func checkYear(year int) error {
	if year < events.MinDate.Time().Year() || year > events.MaxDate.Time().Year() {
		return Problemf(client.BadRequest, "year: give all four digits, such as 2026")
	}
	return nil
}

func taxForms(ctx context.Context, s *Session, q TaxFormsQuery) (rows []TaxForm, err error) {
	if q.Unmasked {
		err = s.needToSeePayees("an unmasked form")
	}
	if err = cmp.Or(err, checkYear(q.Year), s.checkNames(ctx, replay.View{}, "", q.Member)); err != nil {
		return nil, err
	}
	forms, err := s.Ledger.TaxForms(ctx, q.Year, s.at(q.At))
	for _, form := range forms {
		if q.Member == "" || form.Member == q.Member {
			rows = append(rows, TaxForm{TaxForm: form})
		}
	}
	if err != nil || !q.Unmasked {
		return rows, err
	}
	payees, err := s.Ledger.Payees(ctx, ledger.PayeeQuery{Member: q.Member, Unmasked: true})
	for i := range rows {
		at, found := slices.BinarySearchFunc(payees, rows[i].Member, func(p ledger.Payee, id events.MemberID) int { return cmp.Compare(p.Member, id) })
		rows[i].Recipient = map[string]string{}
		for _, column := range recipientColumns {
			if found && payees[at].Details[column] != "" {
				rows[i].Recipient[column] = payees[at].Details[column]
			}
		}
	}
	return rows, err
}

// TaxFormsTable has a row for each form.
func TaxFormsTable(forms []TaxForm) render.Report[TaxForm] {
	type row = TaxForm
	columns := []render.Column[row]{
		render.Text("member", func(f *row) events.MemberID { return f.Member }),
		render.Text("code", func(f *row) string { return f.Code }),
		render.Number("gross", func(f *row) events.Money { return f.Gross }),
		render.Number("taxable", func(f *row) events.Money { return f.Taxable }),
		render.Number("withheld", func(f *row) events.Money { return f.Withheld }),
		render.Number("after_tax", func(f *row) events.Money { return f.AfterTax }),
		render.Number("state_tax", func(f *row) events.Money { return f.StateTax }),
		render.Text("not_determined", func(f *row) string { return strconv.FormatBool(f.NotDetermined) }),
		render.Text("total_distribution", func(f *row) string { return strconv.FormatBool(f.TotalDistribution) }),
		render.Text("corrected", func(f *row) string { return strconv.FormatBool(f.Corrected) }),
	}
	if len(forms) > 0 && forms[0].Recipient != nil {
		for _, name := range recipientColumns {
			columns = append(columns, render.Text(name, func(f *row) string { return f.Recipient[name] }))
		}
	}
	return render.Report[row]{Name: "tax-forms", Rows: render.Each(forms), Columns: columns}
}

// A PayablesQuery picks one year or all.
type PayablesQuery struct {
	Paging
	Year int        `json:"year,omitzero"`
	At   events.Seq `json:"at,omitzero"`
}

// Payables lists the tax and deductions that remittances kept back, by day and recipient.
var Payables = list(heavy(read("payables", "payables", "The tax and deductions that were kept back, by day and recipient")), PayablesTable,
	func(ctx context.Context, s *Session, q PayablesQuery) ([]replay.Payable, error) {
		books, err := s.Books(ctx, replay.View{At: q.At})
		if err == nil && q.Year != 0 {
			err = checkYear(q.Year)
		}
		if err != nil {
			return nil, err
		}
		return replay.Payables(ctx, s.Ledger, books, q.Year)
	})

// PayablesTable has a row for each day and recipient.
func PayablesTable(payables []replay.Payable) render.Report[replay.Payable] {
	type row = replay.Payable
	return render.Report[row]{Name: "payables", Rows: render.Each(payables), Columns: []render.Column[row]{
		render.Date("date", func(p *row) events.Date { return p.Date }),
		render.Text("recipient", func(p *row) string { return p.Recipient }),
		render.Number("amount", func(p *row) events.Money { return p.Amount }),
	}}
}

// owed adds to the funds' debts those of the payroll, which belong to no fund. Those are known
// only as they stand, so a view as of a date leaves them out.
func owed(ctx context.Context, s *Session, q OwedQuery) ([]projections.Debt, error) {
	books, err := s.Books(ctx, q.View)
	if err != nil {
		return nil, err
	}
	debts, err := books.Owed(q.Member)
	if err != nil || books.Payer() == nil || q.AsOf != 0 {
		return debts, err
	}
	balances, err := s.Ledger.PayrollBalances(ctx, s.at(q.At))
	for _, b := range balances {
		for _, debt := range [...]projections.Debt{
			{Kind: projections.Returned, Amount: b.Returned}, {Kind: projections.LeftOut, Amount: b.LeftOut}, {Kind: projections.Oversent, Amount: b.Oversent.Neg()},
		} {
			if debt.Member = b.Member; debt.Amount.Sign() != 0 && (q.Member == "" || q.Member == b.Member) {
				debts = append(debts, debt)
			}
		}
	}
	slices.SortStableFunc(debts, func(a, b projections.Debt) int { return cmp.Compare(a.Member, b.Member) })
	return debts, err
}
