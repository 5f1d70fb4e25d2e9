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
	"github.com/fundledger/fundledger/ledger/internal/vault"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// A PayeeImport sets some people's details, all or none.
type PayeeImport struct {
	Payees []payee.Update `json:"payees"`
	File   string         `json:"file,omitzero"` // for naming faults

	Replace bool `json:"replace,omitzero"` // clear whatever an update does not set
	NewKey  bool `json:"new_key,omitzero"` // the key is lost, so go on under another
	DryRun  bool `json:"dry_run,omitzero"`
}

// A payeeChange is what the log is told of an update. One that waits for approval is stored in
// the log, so it holds no details.
type payeeChange struct {
	Member events.MemberID `json:"member"`
	Was    events.Digest   `json:"was"`
	Is     events.Digest   `json:"is"`
	Parts  []payee.Part    `json:"parts"`
	Cause  string          `json:"cause,omitzero"`
}

// ImportPayees stores details in the payee store, and posts a payee event for each person whose
// details change. The others count as skipped, so a retry is safe.
func (l *Ledger) ImportPayees(ctx context.Context, in PayeeImport) (Receipt, error) {
	return l.submitOrTry(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		return c.importPayees(r, &in, "")
	}}, in.DryRun)
}

func (c *commit) importPayees(r *request, in *PayeeImport, cause string) (Receipt, error) {
	s, err := c.payees()
	if err != nil {
		return Receipt{}, err
	}
	work := payeeUpdates{PayeeImport: in, books: c.head.State, store: s, lines: map[events.MemberID]*payee.Update{}}
	hadKey := exists(c.ledger.payeeKeyFile())
	if err := s.unlock(in.NewKey); err != nil && (hadKey || !in.NewKey && len(s.payroll.Payees()) > 0) {
		return Receipt{}, err
	}
	for i := range in.Payees {
		if err := work.take(&in.Payees[i], cause); err != nil {
			return Receipt{}, err
		}
	}
	if err := work.refusal.Err(); err != nil {
		return Receipt{}, err
	}
	if len(work.changes) > 0 && !c.dryRun {
		if err := work.seal(); err != nil {
			return Receipt{}, err
		}
	}
	r.Payees = work.changes
	r.Batch.File = in.File
	receipt, err := c.postPayees(r)
	receipt.Skipped = len(in.Payees) - len(work.changes)
	receipt.Notices = work.notices.all()
	if !hadKey && s.key != nil {
		receipt.Notices = append(receipt.Notices, c.ledger.noticeOfNewKey())
	}
	return receipt, err
}

func (l *Ledger) noticeOfNewKey() projections.Notice {
	message := fmt.Sprintf("made the payee key %s; no backup has it, and the details cannot be read without it, so keep a copy", l.payeeKeyFile())
	if l.options.PayeeKeyFile == "" {
		message += "; to keep it apart from the store, move it out of the data folder and name it with --payee-key"
	}
	return projections.Notice{Kind: projections.Incomplete, Message: message}
}

// payeeUpdates is the work of one import.
type payeeUpdates struct {
	*PayeeImport
	books *projections.State
	store *payeeStore
	lines map[events.MemberID]*payee.Update

	changes []payeeChange
	details [][]byte // of each change
	refusal events.Refusal
	notices noticeList
}

func (w *payeeUpdates) refuse(u *payee.Update, faults ...events.Fault) {
	for _, fault := range faults {
		fault.File = w.File
		fault.Line = u.Line
		w.refusal.Add(fault)
	}
}

func (w *payeeUpdates) take(u *payee.Update, cause string) error {
	if !w.checkMember(u) {
		return nil
	}
	was, err := w.store.present(u.Member)
	unreadable := errors.Is(err, errUnreadable) || w.NewKey && errors.Is(err, errNoKey)
	if unreadable {
		was = new(payee.Details)
	} else if err != nil {
		return err
	}
	kept := *was
	if w.Replace {
		kept = payee.Details{}
	}
	is, faults := u.Apply(kept)
	w.refuse(u, faults...)
	// The bank itself may correct an account back again.
	if faults == nil && !unreadable && cause == "" {
		if err := w.keepGoodAccounts(u.Member, was, &is); err != nil {
			return err
		}
	}
	parts := is.ChangesFrom(was)
	if faults != nil || parts == nil {
		return nil
	}
	w.warnOfGaps(u.Member, &is)
	change := payeeChange{Member: u.Member, Parts: parts, Cause: cause}
	change.Was, _ = w.store.payroll.Details(u.Member)
	text, _ := is.AppendBinary(nil)
	w.details = append(w.details, text)
	w.changes = append(w.changes, change)
	return nil
}

