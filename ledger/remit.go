package ledger

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/internal/netpay"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// A RemitRun asks for every posted payment to a person that is dated up to a day, and has not
// been sent, to be sent to arrive on that day.
type RemitRun struct {
	Date     events.Date       `json:"date"`
	Members  []events.MemberID `json:"members,omitzero"`   // or none for everyone
	ByCheque bool              `json:"by_cheque,omitzero"` // the office pays those members itself, so there is no file

	// TaxTable is a file of withholding tables for other years. The run keeps it in the log, for later runs.
	TaxTable []byte `json:"tax_table,omitzero"`
	// File says where the caller will write the bank's file, so that it can tell its own run after a crash.
	File   string `json:"file,omitzero"`
	DryRun bool   `json:"dry_run,omitzero"`
}

// Remit works out each person's net, and posts the run as one batch. However often it is called,
// and from however many processes, each payment is in one run. The caller then gets the bank's
// file from [Ledger.RemittanceFile], and calls [Ledger.MarkWritten] once that is safe.
//
// The register is nil if there is nothing to send, or if the run waits for approval.
func (l *Ledger) Remit(ctx context.Context, run RemitRun) (*Register, Receipt, error) {
	r := &request{instruction: instruction{Remit: &run}}
	receipt, err := l.submitOrTry(ctx, r, run.DryRun)
	switch {
	case err != nil || receipt.Waits():
		return nil, receipt, err
	case receipt.Repeated && receipt.First != 0:
		register, err := l.registerOf(ctx, receipt.First, false)
		return register, receipt, err
	default:
		return r.register, receipt, nil
	}
}

// centPlaces are those of both currencies that a payer can have.
const centPlaces = 2

// A remitter works out one run.
type remitter struct {
	*RemitRun
	books  *projections.State
	today  events.Date
	store  *payeeStore
	format bank.Format
	pay    netpay.Run

	header  events.Run
	credits int64 // in all runs so far
	total   events.Money
	records []*events.Record
	notices noticeList
}

func (c *commit) admitRemittance(r *request) (Receipt, error) {
	r.register = nil
	m, err := c.newRemitter(r.Remit)
	if err != nil {
		return Receipt{}, err
	}
	table, err := m.loadTables()
	if err == nil {
		err = m.workOut()
	}
	if err != nil {
		return Receipt{}, err
	}
	r.Batch = events.Batch{}
	if len(m.records) == 0 {
		receipt, err := c.addOrHold(r, nil, table)
		receipt.Notices = m.notices.all()
		return receipt, err
	}
	header := &events.Record{
		Seq:     c.head.Tree.Size() + 1,
		Event:   events.Event{Type: events.Remittance, Date: m.pay.Date, Amount: m.total, Memo: fmt.Sprintf("run %d", m.header.Number)},
		Payroll: &events.Payroll{Run: &m.header},
	}
	if err := m.checkOrder(c); err != nil {
		return Receipt{}, err
	}
	r.register = newRegister(m.store.payroll, header, m.records)
	need := m.approvalNeeded()
	if need != nil || r.approvedBy != "" {
		r.Batch.Events = m.forApprover(r.register)
	}
	receipt, err := c.addOrHold(r, need, slices.Concat([]*events.Record{header}, m.records, table))
	receipt.Notices = m.notices.all()
	r.register.By = r.caller.User
	r.register.Recorded = header.Recorded()
	return receipt, err
}

func (c *commit) newRemitter(run *RemitRun) (*remitter, error) {
	today := c.ledger.Today()
	books := c.head.State.Current(today)
	if err := run.check(books, today); err != nil {
		return nil, err
	}
	s, err := c.payees()
	if err != nil {
		return nil, err
	}
	m := &remitter{RemitRun: run, books: books, today: today, store: s, format: formatOf(books.Payer()), total: events.Money{}.Show(centPlaces)}
	m.pay = netpay.Run{Date: run.Date, Payer: books.Payer(), Payroll: s.payroll, Details: m.detailsOfDeceased, Books: books}
	if !run.ByCheque {
		m.pay.Date = m.format.BankingDayFrom(run.Date)
	}
	runs := s.payroll.Runs()
	m.header = events.Run{Number: len(runs) + 1, Payer: *books.Payer(), File: run.File, UpTo: run.Date, Chosen: run.Members != nil, ByCheque: run.ByCheque}
	m.header.ID = fmt.Sprintf("P%s-RUN%05d", m.pay.Date.Time().Format("20060102"), m.header.Number)
	for _, earlier := range runs {
		if earlier.ByCheque || earlier.Count == 0 {
			continue
		}
		m.credits += int64(earlier.Count)
		if events.NewDate(earlier.Recorded.Date()) == events.NewDate(c.now.UTC().Date()) {
			m.header.OfDay++
		}
	}
	return m, nil
}

