package journal

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A fund pays a benefit gross, into the account from which the plan pays people. These entries
// say what became of it there: the net went out, and the rest is owed to others.

type payrollWriter struct {
	writer
	name       string // under which its accounts stand
	recipients names
}

// WritePayroll goes on from [Write] with the payroll's movements, up to any as-of date. The books
// must have no as-of date of their own.
func WritePayroll(ctx context.Context, out io.Writer, dialect Dialect, log replay.Log, books *projections.State, asOf events.Date) error {
	plan := books.Plan()
	w := &payrollWriter{writer: writer{out: bufio.NewWriterSize(out, 64<<10), dialect: dialect, currency: plan.Currency, opened: map[string]bool{}}}
	for _, fund := range plan.Funds {
		w.funds.of(string(fund.ID))
	}
	w.name = w.funds.claim("the payroll", "Payroll") // no fund's id has a space
	err := replay.FollowPayroll(ctx, log, books, new(projections.Payroll), books.Size(), func(m projections.PayrollMovement) {
		if asOf == 0 || m.Date <= asOf {
			w.movement(&m)
		}
	})
	return cmp.Or(err, w.out.Flush())
}

func (w *payrollWriter) movement(m *projections.PayrollMovement) {
	var postings []posting
	post := func(account string, amount events.Money) {
		if amount.Sign() != 0 {
			postings = append(postings, posting{fmt.Sprintf(account, w.name), events.Decimal(amount), w.currency})
		}
	}
	d := m.Payment.Payroll.Payment
	net := m.Payment.Amount
	keepBack := func(signed func(events.Money) events.Money) {
		var totals projections.PayrollTotals
		totals.Add(d)
		post("Assets:%s:Gross", signed(totals.Gross.Sub(d.Resent)))
		for kept := range d.KeptBack {
			post("Liabilities:%s:"+w.recipient(kept.Recipient), signed(kept.Amount.Neg()))
		}
	}
	description := "sent"
	switch m.Kind {
	case projections.PaymentSent:
		keepBack(func(amount events.Money) events.Money { return amount })
		post("Liabilities:%s:Returned", d.Resent)
		post("Assets:%s:Net", net.Neg())
	case projections.PaymentReturned:
		description = "returned"
		post("Assets:%s:Net", net)
		post("Liabilities:%s:Returned", net.Neg())
	case projections.PaymentVoided:
		description = "voided"
		keepBack(events.Money.Neg)
		post("Liabilities:%s:Returned", net.Sub(d.Resent))
	}
	if postings != nil {
		w.entry(m.Date, fmt.Sprintf("%s, event %d", description, m.Seq), postings)
	}
}

func (w *payrollWriter) entry(date events.Date, description string, postings []posting) {
	for _, p := range postings {
		w.open(p.account)
	}
	if w.dialect == Beancount {
		description = `"` + description + `"`
	}
	w.printf("\n%v * %s\n", date, description)
	for _, p := range postings {
		w.printf("  %s  %v %s\n", p.account, p.amount, p.commodity)
	}
}

func (w *payrollWriter) recipient(id string) string {
	switch id {
	case events.FederalTax:
		return "Tax:Federal"
	case events.OtherTax:
		return "Tax:Other"
	default:
		return "Deductions:" + w.recipients.of(id)
	}
}
