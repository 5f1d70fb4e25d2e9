package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A BankAnswer is what the ledger made of one of the bank's notices, for one payment.
type BankAnswer struct {
	Line      int             `json:"line,omitzero"`
	Reference string          `json:"reference"`
	Code      string          `json:"code"`
	Amount    events.Money    `json:"amount,omitzero"`
	Member    events.MemberID `json:"member,omitzero"`
	Outcome   Outcome         `json:"outcome"`
	Remedy    events.Remedy   `json:"remedy,omitzero"`
	Meaning   string          `json:"meaning"`
}

// An Outcome says what became of a bank's notice.
type Outcome string

// The outcomes.
const (
	PaymentReturned Outcome = "returned"  // its net is owed again
	DetailsChanged  Outcome = "changed"   // the payee's details are updated, or will be once that is approved
	LeftForReview   Outcome = "review"    // it is kept as a task
	Unmatched       Outcome = "unmatched" // it fits no payment, and is kept as a task
	PostedBefore    Outcome = "repeat"
)

// PostBankNotices posts returns, rejections and notices of change. A notice that fits no payment
// is kept as a task, so that none is lost. Posting the same notices again changes nothing.
//
// If changes of bank details need approval, the receipt has their request. The rest is posted at once.
func (l *Ledger) PostBankNotices(ctx context.Context, notices []bank.Notice, dryRun bool) (answers []BankAnswer, receipt Receipt, err error) {
	receipt, err = l.submitOrTry(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		m, err := c.newMatcher(notices)
		for i := 0; err == nil && i < len(notices); i++ {
			err = m.take(&notices[i])
		}
		if err != nil {
			return Receipt{}, err
		}
		answers = m.answers
		return m.post(c, r)
	}}, dryRun)
	return answers, receipt, err
}

// A matcher holds the bank's notices against what was sent.
type matcher struct {
	store *payeeStore
	today events.Date

	sent     map[string][]*events.Record // by reference, oldest first, since trace numbers come round
	ofRun    map[string][]*events.Record // by the run's id
	returned map[events.Seq]bool
	noted    map[noticeKey]bool

	answers []BankAnswer
	records []*events.Record
	updates []payee.Update
}

type noticeKey struct {
	reference, code, amount string
	payment                 events.Seq
}

func keyOfNotice(r *events.Record) noticeKey {
	return noticeKey{r.Payroll.Answer.Reference, r.Payroll.Answer.Code, r.Amount.Show(0).String(), r.Payroll.Answer.Payment}
}

func (c *commit) newMatcher(notices []bank.Notice) (*matcher, error) {
	s, err := c.payees()
	if err != nil {
		return nil, err
	}
	m := &matcher{
		store: s, today: c.today(), sent: map[string][]*events.Record{}, ofRun: map[string][]*events.Record{},
		returned: map[events.Seq]bool{}, noted: map[noticeKey]bool{},
	}
	named := map[string]bool{}
	for i := range notices {
		named[referenceOf(&notices[i])] = true
	}
	var run string
	for r, err := range replay.Events(context.Background(), c.history, 1) {
		if err != nil {
			return nil, err
		}
		switch r.Type {
		case events.Remittance:
			run = r.Payroll.Run.ID
		case events.BankPayment:
			if reference := r.Payroll.Payment.Reference; reference != "" && (named[reference] || named[run]) {
				payment := new(*r)
				m.sent[reference] = append(m.sent[reference], payment)
				m.ofRun[run] = append(m.ofRun[run], payment)
			}
		case events.BankReturn:
			m.returned[r.Payroll.Answer.Payment] = true
		case events.BankNotice:
			m.noted[keyOfNotice(r)] = true
		default:
		}
	}
	return m, nil
}

func referenceOf(n *bank.Notice) string { return cmp.Or(n.Reference, n.Order) }

func (m *matcher) take(n *bank.Notice) error {
	switch whole := m.ofRun[referenceOf(n)]; {
	case whole != nil && n.Unpaid:
		for _, payment := range whole {
			m.takeReturn(n, payment, events.SendAgain) // it says nothing of any payee
		}
		return nil
	case whole != nil:
		m.keep(n, nil, LeftForReview, n.Meaning+"; ask the bank whether the run was paid")
		return nil
	}
	payment, misfit, err := m.match(n)
	switch {
	case err != nil:
		return err
	case misfit != "":
		m.keep(n, payment, Unmatched, misfit+"; ask the bank about it")
	case n.Unpaid:
		m.takeReturn(n, payment, cmp.Or(remedies[n.Action], events.AwaitRelease))
	case n.Action == bank.Update:
		return m.takeChange(n, payment)
	default:
		m.keep(n, payment, LeftForReview, n.Meaning+"; look into it")
	}
	return nil
}

