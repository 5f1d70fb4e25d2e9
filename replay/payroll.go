package replay

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// FollowPayroll takes a payroll on to an event of the log, and shows each movement of its money to
// a visitor, which may be nil. The books must have no as-of date, and at least that many events.
func FollowPayroll(ctx context.Context, log Log, books *projections.State, payroll *projections.Payroll, upTo events.Seq, visit func(projections.PayrollMovement)) error {
	return payroll.Follow(books, projections.PayrollLog{
		From:    func(from events.Seq) iter.Seq2[*events.Record, error] { return Events(ctx, log, from) },
		Find:    NewFinder(log).Record,
		Observe: visit,
	}, upTo)
}

// eachCounted visits each payment to the bank with +1, and again with −1 if it is voided.
func eachCounted(ctx context.Context, log Log, books *projections.State, visit func(m *projections.PayrollMovement, signed func(events.Money) events.Money)) error {
	same := func(amount events.Money) events.Money { return amount }
	return FollowPayroll(ctx, log, books, new(projections.Payroll), books.Size(), func(m projections.PayrollMovement) {
		switch m.Kind {
		case projections.PaymentSent:
			visit(&m, same)
		case projections.PaymentVoided:
			visit(&m, events.Money.Neg)
		default: // a return changes neither the gross nor the tax
		}
	})
}

// A TaxForm has the figures of one Form 1099-R. Each field's comment gives its box.
type TaxForm struct {
	Member   events.MemberID `json:"member"`
	Code     string          `json:"code"`      // 7
	Gross    events.Money    `json:"gross"`     // 1
	Taxable  events.Money    `json:"taxable"`   // 2a
	Withheld events.Money    `json:"withheld"`  // 4
	AfterTax events.Money    `json:"after_tax"` // 5
	StateTax events.Money    `json:"state_tax"` // 14

	NotDetermined     bool `json:"not_determined"`     // 2b
	TotalDistribution bool `json:"total_distribution"` // 2b

	// Corrected says that a payment of the year was voided after the year had ended.
	Corrected bool `json:"corrected"`

	accounts   []events.MemberID // that it was paid from
	hasPension bool
}

// TaxForms returns a form for each person and code, of the payments that were to arrive in a year.
// A payment that is returned stays in its year, and is not counted when it is sent again.
// AtYearEnd returns the books as of the year's last day, and is called only if there are lump sums.
func TaxForms(ctx context.Context, log Log, books *projections.State, year int, atYearEnd func() (*projections.State, error)) ([]TaxForm, error) {
	type key struct {
		member events.MemberID
		code   string
	}
	zero := events.Money{}.Show(books.Plan().MoneyPlaces)
	byKey := map[key]*TaxForm{}
	err := eachCounted(ctx, log, books, func(m *projections.PayrollMovement, signed func(events.Money) events.Money) {
		if m.Payment.Date.Time().Year() != year {
			return
		}
		for _, part := range m.Payment.Payroll.Payment.Parts {
			if part.Code == "" {
				continue
			}
			form := byKey[key{m.Payment.Member, part.Code}]
			if form == nil {
				own := key{events.MemberID(strings.Clone(string(m.Payment.Member))), strings.Clone(part.Code)} // so as not to keep the block
				form = &TaxForm{Member: own.member, Code: own.code, Gross: zero, Taxable: zero, Withheld: zero, AfterTax: zero, StateTax: zero}
				byKey[own] = form
			}
			form.add(&part, signed)
			form.Corrected = form.Corrected || m.Date.Time().Year() > year
		}
	})
	if err != nil {
		return nil, err
	}
	var forms []TaxForm
	for form := range maps.Values(byKey) {
		if form.Gross.Sign() != 0 || form.Corrected { // a form that was issued must be corrected to nothing
			forms = append(forms, *form)
		}
	}
	slices.SortFunc(forms, func(a, b TaxForm) int { return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Code, b.Code)) })
	return forms, markTotalDistributions(forms, atYearEnd)
}

func (f *TaxForm) add(part *events.GrossPart, signed func(events.Money) events.Money) {
	f.Gross = f.Gross.Add(signed(part.Gross))
	f.Taxable = f.Taxable.Add(signed(part.Taxable()))
	f.Withheld = f.Withheld.Add(signed(part.Federal))
	f.AfterTax = f.AfterTax.Add(signed(part.TaxFree))
	f.StateTax = f.StateTax.Add(signed(part.OtherTax))
	f.NotDetermined = f.NotDetermined || part.Undetermined
	f.hasPension = f.hasPension || part.Periods != 0
	if account := cmp.Or(part.Deceased, f.Member); !f.hasPension && !slices.Contains(f.accounts, account) {
		f.accounts = append(f.accounts, account)
	}
}

// markTotalDistributions ticks the forms of lump sums that left nothing in their accounts.
func markTotalDistributions(forms []TaxForm, atYearEnd func() (*projections.State, error)) error {
	isOfLumpSums := func(f TaxForm) bool { return !f.hasPension && f.Gross.Sign() > 0 }
	if !slices.ContainsFunc(forms, isOfLumpSums) {
		return nil
	}
	books, err := atYearEnd()
	if err != nil {
		return err
	}
	holdings, err := books.Holdings("", "")
	holds := map[events.MemberID]bool{}
	for _, holding := range holdings {
		holds[holding.Member] = true
	}
	for i, form := range forms {
		forms[i].TotalDistribution = isOfLumpSums(form) && !slices.ContainsFunc(form.accounts, func(id events.MemberID) bool { return holds[id] })
	}
	return err
}

// A Payable is what one day's runs kept back for one recipient. It is negative where a payment was voided.
type Payable struct {
	Date      events.Date  `json:"date"`
	Recipient string       `json:"recipient"` // of a standing deduction, or one of the two names for tax
	Amount    events.Money `json:"amount"`
}

// Payables returns the tax and deductions of the payments that were to arrive in a year, or with 0 in any.
func Payables(ctx context.Context, log Log, books *projections.State, year int) ([]Payable, error) {
	sums := map[Payable]events.Money{}
	err := eachCounted(ctx, log, books, func(m *projections.PayrollMovement, signed func(events.Money) events.Money) {
		if year != 0 && m.Payment.Date.Time().Year() != year {
			return
		}
		for kept := range m.Payment.Payroll.Payment.KeptBack {
			key := Payable{Date: m.Date, Recipient: kept.Recipient}
			sums[key] = sums[key].Add(signed(kept.Amount))
		}
	})
	var payables []Payable
	for payable, amount := range sums {
		if payable.Amount = amount; amount.Sign() != 0 {
			payables = append(payables, payable)
		}
	}
	slices.SortFunc(payables, func(a, b Payable) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Recipient, b.Recipient))
	})
	return payables, err
}
