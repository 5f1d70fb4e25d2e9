package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// An Account is a member's units of one source in one fund, and how much of them is vested. In a
// benefit fund it has no source, and its values are of the pension at each payment.
type Account struct {
	Fund        events.FundID   `json:"fund"`
	Member      events.MemberID `json:"member"`
	Source      string          `json:"source"`
	Units       events.Units    `json:"units"`
	Value       events.Money    `json:"value"`
	VestedShare events.Decimal  `json:"vested_share"` // that service gives; after a payout, less than that of the value is vested
	VestedValue events.Money    `json:"vested_value"`
	Tax         events.TaxKind  `json:"tax,omitzero"`
	PaidIn      events.Money    `json:"paid_in,omitzero"` // less its share of what has been paid out; of a pension, the after-tax part of its price
}

// Accounts returns the holdings by fund, member and source. An empty fund or member means all.
func (s *State) Accounts(fund events.FundID, id events.MemberID) ([]Account, error) {
	var accounts []Account
	day := s.books.ServiceDay()
	err := s.eachView(fund, id, func(view *books.Period) {
		first := len(accounts)
		for m := range membership.Index(len(view.Holdings)) {
			if view.Holdings[m].Sign() != 0 && (id == "" || view.Members.ID(view.Holder(m)) == id) {
				accounts = appendAccounts(accounts, view, m, day)
			}
		}
		slices.SortStableFunc(accounts[first:], func(a, b Account) int {
			return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Source, b.Source))
		})
	})
	return accounts, err
}

// eachView visits the chosen funds as reports show them, once it has checked the names.
func (s *State) eachView(fund events.FundID, id events.MemberID, visit func(*books.Period)) error {
	funds, err := s.books.ChosenFunds(fund)
	if err := cmp.Or(err, s.books.CheckKnown(id)); err != nil {
		return err
	}
	for _, f := range funds {
		view, err := s.books.View(f)
		if err != nil {
			return err
		}
		visit(view)
	}
	return nil
}

const sharePlaces = 2

func appendAccounts(accounts []Account, p *books.Period, m membership.Index, day events.Date) []Account {
	t := p.Terms
	for _, part := range p.Parts(m) {
		if !p.BySource() { // after a death, only the share that continues
			part.Units = p.Holding(m)
			part.PaidIn = p.Account(m).Rights.OrNone().AfterTax
		}
		if part.Units.Sign() == 0 {
			continue
		}
		share := p.VestedShare(m, part.Source, day)
		row := Account{
			Fund:        t.ID,
			Member:      p.Members.ID(p.Holder(m)),
			Source:      p.SourceName(part.Source),
			Units:       part.Units.Show(t.UnitPlaces),
			Value:       p.Worth(part.Units),
			VestedShare: share.Show(sharePlaces),
			VestedValue: p.Worth(p.VestedUnits(m, &part, share)),
		}
		if source := t.Accounts.Source(row.Source); source != nil {
			row.Tax = source.Tax
		}
		if row.Tax != "" || part.PaidIn.Sign() != 0 {
			row.PaidIn = part.PaidIn.Show(t.MoneyPlaces)
		}
		accounts = append(accounts, row)
	}
	return accounts
}

// A Forfeiture is unvested units that a member has lost, or with negative figures has had restored.
type Forfeiture struct {
	Date   events.Date     `json:"date"`
	Fund   events.FundID   `json:"fund"`
	Member events.MemberID `json:"member"`
	Source string          `json:"source"`
	Units  events.Units    `json:"units"`
	Amount events.Money    `json:"amount"` // in a benefit fund, of the pension at each payment
	Reason string          `json:"reason"` // payout, breaks, retirement or restored
	// ToRepay is what the member must repay after a rehire to have it restored. It is not given once it cannot be.
	ToRepay events.Money `json:"to_repay,omitzero"`
}

// Forfeitures returns the forfeitures and restorations as they stand after any corrections, by date,
// fund, member and source. An empty fund or member means all.
func (s *State) Forfeitures(fund events.FundID, id events.MemberID) ([]Forfeiture, error) {
	var rows []Forfeiture
	day := s.books.ServiceDay()
	err := s.eachView(fund, id, func(view *books.Period) {
		for m := range membership.Index(len(view.Accounts)) {
			if id == "" || view.Members.ID(m) == id {
				rows = appendForfeitures(rows, view, m, day)
			}
		}
	})
	slices.SortStableFunc(rows, func(a, b Forfeiture) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Fund, b.Fund), cmp.Compare(a.Member, b.Member), cmp.Compare(a.Source, b.Source))
	})
	return rows, err
}

func appendForfeitures(rows []Forfeiture, p *books.Period, m membership.Index, day events.Date) []Forfeiture {
	t := p.Terms
	for _, f := range p.Account(m).Rights.OrNone().Forfeitures {
		row := Forfeiture{
			Date:   f.Date,
			Fund:   t.ID,
			Member: p.Members.ID(m),
			Source: f.Source,
			Units:  f.Units.Show(t.UnitPlaces),
			Amount: f.Amount.Show(t.MoneyPlaces),
			Reason: string(f.Reason),
		}
		if toRepay, possible := p.ToRestore(m, &f, day); possible {
			row.ToRepay = toRepay.Show(t.MoneyPlaces)
		}
		rows = append(rows, row)
		if f.RestoredOn != 0 {
			row.Date = f.RestoredOn
			row.Units = f.RestoredUnits.Neg().Show(t.UnitPlaces)
			row.Amount = row.Amount.Neg()
			row.Reason = "restored"
			rows = append(rows, row)
		}
	}
	return rows
}
