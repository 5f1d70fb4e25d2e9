// Package journal writes a ledger's movements as double-entry books, for hledger
// and beancount. It owns the names of the accounts and the two programs' syntax.
// docs/reference/reports.md lists the accounts.
//
// Start reading at [Write]. A new [replay.Item] needs a row in counterparts.go.
package journal

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Dialect is a program's syntax.
type Dialect string

// The dialects.
const (
	Ledger    Dialect = "ledger"
	Beancount Dialect = "beancount"
)

// A writer leaves its errors to the buffer, which keeps the first.
type writer struct {
	out      *bufio.Writer
	dialect  Dialect
	currency string
	opened   map[string]bool
	last     events.Date

	funds, members, sources, commodities names
}

// Write writes the books in a view, and ends by asserting each fund's assets and
// liability, and each holding.
func Write(ctx context.Context, out io.Writer, dialect Dialect, log replay.Log, view replay.View) error {
	first, err := replay.NewFinder(log).Record(1)
	if err != nil {
		return err
	}
	if first.Plan == nil {
		return &events.Damage{First: 1, Last: 1, Err: fmt.Errorf("it is a %v, and not the plan", first.Type)}
	}
	w := &writer{
		out:      bufio.NewWriterSize(out, 64<<10),
		dialect:  dialect,
		currency: first.Plan.Currency,
		opened:   map[string]bool{},
	}
	if dialect == Beancount {
		w.printf("option \"operating_currency\" \"%s\"\n", w.currency)
	} else {
		w.printf("commodity %s\n  format 1000.%s %[1]s\n", w.currency, strings.Repeat("0", first.Plan.MoneyPlaces)) // without a format, amounts would show as many places as prices
	}
	moves := func(m *projections.Movement) bool {
		return m.Units.Sign() != 0 || m.Assets.Sign() != 0 || m.Liability.Sign() != 0
	}
	books, err := replay.Movements(ctx, log, replay.Span{To: view.AsOf, At: view.At}, moves, w.transaction)
	if err == nil {
		err = w.close(books)
	}
	if err != nil {
		return err
	}
	return w.out.Flush()
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(w.out, format, args...) }

type posting struct {
	account   string
	amount    events.Decimal
	commodity string
}

func (w *writer) transaction(m *replay.Movement) {
	fund := w.funds.of(string(m.Fund))
	item := plain(string(m.Item))
	var postings []posting
	pair := func(debit, credit string, amount events.Decimal, commodity string) {
		postings = append(postings, posting{debit, amount, commodity}, posting{credit, amount.Neg(), commodity})
	}
	if m.Assets.Sign() != 0 {
		other := counterpartOf(m.Item) + ":" + fund + ":" + item
		if m.Item == replay.Contributions && m.Source != "" || m.HeldAs != "" {
			other += ":" + w.sources.of(m.Source)
		}
		pair("Assets:"+fund, other, events.Decimal(m.Assets), w.currency)
	}
	if m.Liability.Sign() != 0 {
		pair("Expenses:"+fund+":Liability:"+item, "Liabilities:"+fund, events.Decimal(m.Liability), w.currency)
	}
	if m.Units.Sign() != 0 {
		pair(w.holder(m.Fund, m.Member), "Equity:"+fund+":Issued", events.Decimal(m.Units), w.unit(m.Fund))
	}
	for _, p := range postings {
		w.open(p.account)
	}
	description := string(m.Item)
	if m.Reversal {
		description += ", reversed"
	}
	if m.Seq != 0 {
		description += fmt.Sprint(", event ", m.Seq)
	}
	w.last = max(w.last, m.Date)
	if w.dialect == Beancount {
		description = `"` + description + `"`
	}
	w.printf("\n%v * %s\n", m.Date, description)
	for _, p := range postings {
		w.printf("  %s  %v %s\n", p.account, p.amount, p.commodity)
	}
}

func (w *writer) holder(fund events.FundID, member events.MemberID) string {
	account := "Equity:" + w.funds.of(string(fund)) + ":Members:" + w.members.of(string(member))
	if !w.opened[account] && !strings.HasSuffix(account, ":"+string(member)) {
		w.printf("\n; %s is member %+q\n", account, member)
	}
	return account
}

// open declares an account at its first use. It gives the earliest date, because a
// late event may use the account on an earlier day.
func (w *writer) open(account string) {
	switch {
	case w.opened[account]:
	case w.dialect == Beancount:
		w.printf("\n%v open %s\n", events.MinDate, account)
	default:
		w.printf("\naccount %s\n", account)
	}
	w.opened[account] = true
}

// unit returns the name of a fund's commodity. Beancount allows at most 24 capitals and digits.
func (w *writer) unit(fund events.FundID) string {
	name := fmt.Sprintf("U-%.17s", strings.ToUpper(w.funds.of(string(fund))))
	name = w.commodities.claim(string(fund), strings.TrimRight(name, "-"))
	if w.dialect != Ledger {
		return name
	}
	name = `"` + name + `"`
	if !w.opened[name] { // hledger's strict mode wants each commodity declared
		w.printf("\ncommodity %s\n", name)
	}
	w.opened[name] = true
	return name
}

func (w *writer) close(books *projections.State) error {
	values, err := books.Values("")
	if err != nil {
		return err
	}
	holdings, err := books.Holdings("", "")
	if err != nil {
		return err
	}
	positions, err := books.Liabilities("")
	if err != nil {
		return err
	}
	plan := books.Plan()
	accumulates := func(id events.FundID) bool {
		fund, _ := plan.Fund(id)
		return fund.Method == events.Accumulation
	}
	w.printf("\n")
	for _, v := range values {
		switch {
		case !accumulates(v.Fund): // its unit value is one payment, and not what a unit is worth
		case w.dialect == Beancount:
			w.printf("%v price %s %v %s\n", v.Date, w.unit(v.Fund), v.UnitValue, w.currency)
		default:
			w.printf("P %v %s %v %s\n", v.Date, w.unit(v.Fund), v.UnitValue, w.currency)
		}
	}
	var balances []posting
	for _, p := range positions {
		fund := w.funds.of(string(p.Fund))
		w.last = max(w.last, p.Date)
		balances = append(balances, posting{"Assets:" + fund, events.Decimal(p.Assets), w.currency})
		if !accumulates(p.Fund) {
			balances = append(balances, posting{"Liabilities:" + fund, events.Decimal(p.Liability.Neg()), w.currency})
		}
	}
	for _, h := range holdings {
		balances = append(balances, posting{w.holder(h.Fund, h.Member), events.Decimal(h.Units), w.unit(h.Fund)})
	}
	for _, b := range balances {
		w.open(b.account)
	}
	if w.dialect == Ledger && len(balances) > 0 {
		w.printf("\n%v * the ledger's balances\n", w.last)
	}
	for _, b := range balances {
		if w.dialect == Beancount { // beancount checks a balance at the start of its day, so use the next
			w.printf("%v balance %s %v ~ 0 %s\n", w.last+1, b.account, b.amount, b.commodity)
		} else {
			w.printf("  %s  0 %s = %v %[2]s\n", b.account, b.commodity, b.amount)
		}
	}
	return nil
}