var remedies = map[bank.Action]events.Remedy{bank.NewDetails: events.NewAccount, bank.Death: events.ConfirmDeath, bank.Resend: events.SendAgain}

// match returns the payment that a notice is about, and any reason to doubt that it is.
func (m *matcher) match(n *bank.Notice) (payment *events.Record, misfit string, err error) {
	candidates := m.sent[n.Reference]
	if candidates == nil {
		return nil, "no payment was sent with this reference", nil
	}
	payment = candidates[len(candidates)-1]
	if n.Amount.Sign() != 0 && n.Amount.Cmp(payment.Amount) != 0 {
		return payment, fmt.Sprintf("it is for %v, and the payment with this reference was for %v", n.Amount, payment.Amount), nil
	}
	if n.Account == "" || n.Action == bank.Update { // some banks put the new account in a notice of change
		return payment, "", nil
	}
	used, err := m.accountOf(payment)
	if used != nil && bare(n.Account) != bare(used.Number) && bare(n.Account) != bare(used.IBAN) {
		misfit = "it names another account than the payment with this reference went to"
	}
	return payment, misfit, err
}

// bare drops what banks add to an account's number, or leave out of it.
func bare(account string) string {
	return strings.TrimLeft(strings.ToUpper(strings.NewReplacer("-", "", " ", "").Replace(account)), "0")
}

// accountOf returns where a payment went, or nil if those details are gone.
func (m *matcher) accountOf(payment *events.Record) (*bank.Account, error) {
	d := payment.Payroll.Payment
	details, err := m.store.open(payment.Member, d.Details)
	if errors.Is(err, errUnreadable) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return new(creditOf(payment.Member, details, d.Rollover, payment.Amount).Account), nil
}

func (m *matcher) takeReturn(n *bank.Notice, payment *events.Record, remedy events.Remedy) {
	record := m.recordOf(events.BankReturn, n, payment, remedy, n.Meaning)
	record.Amount = payment.Amount
	record.Payroll.Answer.Reference = payment.Payroll.Payment.Reference
	m.add(n, record, PaymentReturned, m.returned[payment.Seq])
	m.returned[payment.Seq] = true
}

// keep stores a notice for a person to look at.
func (m *matcher) keep(n *bank.Notice, payment *events.Record, outcome Outcome, why string) {
	record := m.recordOf(events.BankNotice, n, payment, events.ReviewByHand, why)
	m.add(n, record, outcome, m.noted[keyOfNotice(record)])
	m.noted[keyOfNotice(record)] = true
}

// takeChange corrects the account on file, if that is still the one that the payment went to.
func (m *matcher) takeChange(n *bank.Notice, payment *events.Record) error {
	record := m.recordOf(events.BankNotice, n, payment, events.DetailsUpdated, n.Meaning)
	if m.noted[keyOfNotice(record)] {
		m.add(n, record, DetailsChanged, true)
		return nil
	}
	used, err := m.accountOf(payment)
	if err != nil {
		return err
	}
	details, err := m.store.present(payment.Member)
	isGone := errors.Is(err, errUnreadable)
	if err != nil && !isGone {
		return err
	}
	if used == nil || isGone || payment.Payroll.Payment.Rollover || !isStill(details.Account, *used, n) {
		m.keep(n, payment, LeftForReview, n.Meaning+", but not for the account that is now on file; check the payee's details against the bank's file")
		return nil
	}
	at := slices.IndexFunc(m.updates, func(u payee.Update) bool { return u.Member == payment.Member })
	if at < 0 {
		at = len(m.updates)
		m.updates = append(m.updates, payee.Update{Member: payment.Member, Line: n.Line, Set: map[string]string{}})
	}
	setCorrections(m.updates[at].Set, n)
	m.add(n, record, DetailsChanged, false)
	m.noted[keyOfNotice(record)] = true
	return nil
}

// isStill reports whether the present account is the one that was used, give or take a correction by the bank.
func isStill(present, used bank.Account, n *bank.Notice) bool {
	corrected := n.Correct(used)
	sameBank := present.Routing == used.Routing || present.Routing == corrected.Routing
	sameNumber := present.Number == used.Number || present.Number == corrected.Number
	return sameBank && sameNumber
}

