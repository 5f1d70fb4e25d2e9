package ledger

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// payrollCache is the payroll as far as this process has followed it. The write lock guards it.
type payrollCache struct {
	payroll *projections.Payroll
	root    events.Hash // of the log where it stops
}

// followPayroll brings the payroll up to some books. It starts again if it had followed a commit that was then dropped.
func (l *Ledger) followPayroll(ctx context.Context, log replay.Log, head *replay.Head) (*projections.Payroll, error) {
	known := l.payroll
	l.payroll = payrollCache{}
	if known.payroll == nil || known.payroll.Size() > head.Tree.Size() || rootIn(log, known.payroll.Size()) != known.root {
		known.payroll = new(projections.Payroll)
	}
	if err := replay.FollowPayroll(ctx, log, head.State, known.payroll, head.Tree.Size(), nil); err != nil {
		return nil, err
	}
	l.payroll = payrollCache{known.payroll, head.Tree.Root()}
	return known.payroll, nil
}

func (c *commit) payroll() (*projections.Payroll, error) {
	return c.ledger.followPayroll(context.Background(), c.history, &c.head)
}

func (c *commit) payees() (*payeeStore, error) {
	payroll, err := c.payroll()
	if err != nil {
		return nil, err
	}
	return c.ledger.openPayees(context.Background(), payroll)
}

// presentPayees opens the store against the stored log. The caller must hold the write lock.
func (l *Ledger) presentPayees(ctx context.Context) (*payeeStore, error) {
	head, err := l.load(ctx)
	if err != nil {
		return nil, err
	}
	payroll, err := l.followPayroll(ctx, l.store, head)
	if err != nil {
		return nil, err
	}
	return l.openPayees(ctx, payroll)
}

// withPayroll runs work on the present books and payroll, while nothing writes.
func (l *Ledger) withPayroll(ctx context.Context, work func(*projections.State, *projections.Payroll) error) error {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
		return err
	}
	return l.exclusively(ctx, func() error {
		head := l.head.Load()
		payroll, err := l.followPayroll(ctx, l.store, head)
		if err != nil {
			return err
		}
		return work(head.State.Current(l.Today()), payroll)
	})
}

// admitPayroll admits an instruction whose events only the ledger makes.
func (c *commit) admitPayroll(r *request) (Receipt, error) {
	if r.Remit != nil {
		return c.admitRemittance(r)
	}
	return c.admitApprovedPayees(r)
}

func needsApproval(books *projections.State, ground events.Ground) bool {
	rules := books.Plan().Approval
	return rules != nil && slices.Contains(rules.Grounds, ground)
}

// addOrHold adds records to the commit, unless they need an approval that they do not have.
func (c *commit) addOrHold(r *request, need *events.Office, records []*events.Record) (receipt Receipt, err error) {
	switch {
	case len(records) == 0:
		return Receipt{}, nil
	case need == nil:
	case r.approvedBy != "":
		err = r.checkGrounds(need)
	case !c.dryRun:
		return c.holdForApproval(r, need, nil)
	}
	if err == nil {
		receipt, err = c.addOfficial(r, records...)
	}
	if need != nil && r.approvedBy == "" {
		receipt.Needs = need.Why
	}
	return receipt, err
}

func formatOf(payer *events.Payer) bank.Format {
	if payer.Routing != "" {
		return bank.NACHA
	}
	return cmp.Or(bank.Format(payer.Format), bank.SEPA)
}

func bankPayer(p *events.Payer) bank.Payer {
	return bank.Payer{
		Name: p.Name, Account: bank.Account{Routing: p.Routing, IBAN: p.IBAN, BIC: p.BIC}, CompanyID: p.CompanyID, Origin: p.Origin, BankName: p.BankName,
	}
}

// checkPayer refuses terms whose payer no bank would take.
func checkPayer(plan *events.Plan) error {
	if plan == nil || plan.Payer == nil || plan.Check() != nil { // admission lists those faults
		return nil
	}
	if err := formatOf(plan.Payer).CheckPayer(bankPayer(plan.Payer)); err != nil {
		key, problem, _ := strings.Cut(err.Error(), ": ")
		return events.Refuse(events.Faultf(events.BadTerms, "payer."+key, "%s", problem))
	}
	return nil
}

// screenForPayroll checks a batch's payer, and warns of each reversal of a payment that the bank has been told to make.
func (c *commit) screenForPayroll(s *history.Screening) error {
	if s.Len() == 1 {
		if err := checkPayer(s.At(0).Plan); err != nil {
			return err
		}
	}
	var paid []*events.Record
	for _, target := range s.Targets {
		if target.Type.Has(events.PaysMember) && target.Member != "" {
			paid = append(paid, target)
		}
	}
	if paid == nil || c.head.State.Payer() == nil {
		return nil
	}
	payroll, err := c.payroll()
	if err != nil {
		return err
	}
	slices.SortFunc(paid, func(a, b *events.Record) int { return cmp.Compare(a.Seq, b.Seq) })
	var notices noticeList
	for _, target := range paid {
		if payroll.WasSent(target.Seq) {
			notices.add(projections.Payable, target.Member,
				"event %d has been sent to the bank; if the bank returns it, it is void, and otherwise it is set against this person's next payments", target.Seq)
		}
	}
	s.Notices = append(s.Notices, notices.all()...)
	return nil
}

// A noticeList keeps the first notices, and counts the rest.
type noticeList struct {
	kept    []projections.Notice
	omitted int
}

func (n *noticeList) add(kind projections.NoticeKind, member events.MemberID, format string, args ...any) {
	const most = 1000
	if len(n.kept) == most {
		n.omitted++
		return
	}
	n.kept = append(n.kept, projections.Notice{Kind: kind, Member: member, Message: fmt.Sprintf(format, args...)})
}

func (n *noticeList) all() []projections.Notice {
	if n.omitted == 0 {
		return n.kept
	}
	return append(n.kept, projections.Notice{Kind: projections.Omitted, Message: fmt.Sprintf("and %d more notices", n.omitted)})
}