func (run *RemitRun) check(books *projections.State, today events.Date) error {
	const largestTable = 256 << 10 // it must fit a stream message
	var c events.Checklist
	c.NeedAs(events.BadTerms, books.Payer() != nil, "payer",
		"missing; add a [payer] section to the plan, with fundledger amend, and give it from = DATE to send payments that are posted already")
	c.Need(run.Date >= events.MinDate, "date", "missing; give the day on which the money should arrive")
	c.Need(run.Date <= today+maxDaysAhead, "date", "more than %d days ahead; check the year, or remit nearer the day", maxDaysAhead)
	c.Need(!run.ByCheque || len(run.Members) > 0, "members", "missing; name those who are paid by cheque")
	c.Need(len(run.TaxTable) <= largestTable, "tax_table", "larger than 256 KiB; give only the withholding tables")
	c.Need(len(run.File) <= events.MaxMemoBytes, "file", "its path is longer than %d bytes; choose another", events.MaxMemoBytes)
	for _, member := range run.Members {
		if refusal, unknown := errors.AsType[*events.Refusal](books.CheckMember(member)); unknown {
			c.Add(refusal.Faults...)
		}
	}
	return c.Err()
}

// loadTables returns the event that keeps the run's own table, if that is new.
func (m *remitter) loadTables() (kept []*events.Record, err error) {
	m.pay.Tables = new(tax.Tables)
	earlier := m.store.payroll.TaxTables()
	for _, file := range earlier {
		if err := m.pay.Tables.Load("the tax table in the log", strings.NewReader(file)); err != nil {
			return nil, err
		}
	}
	if len(m.TaxTable) == 0 || len(earlier) > 0 && earlier[len(earlier)-1] == string(m.TaxTable) {
		return nil, nil
	}
	record := &events.Record{Event: events.Event{Type: events.TaxTable, Memo: "loads withholding tables"}, Opaque: string(m.TaxTable)}
	return []*events.Record{record}, m.pay.Tables.Load("tax table", bytes.NewReader(m.TaxTable))
}

func (m *remitter) isChosen(member events.MemberID) bool {
	return len(m.Members) == 0 || slices.Contains(m.Members, member)
}

func (m *remitter) workOut() error {
	all, notices := m.store.payroll.Unsent(m.books, m.Date, m.ByCheque)
	m.pay.Expect(all)
	for _, notice := range notices {
		if m.isChosen(notice.Member) {
			m.notices.add(notice.Kind, notice.Member, "%s", notice.Message)
		}
	}
	m.records = make([]*events.Record, 0, len(all))
	for i := range all {
		due := &all[i]
		if !m.isChosen(due.Member) {
			continue
		}
		err := m.take(due)
		_, ownFault := errors.AsType[netpay.Problem](err)
		switch {
		case ownFault || errors.Is(err, errUnreadable) || errors.Is(err, errNoAccount):
			m.notices.add(projections.Held, due.Member, "is left out, and %v stays owed: %v", due.Total(), err)
		case errors.Is(err, tax.ErrNoTable):
			return events.Refuse(events.Faultf(events.OutsideTable, "", "%v", err))
		case err != nil:
			return err
		}
	}
	m.noteDate()
	return nil
}

func (m *remitter) noteDate() {
	if len(m.records) == 0 || m.ByCheque {
		return
	}
	if m.pay.Date != m.Date {
		m.notices.add(projections.Deferred, "", "banks are closed on %v, so the money is to arrive on %v", m.Date, m.pay.Date)
	}
	if m.pay.Date < m.today {
		m.notices.add(projections.Deferred, "", "%v is in the past, so the bank will pay on its next day, or may refuse the file", m.pay.Date)
	}
}

var errNoAccount = errors.New("there are no bank details that will do")

// take adds one person's payments to the run, all or none.
func (m *remitter) take(due *projections.Unsent) error {
	details := &m.store.inHand
	*details = payee.Details{}
	digest, hasDetails := m.store.payroll.Details(due.Member)
	if hasDetails {
		if err := m.store.openInto(details, due.Member, digest); err != nil {
			return err
		}
	}
	if !hasDetails && !m.ByCheque && due.Total().Sign() > 0 {
		return fmt.Errorf("%w; give them with fundledger payee import", errNoAccount)
	}
	disbursals, err := m.pay.Disburse(due, details)
	if err != nil {
		return err
	}
	bad, err := m.store.badAccounts(m.books, due.Member)
	if err != nil {
		return err
	}
	var buffer [4]events.Money
	nets := buffer[:0]
	for i := range disbursals {
		var totals projections.PayrollTotals
		totals.Add(&disbursals[i])
		nets = append(nets, totals.Net.Show(centPlaces))
		if m.ByCheque || totals.Net.Sign() == 0 {
			continue
		}
		credit := creditOf(due.Member, details, disbursals[i].Rollover, totals.Net)
		if err := cmp.Or(m.format.CheckCredit(credit), checkNotRefused(bad, credit.Account)); err != nil {
			return fmt.Errorf("%w; %s%w", errNoAccount, rolloverPrefix(&disbursals[i]), err)
		}
	}
	m.noteRequiredDistribution(due, details)
	for i := range disbursals {
		disbursals[i].Details = digest
		m.add(due.Member, &disbursals[i], nets[i])
	}
	return nil
}

