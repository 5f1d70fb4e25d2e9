package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/vault"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/projections"
)

// Details are stored before the event that names them is posted, and removed after the event
// that erases them. So a crash can leave only a record too many, which the next use removes.

func (f folder) payees() string { return filepath.Join(string(f), "payees") }

func (l *Ledger) payeeKeyFile() string {
	return cmp.Or(l.options.PayeeKeyFile, filepath.Join(string(l.folder), "payee.key"))
}

// payeeCache is what a process remembers of the payee store. The write lock guards it.
type payeeCache struct {
	records *vault.Set // nil until the file has been read
	behind  bool       // events from the stream have changed or erased details
	read    streamPlace
}

// A payeeStore is the store, as one holder of the write lock uses it.
type payeeStore struct {
	*payeeCache
	ctx     context.Context
	ledger  *Ledger
	payroll *projections.Payroll
	key     *vault.Key // nil until it is unlocked
	fetched bool
	inHand  payee.Details // the one person's that a run is working on
}

// openPayees reads the store, and removes from it what the log has erased.
func (l *Ledger) openPayees(ctx context.Context, payroll *projections.Payroll) (*payeeStore, error) {
	s := &payeeStore{payeeCache: &l.payees, ctx: ctx, ledger: l, payroll: payroll}
	if s.records == nil {
		records, err := l.folder.readPayees()
		if err != nil {
			return nil, err
		}
		s.records = new(vault.Set)
		s.records.Add(records)
	}
	if s.records.Remove(s.isErased) {
		return s, s.save()
	}
	return s, nil
}

func (f folder) readPayees() ([]vault.Record, error) {
	data, err := os.ReadFile(f.payees())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	records, err := vault.Decode(data)
	if errors.Is(err, vault.ErrDamaged) {
		err = fmt.Errorf("the payee store %s is damaged or has been tampered with: %w; %s", f.payees(), err, cureForPayees)
	}
	return records, err
}

const cureForPayees = "run fundledger payee restore BACKUP, or on a cluster remove the file so that it is fetched again"

// isErased is false while the erasure is only part of a commit, which may yet be dropped.
func (s *payeeStore) isErased(r vault.Record) bool {
	erasure := s.payroll.Erased(r.Member)
	return erasure > r.After && erasure <= s.ledger.head.Load().Tree.Size()
}

func (s *payeeStore) save() error {
	// What a killed save left behind may hold details that have since been erased.
	leftovers, _ := filepath.Glob(filepath.Join(string(s.ledger.folder), "payees-*.tmp"))
	for _, path := range leftovers {
		_ = os.Remove(path)
	}
	err := store.WriteFileVia(s.ledger.folder.payees(), "payees-*.tmp", vault.Encode(s.records.Records))
	if err != nil {
		*s.payeeCache = payeeCache{} // so that the next use reads what the disk has
		return fmt.Errorf("%w: the payee store: %w; free some space or mend the disk", ErrUnavailable, err)
	}
	return nil
}

// put stores new records here, and on a cluster where the other nodes will find them.
func (s *payeeStore) put(records []vault.Record) error {
	if err := s.share(records); err != nil {
		return err
	}
	s.records.Add(records)
	return s.save()
}

// find returns a record, or nil if neither this node nor the cluster has it.
func (s *payeeStore) find(digest events.Digest) (*vault.Record, error) {
	if record := s.records.Find(digest); record != nil || s.fetched {
		return record, nil
	}
	if err := s.fetch(); err != nil {
		return nil, err
	}
	return s.records.Find(digest), nil
}

var errNoKey = errors.New("there is no payee key")

// unlock reads the key. It must be that of the present details, unless those are given up.
func (s *payeeStore) unlock(startAfresh bool) error {
	path := s.ledger.payeeKeyFile()
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w at %s; name its file with --payee-key, or if it is lost for good import everyone again with --new-key", errNoKey, path)
	}
	if err != nil {
		return fmt.Errorf("the payee key: %s; check --payee-key", err.Error())
	}
	s.key, err = vault.ParseKey(text)
	if err != nil {
		return fmt.Errorf("%s is %w; put a copy of the key back", path, err)
	}
	if startAfresh {
		return nil
	}
	return s.checkKey(path)
}

// checkKey refuses a key that opens none of the present details.
func (s *payeeStore) checkKey(path string) error {
	isPresent := func(r vault.Record) bool {
		digest, _ := s.payroll.Details(r.Member)
		return digest == r.Digest
	}
	opens := func(r vault.Record) bool { return r.Key == s.key.ID() && isPresent(r) }
	if slices.ContainsFunc(s.records.Records, opens) {
		return nil
	}
	if err := s.fetch(); err != nil {
		return err
	}
	if !slices.ContainsFunc(s.records.Records, opens) && slices.ContainsFunc(s.records.Records, isPresent) {
		return fmt.Errorf("%s is not the key of this ledger's payees; name the right file with --payee-key", path)
	}
	return nil
}

func (l *Ledger) makePayeeKey() error {
	path := l.payeeKeyFile()
	aside := path + "." + rand.Text() + ".tmp"
	defer func() { _ = os.Remove(aside) }() // the key has its own name by then
	err := store.WriteFile(aside, vault.NewSecret())
	if err == nil {
		err = store.Place(aside, path)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) { // a node that shares the file may have been first
		return fmt.Errorf("the payee key could not be made: %s; check --payee-key", err.Error())
	}
	return nil
}

// errUnreadable reports details that are not there to be read, which is no sign that the others are wrong.
var errUnreadable = errors.New("cannot be read")