// seal encrypts and stores the new details, making the ledger's first key if need be.
func (w *payeeUpdates) seal() error {
	if w.store.key == nil {
		if err := cmp.Or(w.store.ledger.makePayeeKey(), w.store.unlock(w.NewKey)); err != nil {
			return err
		}
	}
	records := make([]vault.Record, len(w.changes))
	for i := range w.changes {
		records[i] = w.store.key.Seal(w.changes[i].Member, w.books.Size(), w.details[i])
		w.changes[i].Is = records[i].Digest
	}
	return w.store.put(records)
}

func (w *payeeUpdates) checkMember(u *payee.Update) bool {
	refusal, unknown := errors.AsType[*events.Refusal](w.books.CheckMember(u.Member))
	earlier := w.lines[u.Member]
	switch {
	case u.Member == "":
		w.refuse(u, events.Faultf(events.Malformed, "member", "missing; every payee needs one"))
	case u.Member == events.ForfeitureAccount:
		w.refuse(u, events.Faultf(events.Malformed, "member", "%s is the plan's own account, and no payee; leave it out", u.Member))
	case unknown:
		w.refuse(u, refusal.Faults...)
	case earlier != nil:
		fault := events.Faultf(events.Malformed, "member", "is on line %d too; give each payee one row", earlier.Line)
		fault.Value = string(u.Member)
		w.refuse(u, fault)
	default:
		w.lines[u.Member] = u
		return true
	}
	return false
}

// warnOfGaps says now what would otherwise come to light only on pay day.
func (w *payeeUpdates) warnOfGaps(member events.MemberID, d *payee.Details) {
	payer := w.books.Payer()
	if payer == nil {
		return
	}
	if payer.Withholding == events.USFederal && d.LacksTaxID() {
		w.notices.add(projections.Incomplete, member,
			"has no tax_id of nine digits, so tax is withheld as for a single person with no adjustments, whatever the elections say")
	} else if payer.Withholding == events.USFederal && d.TaxID == "" && (d.Election != tax.Election{Extra: d.Election.Extra}) {
		w.notices.add(projections.Incomplete, member, "has no tax_id on file, and the elections are followed; if the payee has given none, import tax_id as none")
	}
	if err := formatOf(payer).CheckCredit(creditOf(member, d, false, oneCent)); err != nil {
		w.notices.add(projections.Incomplete, member, "cannot be paid through the bank yet; %v", err)
	} else if !bank.CanSpell(d.Name) {
		w.notices.add(projections.Incomplete, member, "has no name that a bank's file can carry, so it will have the member's id; give one in Latin letters")
	}
	if payer.IBAN != "" && len(d.Address.Country) > 2 {
		w.notices.add(projections.Incomplete, member, "the bank's file will have no address until the country is given as two letters, such as DE")
	}
}

var oneCent, _ = events.ParseMoney("0.01")

// postPayees posts a request's changes, or holds them for a second person.
func (c *commit) postPayees(r *request) (Receipt, error) {
	var records []*events.Record
	var need *events.Office
	r.Batch.Events = nil
	for _, change := range r.Payees {
		names := make([]string, len(change.Parts))
		for i, part := range change.Parts {
			names[i] = string(part)
		}
		ofBank := slices.Contains(change.Parts, payee.Bank)
		records = append(records, &events.Record{
			Event:   events.Event{Type: events.Payee, Member: change.Member, Memo: "sets " + strings.Join(names, ", "), Reason: change.Cause},
			Payroll: &events.Payroll{Payee: &events.PayeeChange{Details: change.Is, Bank: ofBank}},
		})
		if ofBank && need == nil && needsApproval(c.head.State, events.BankDetails) {
			need = &events.Office{Why: []events.Ground{events.BankDetails}, Events: len(r.Payees), Total: events.Money{}.Show(c.head.State.Plan().MoneyPlaces)}
		}
	}
	if need != nil || r.approvedBy != "" {
		for _, record := range records {
			shown := record.Event
			shown.Ref = record.Payroll.Payee.Details.String() // so that the approval is for these very details
			r.Batch.Events = append(r.Batch.Events, shown)
		}
	}
	return c.addOrHold(r, need, records)
}

// admitApprovedPayees posts changes that have waited, unless the details that they rest on have changed.
func (c *commit) admitApprovedPayees(r *request) (Receipt, error) {
	s, err := c.payees()
	if err != nil {
		return Receipt{}, err
	}
	for _, change := range r.Payees {
		record, err := s.find(change.Is)
		if err != nil {
			return Receipt{}, err
		}
		if present, _ := s.payroll.Details(change.Member); present != change.Was || record == nil {
			return Receipt{}, events.Refuse(events.Faultf(events.StaleRequest, "",
				"the details of %s have been changed or erased since request %d; reject it, and import them again", change.Member, r.heldAt))
		}
	}
	return c.postPayees(r)
}