func setCorrections(set map[string]string, n *bank.Notice) {
	if n.Corrected.Routing != "" {
		set["routing"] = n.Corrected.Routing
	}
	if n.Corrected.Number != "" {
		set["account"] = n.Corrected.Number
	}
	if n.CorrectsType {
		set["account_type"] = "checking"
	}
	if n.CorrectsType && n.Corrected.Savings {
		set["account_type"] = "savings"
	}
}

// recordOf leaves out the bank's own words and the account, which may name a person.
func (m *matcher) recordOf(kind events.Type, n *bank.Notice, payment *events.Record, remedy events.Remedy, memo string) *events.Record {
	const longest = 35 // as in a pain.002 file
	answer := &events.BankResponse{
		Reference: fmt.Sprintf("%.*s", longest, referenceOf(n)), Code: fmt.Sprintf("%.*s", longest, n.Code), Remedy: remedy, Died: n.DiedOn,
	}
	record := &events.Record{Event: events.Event{Type: kind, Date: m.today, Amount: n.Amount, Memo: memo}, Payroll: &events.Payroll{Answer: answer}}
	if n.Date >= events.MinDate {
		record.Date = min(n.Date, m.today)
	}
	if n.DiedOn < events.MinDate || n.DiedOn > events.MaxDate {
		answer.Died = 0
	}
	if payment != nil {
		answer.Payment = payment.Seq
		record.Member = payment.Member
		record.Date = max(record.Date, payment.Date)
	}
	return record
}

func (m *matcher) add(n *bank.Notice, record *events.Record, outcome Outcome, isRepeat bool) {
	said := record.Payroll.Answer
	answer := BankAnswer{
		Line: n.Line, Reference: said.Reference, Code: said.Code, Amount: record.Amount, Member: record.Member,
		Outcome: outcome, Remedy: said.Remedy, Meaning: record.Memo,
	}
	if isRepeat {
		answer.Outcome = PostedBefore
		answer.Remedy = ""
	} else {
		m.records = append(m.records, record)
	}
	m.answers = append(m.answers, answer)
}

// post adds the changes of details and then the answers, as two batches of one commit.
func (m *matcher) post(c *commit, r *request) (Receipt, error) {
	var changed Receipt
	if m.updates != nil {
		var err error
		changed, err = c.importPayees(&request{caller: r.caller}, &PayeeImport{Payees: m.updates}, "the bank's notice of change")
		if err != nil {
			return Receipt{}, err
		}
	}
	receipt, err := c.addOrHold(r, nil, m.records)
	receipt.Posted += changed.Posted
	receipt.First = cmp.Or(changed.First, receipt.First)
	receipt.Skipped = len(m.answers) - len(m.records)
	receipt.Needs = changed.Needs
	receipt.Request = changed.Request
	return receipt, err
}

// BankTasks returns what the office has yet to do about the bank's answers, oldest first.
func (l *Ledger) BankTasks(ctx context.Context) (tasks []projections.BankTask, err error) {
	err = l.withPayroll(ctx, func(books *projections.State, payroll *projections.Payroll) error {
		tasks = payroll.Tasks(books)
		return nil
	})
	return tasks, err
}

// CloseBankTask ends a task that was left for review. Any other ends when its remedy is applied.
func (l *Ledger) CloseBankTask(ctx context.Context, seq events.Seq, reason string) (Receipt, error) {
	check := events.Event{Type: events.Reversal, Reverses: "-", Reason: reason} // for the limits of a reason
	if err := cmp.Or(needReason(reason), events.Refuse(check.Check()...).Err()); err != nil {
		return Receipt{}, err
	}
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		payroll, err := c.payroll()
		if err != nil {
			return Receipt{}, err
		}
		tasks := payroll.Tasks(c.head.State)
		at := slices.IndexFunc(tasks, func(t projections.BankTask) bool { return t.Seq == seq })
		switch {
		case at < 0:
			return Receipt{}, events.Refuse(events.Faultf(events.UnknownEvent, "", "no task %d is open; see fundledger bank tasks", seq))
		case tasks[at].Remedy != events.ReviewByHand:
			return Receipt{}, events.Refuse(events.Faultf(events.WrongStatus, "", "task %d is not closed by hand: %s", seq, tasks[at].Action))
		}
		return c.addOfficial(r, &events.Record{
			Event:   events.Event{Type: events.TaskClosed, Member: tasks[at].Member, Memo: fmt.Sprintf("closes task %d", seq), Reason: reason},
			Payroll: &events.Payroll{Ends: seq},
		})
	}})
}