// open decrypts one version of a person's details.
func (s *payeeStore) open(member events.MemberID, digest events.Digest) (*payee.Details, error) {
	details := new(payee.Details)
	return details, s.openInto(details, member, digest)
}

// openInto is open for a caller who reads many, one at a time.
func (s *payeeStore) openInto(details *payee.Details, member events.MemberID, digest events.Digest) error {
	record, err := s.find(digest)
	if err == nil && record != nil && s.key == nil {
		err = s.unlock(false)
	}
	switch {
	case err != nil:
		return err
	case record == nil:
		return fmt.Errorf("the details %w, since the payee store lacks them; import them again, or run fundledger payee restore BACKUP", errUnreadable)
	case record.Key != s.key.ID():
		return fmt.Errorf("the details %w, since they are under another key; import them again", errUnreadable)
	}
	text, err := s.key.Open(record)
	if err != nil || record.Member != member {
		return fmt.Errorf("the payee store has been tampered with at the details of %s: %w; %s", member, vault.ErrTampered, cureForPayees)
	}
	return details.UnmarshalBinary(text)
}

// present returns a person's details, which are empty if there are none.
func (s *payeeStore) present(member events.MemberID) (*payee.Details, error) {
	digest, has := s.payroll.Details(member)
	if !has {
		return new(payee.Details), nil
	}
	return s.open(member, digest)
}

// verifyPayees holds the store against the log. The log stands without the store or its key, so
// the lack of either is no fault. The caller must hold the write lock.
func (l *Ledger) verifyPayees(ctx context.Context, namesPayees bool) error {
	if !exists(l.folder.payees()) && !namesPayees {
		return nil
	}
	l.payees = payeeCache{}
	s, err := l.presentPayees(ctx)
	if err != nil || len(s.payroll.Payees()) == 0 {
		return err
	}
	if err := s.reconcile(); err != nil {
		return err
	}
	if len(s.records.Records) == 0 {
		l.warn(errors.New("the log names payees, and this folder has no payee store; run fundledger payee restore BACKUP, or import them again"))
		return nil
	}
	for _, member := range s.payroll.Payees() {
		if digest, _ := s.payroll.Details(member); s.records.Find(digest) == nil {
			return fmt.Errorf("the payee store lacks the present details of %s, so it is an old copy or has been tampered with; import them again, or %s",
				member, cureForPayees)
		}
	}
	return s.verifyRecords()
}

func (s *payeeStore) verifyRecords() error {
	err := s.unlock(false)
	if errors.Is(err, errNoKey) {
		s.ledger.warn(fmt.Errorf("the payees' details were not held against their digests, since %w at %s", errNoKey, s.ledger.payeeKeyFile()))
		return nil
	}
	for i := 0; err == nil && i < len(s.records.Records); i++ {
		if r := &s.records.Records[i]; r.Key == s.key.ID() {
			_, err = s.open(r.Member, r.Digest)
		}
	}
	return err
}

// RestorePayees adds the payee details in a backup to the store, and replaces a store that is
// damaged. Whatever the log has erased stays erased.
func (l *Ledger) RestorePayees(ctx context.Context, backup string) error {
	return l.exclusively(ctx, func() error {
		records, _, err := payeesIn(backup)
		if err == nil && records == nil {
			err = fmt.Errorf("%s has no payee store; try a later backup", backup)
		}
		if err == nil {
			err = cmp.Or(l.catchUpToRead(ctx), l.folder.restorePayees(records))
		}
		if err != nil {
			return err
		}
		l.payees = payeeCache{}
		return l.sharePayees(ctx)
	})
}

// payeesIn returns the records in a backup, and where its log ends.
func payeesIn(backup string) (records []vault.Record, logSize int64, err error) {
	file, err := os.Open(backup)
	if err != nil {
		return nil, 0, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, 0, err
	}
	records, logSize, err = vault.FromBackup(file, info.Size())
	if err != nil {
		return nil, 0, fmt.Errorf("its payee store: %w", err)
	}
	return records, logSize, nil
}

// restorePayees puts a backup's records first, so that they replace any that were tampered with.
func (f folder) restorePayees(records []vault.Record) error {
	if records == nil {
		return nil
	}
	had, err := f.readPayees()
	if err != nil && !errors.Is(err, vault.ErrDamaged) {
		return err
	}
	var all vault.Set
	all.Add(records)
	all.Add(had)
	return store.WriteFileVia(f.payees(), "payees-*.tmp", vault.Encode(all.Records))
}

// takePayeesFrom moves the store out of a copy of a backup, which leaves only its log.
func (f folder) takePayeesFrom(copied string) error {
	records, logSize, err := payeesIn(copied)
	if err != nil || records == nil {
		return err
	}
	file, err := os.OpenFile(copied, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.restorePayees(records), file.Truncate(logSize), file.Sync(), file.Close())
}

// appendPayees ends a backup with the store, if there is one.
func (l *Ledger) appendPayees(ctx context.Context, w io.Writer) error {
	var encoded []byte
	err := l.exclusively(ctx, func() error {
		if !exists(l.folder.payees()) {
			return nil
		}
		s, err := l.presentPayees(ctx)
		if err == nil {
			err = s.fetch() // another node may have details that wait for approval
		}
		if err == nil {
			encoded = vault.Encode(s.records.Records)
		}
		return err
	})
	if err != nil || encoded == nil {
		return err
	}
	return vault.AppendToBackup(w, encoded)
}

// errOnlyPayees marks a failed verification in which only the payee store is at fault.
var errOnlyPayees = errors.New("the log is sound")