// noteRequiredDistribution warns of a lump sum that is taxed as one that could be rolled over, at an age when some of it may not be.
func (m *remitter) noteRequiredDistribution(due *projections.Unsent, details *payee.Details) {
	mayBeRequired := func(p projections.UnsentPayment) bool {
		return p.Kind == projections.PaysLumpSum && p.Deceased == "" && p.RequiredFrom != 0 && m.pay.Date.Time().Year() >= p.RequiredFrom
	}
	if m.pay.Payer.Withholding == events.USFederal && !details.NotEligible && slices.ContainsFunc(due.Payments, mayBeRequired) {
		m.notices.add(projections.Doubtful, due.Member,
			"is of an age for required minimum distributions, which cannot be rolled over and bear 10%%, not 20%%; for those, import not_rollover_eligible before the run")
	}
}

func rolloverPrefix(d *events.Disbursal) string {
	if d.Rollover {
		return "for the rollover, "
	}
	return ""
}

func (m *remitter) add(member events.MemberID, d *events.Disbursal, net events.Money) {
	switch {
	case net.Sign() == 0 && len(d.Parts) > 0:
		m.notices.add(projections.Held, member, "tax and deductions take the whole gross, so nothing is sent")
	case net.Sign() == 0:
	case m.format == bank.NACHA && !m.ByCheque:
		m.header.Count++
		d.Reference = bank.Trace(m.header.Payer.Routing, m.credits+int64(m.header.Count))
	default:
		m.header.Count++
		d.Reference = fmt.Sprintf("%s-%07d", m.header.ID, m.header.Count)
	}
	m.total = m.total.Add(net)
	m.records = append(m.records, &events.Record{
		Event:   events.Event{Type: events.BankPayment, Date: m.pay.Date, Member: member, Amount: net},
		Payroll: &events.Payroll{Payment: d},
	})
}

// detailsOfDeceased serves for the after-tax money of an account that pays a survivor.
func (m *remitter) detailsOfDeceased(member events.MemberID) (*payee.Details, error) {
	details, err := m.store.present(member)
	if errors.Is(err, errUnreadable) {
		err = fmt.Errorf("member %s: %w", member, err)
	}
	return details, err
}

// creditOf puts the member's id in place of a name that the file cannot carry, since a bank pays by the account.
func creditOf(member events.MemberID, d *payee.Details, rollover bool, amount events.Money) bank.Credit {
	credit := bank.Credit{Member: member, Name: d.Name, Address: d.Address, Account: d.Account, Amount: amount}
	if rollover {
		credit = bank.Credit{Member: member, Name: cmp.Or(d.RolloverName, d.Name), Account: d.RolloverAccount, Amount: amount}
	}
	if !bank.CanSpell(credit.Name) {
		credit.Name = string(member)
	}
	return credit
}

// checkOrder refuses a run whose file could not be written, while nothing is posted. Each credit
// has been checked, so one stands for all in the check of the file's header.
func (m *remitter) checkOrder(c *commit) error {
	if m.ByCheque || m.header.Count == 0 {
		return nil
	}
	first := m.records[slices.IndexFunc(m.records, func(r *events.Record) bool { return r.Payroll.Payment.Reference != "" })]
	credit, err := m.store.creditFor(first)
	if err != nil {
		return err
	}
	_, err = orderOf(&m.header, m.pay.Date, c.now, []bank.Credit{credit}).Check()
	if err == nil && m.format == bank.NACHA && m.total.Cmp(largestNACHAFile) > 0 {
		err = errors.New("the payments are more than one file can hold; send some of them first, with an earlier date or with --member")
	}
	if err != nil {
		return events.Refuse(events.Faultf(events.OverLimit, "", "%v", err))
	}
	return nil
}

var largestNACHAFile, _ = events.ParseMoney("9999999999.99")

func (m *remitter) approvalNeeded() *events.Office {
	need := &events.Office{Events: len(m.records), Total: m.total}
	if needsApproval(m.books, events.Remittances) {
		need.Why = append(need.Why, events.Remittances)
	}
	if rules := m.books.Plan().Approval; rules != nil && rules.Over.Given() && m.total.Cmp(rules.Over) > 0 {
		need.Why = append(need.Why, events.OverAmount)
	}
	if need.Why == nil {
		return nil
	}
	return need
}

// forApprover returns the run as events that say all that an approval is for. They leave out the
// references, which another run may take meanwhile.
func (m *remitter) forApprover(register *Register) []events.Event {
	shown := make([]events.Event, len(m.records))
	for i, record := range m.records {
		row := &register.Rows[i]
		memo := fmt.Sprintf("gross %v, withheld %v, deductions %v", row.Gross, row.Federal.Add(row.OtherTax), row.Deductions)
		if row.Previous.Given() {
			memo += fmt.Sprintf("; last time %v", row.Previous)
		}
		if row.Note != "" {
			memo += "; " + row.Note
		}
		shown[i] = events.Event{Type: events.BankPayment, Member: record.Member, Amount: record.Amount, Memo: memo, Ref: record.Payroll.Payment.Details.String()}
	}
	return shown
}