// A Payee is one person's details, by column.
type Payee struct {
	Member  events.MemberID   `json:"member"`
	Details map[string]string `json:"details"`
	Problem string            `json:"problem,omitzero"` // why they cannot be read
}

// A PayeeQuery picks payees.
type PayeeQuery struct {
	Member   events.MemberID `json:"member,omitzero"`
	Request  events.Seq      `json:"request,omitzero"` // show the details that this request would set
	Unmasked bool            `json:"unmasked,omitzero"`
}

// Payees returns people's details, in order. The ledger itself checks nobody's right to see them unmasked.
func (l *Ledger) Payees(ctx context.Context, q PayeeQuery) (payees []Payee, err error) {
	err = l.withPayroll(ctx, func(books *projections.State, payroll *projections.Payroll) error {
		versions, err := q.versions(l, books, payroll)
		if err != nil {
			return err
		}
		s, err := l.openPayees(ctx, payroll)
		if err != nil {
			return err
		}
		for _, version := range versions {
			row := Payee{Member: version.Member, Details: map[string]string{}}
			switch details, err := s.open(version.Member, version.Is); {
			case errors.Is(err, errUnreadable):
				row.Problem = err.Error()
			case err != nil:
				return err
			default:
				row.Details = details.Values(!q.Unmasked)
			}
			payees = append(payees, row)
		}
		return nil
	})
	return payees, err
}

func (q *PayeeQuery) versions(l *Ledger, books *projections.State, payroll *projections.Payroll) (versions []payeeChange, err error) {
	if err := books.CheckMember(q.Member); err != nil {
		return nil, err
	}
	if q.Request == 0 {
		for _, member := range payroll.Payees() {
			digest, _ := payroll.Details(member)
			versions = append(versions, payeeChange{Member: member, Is: digest})
		}
	} else {
		if _, waits := waiting(books, q.Request); !waits {
			return nil, events.Refuse(events.Faultf(events.NotWaiting, "", "no request %d is waiting; see fundledger approvals", q.Request))
		}
		held, err := unpack(l, q.Request)
		if err != nil {
			return nil, err
		}
		versions = held.Payees
	}
	return slices.DeleteFunc(versions, func(v payeeChange) bool { return q.Member != "" && v.Member != q.Member }), nil
}

// ErasePayee removes every version of a person's details from the store, on every node. The log
// only gains an event, so each figure and proof stands. Backups that were made before still hold them.
func (l *Ledger) ErasePayee(ctx context.Context, member events.MemberID, reason string) (Receipt, error) {
	check := events.Event{Type: events.Hold, Date: events.MinDate, Member: member, Reason: reason} // for the limits of these two
	if err := events.Refuse(check.Check()...).Err(); err != nil {
		return Receipt{}, err
	}
	receipt, err := l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) { return c.erasePayee(r, member, reason) }})
	if err != nil {
		return receipt, err
	}
	if err := l.exclusively(ctx, func() error { return l.sharePayees(ctx) }); err != nil {
		return receipt, fmt.Errorf("the erasure is posted, but the details are still stored, so erase them again: %w", err)
	}
	return receipt, nil
}

func (c *commit) erasePayee(r *request, member events.MemberID, reason string) (Receipt, error) {
	if err := c.head.State.CheckMember(member); err != nil {
		return Receipt{}, err
	}
	s, err := c.payees()
	if err == nil {
		err = s.fetch()
	}
	if err != nil {
		return Receipt{}, err
	}
	_, has := s.payroll.Details(member)
	if !has && !slices.ContainsFunc(s.records.Records, func(r vault.Record) bool { return r.Member == member }) {
		return Receipt{Skipped: 1}, nil
	}
	runs := s.payroll.Runs()
	if last := s.payroll.Last(member).Run; last > 0 && last <= len(runs) && !runs[last-1].Written {
		return Receipt{}, events.Refuse(events.Faultf(events.WrongStatus, "",
			"the file of run %d has not been written, and needs these details; run fundledger remit --run %[1]d --file FILE first", last))
	}
	var notices noticeList
	for _, b := range s.payroll.Balances(c.head.State) {
		if owed := b.Unsent.Add(b.Returned); b.Member == member && owed.Sign() > 0 {
			notices.add(projections.Held, member, "is still owed %v, which cannot be sent until there are details again", owed)
		}
	}
	receipt, err := c.addOfficial(r, &events.Record{Event: events.Event{Type: events.PayeeErasure, Member: member, Reason: reason}})
	receipt.Notices = notices.all()
	return receipt, err
}
