package ledger_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/internal/step"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/ledger/internal/vault"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/replay"

	"github.com/nats-io/nats-server/v2/server"
)

const payerPlan = `name = "Payroll"

[payer]
name = "Example Plan"
routing = "011000015"
company_id = "1234567890"
withholding = "us-federal"

[basis]
table = "sult"

[funds.pension]
method = "fixed"
start = 2025-01-01
hurdle = "4%"
retirement_age = 65

[funds.savings]
method = "accumulation"
start = 2025-01-01
`

var twoPensioners = []string{
	"member, date=2025-01-01, member=A, birth_date=1959-12-01",
	"member, date=2025-01-01, member=B, birth_date=1959-12-01",
	"opening, date=2025-01-01, fund=pension, amount=2000000",
	"opening, date=2025-01-01, fund=pension, member=A, amount=1200, form=joint-50, beneficiary=B",
	"opening, date=2025-01-01, fund=pension, member=B, amount=3000, form=life",
}

func day(t *testing.T, text string) events.Date {
	t.Helper()
	date, err := events.ParseDate(text)
	must(t, err)
	return date
}

// createPayroll makes a ledger of two pensioners who have bank details.
func createPayroll(t *testing.T, options ledger.Options) (*ledger.Ledger, string) {
	t.Helper()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, payerPlan), options)
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	post(t, l, rows(t, twoPensioners...))
	setDetails(t, l, "A", "name=Alma Zywicki, tax_id=900112222, routing=021000021, account=7700123456")
	setDetails(t, l, "B", "name=Bo Quist, tax_id=900113333, routing=021000021, account=7700654321")
	return l, dir
}

func setDetails(t *testing.T, l *ledger.Ledger, member events.MemberID, details string) {
	t.Helper()
	update := payee.Update{Member: member, Set: map[string]string{}}
	for pair := range strings.SplitSeq(details, ", ") {
		column, value, _ := strings.Cut(pair, "=")
		update.Set[column] = value
	}
	_, err := l.ImportPayees(t.Context(), ledger.PayeeImport{Payees: []payee.Update{update}})
	must(t, err)
}

// payAndRemit returns the register as "member gross withheld deductions net", with semicolons between rows.
func payAndRemit(t *testing.T, l *ledger.Ledger, date string) string {
	t.Helper()
	_, _, err := l.Pay(t.Context(), ledger.PayRun{Date: day(t, date)})
	must(t, err)
	register, _, err := l.Remit(t.Context(), ledger.RemitRun{Date: day(t, date)})
	must(t, err)
	if register == nil {
		return ""
	}
	var lines []string
	for _, row := range register.Rows {
		lines = append(lines, fmt.Sprint(row.Member, " ", row.Gross, " ", row.Federal.Add(row.OtherTax), " ", row.Deductions, " ", row.Net))
	}
	_, err = l.MarkWritten(t.Context(), register.Number)
	must(t, err)
	return strings.Join(lines, "; ")
}

func firstFile(t *testing.T, l *ledger.Ledger) string {
	t.Helper()
	order, err := l.RemittanceFile(t.Context(), 1)
	must(t, err)
	var file strings.Builder
	_, err = order.Write(&file)
	must(t, err)
	return file.String()
}

// taxForms returns them as "member code gross taxable withheld", with semicolons between.
func taxForms(t *testing.T, l *ledger.Ledger, year int) string {
	t.Helper()
	forms, err := l.TaxForms(t.Context(), year, 0)
	must(t, err)
	var lines []string
	for _, form := range forms {
		lines = append(lines, fmt.Sprint(form.Member, " ", form.Code, " ", form.Gross, " ", form.Taxable, " ", form.Withheld))
	}
	return strings.Join(lines, "; ")
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// The ages add up to 130, so 31,000 is spread over 310 payments. B's own pension bears 190.13 a month.
func TestTheTaxFreePartPassesToTheSurvivorAndEndsWithTheCost(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	setDetails(t, l, "A", "after_tax_cost=31000, after_tax_recovered=30750")
	setDetails(t, l, "B", "standing_deductions=health=50")
	payAndRemit(t, l, "2025-01-01")
	post(t, l, rows(t, "death, date=2025-01-15, member=A"))
	wantText(t, payAndRemit(t, l, "2025-02-01"), "B 3600.00 190.13 50.00 3359.87")
	wantText(t, payAndRemit(t, l, "2025-04-01"), "B 7200.00 380.26 100.00 6719.74")
	wantText(t, taxForms(t, l, 2025), "A 7 1200.00 1100.00 0.00; B 4 1800.00 1650.00 0.00; B 7 12000.00 12000.00 760.52")
}

// A quarter of the account is after-tax money, so a quarter of each payment is free of tax.
func TestLumpSumsShareTheAfterTaxMoney(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	post(t, l, rows(t,
		"member, date=2025-01-01, member=C, birth_date=1980-01-01, beneficiary=B",
		"contribution, date=2025-01-01, fund=savings, member=C, amount=40000",
		"disbursement, date=2025-01-01, fund=savings, member=C, units=8000",
		"strike, date=2025-01-01, fund=savings",
	))
	setDetails(t, l, "C", "name=Cy Xander, tax_id=900114444, routing=021000021, account=55, after_tax_cost=10000, not_rollover_eligible=yes")
	setDetails(t, l, "B", "rollover=90%, rollover_routing=011000015, rollover_account=66")
	wantText(t, payAndRemit(t, l, "2025-01-02"), "A 1200.00 0.00 0.00 1200.00; B 3000.00 190.13 0.00 2809.87; C 8000.00 600.00 0.00 7400.00")

	// Of the 32,000 that is left, 24,000 is taxable. The rollover of 28,800 takes all of that first.
	post(t, l, rows(t, "death, date=2025-01-10, member=C", "market_change, date=2025-01-10, fund=savings, amount=0", "strike, date=2025-01-10, fund=savings"))
	wantText(t, payAndRemit(t, l, "2025-01-13"), "B 28800.00 0.00 0.00 28800.00; B 3200.00 0.00 0.00 3200.00")
	wantText(t, taxForms(t, l, 2025),
		"A 7 1200.00 1200.00 0.00; B 4 3200.00 0.00 0.00; B 4G 28800.00 0.00 0.00; B 7 3000.00 3000.00 190.13; C 1 8000.00 6000.00 600.00")
}

func TestWithoutATaxIDElectionsCannotLowerTheTax(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	setDetails(t, l, "B", "filing_status=married")
	wantText(t, payAndRemit(t, l, "2025-01-01"), "A 1200.00 0.00 0.00 1200.00; B 3000.00 50.00 0.00 2950.00")
	setDetails(t, l, "B", "tax_id=")
	wantText(t, payAndRemit(t, l, "2025-02-01"), "A 1200.00 0.00 0.00 1200.00; B 3000.00 50.00 0.00 2950.00")
	for i, id := range []string{"none", "12-3", "000-00-0000"} {
		setDetails(t, l, "B", "tax_id="+id)
		wantText(t, payAndRemit(t, l, fmt.Sprintf("2025-0%d-01", 3+i)), "A 1200.00 0.00 0.00 1200.00; B 3000.00 190.13 0.00 2809.87")
	}
}

func TestARemittanceWithAKeyIsAnsweredAgain(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	keyed := l.As(ledger.Caller{Key: "january"})
	wantText(t, payAndRemit(t, l, "2025-01-01"), "A 1200.00 0.00 0.00 1200.00; B 3000.00 190.13 0.00 2809.87")
	_, _, err := l.Pay(t.Context(), ledger.PayRun{Date: day(t, "2025-02-01")})
	must(t, err)
	for _, repeated := range []bool{false, true} {
		register, receipt, err := keyed.Remit(t.Context(), ledger.RemitRun{Date: day(t, "2025-02-03")})
		must(t, err)
		if receipt.Repeated != repeated || register.Number != 2 || register.Net.String() != "4009.87" {
			t.Errorf("got %+v and %+v", register, receipt)
		}
	}
}

func storedRecords(t *testing.T, dir string) (records []vault.Record, members string) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, "payees"))
	must(t, err)
	records, err = vault.Decode(data)
	must(t, err)
	for _, record := range records {
		members += string(record.Member)
	}
	return records, members
}

func TestEveryNodeHasThePayeeStoreAndErasesFromIt(t *testing.T) {
	t.Parallel()
	serverDir := t.TempDir()
	options := ledger.Options{NATS: start(t, &server.Options{StoreDir: serverDir}).ClientURL(), PayeeKeyFile: filepath.Join(t.TempDir(), "key")}
	first, firstDir := createPayroll(t, options)
	join := func(options ledger.Options) (*ledger.Ledger, string) {
		dir := t.TempDir()
		l, err := ledger.Rebuild(t.Context(), dir, "", options)
		must(t, err)
		t.Cleanup(func() { must(t, l.Close()) })
		return l, dir
	}
	second, secondDir := join(options)
	keyless, keylessDir := join(ledger.Options{NATS: options.NATS})
	setDetails(t, second, "A", "account=8800123456")
	payAndRemit(t, first, "2025-01-01")
	wantText(t, firstFile(t, second), firstFile(t, first))
	if !strings.Contains(firstFile(t, first), "8800123456") {
		t.Error("the first node paid the old account")
	}
	_, err := keyless.ImportPayees(t.Context(), ledger.PayeeImport{Payees: []payee.Update{{Member: "A", Set: map[string]string{"name": "X"}}}})
	if err == nil || !strings.Contains(err.Error(), "there is no payee key") {
		t.Errorf("a node without the key imports: %v", err)
	}
	records, members := storedRecords(t, keylessDir)
	wantText(t, members, "ABA")

	_, err = keyless.ErasePayee(t.Context(), "A", "")
	must(t, err)
	for dir, l := range map[string]*ledger.Ledger{firstDir: first, secondDir: second, keylessDir: keyless} {
		_, err := l.Read(t.Context(), replay.View{})
		must(t, err)
		_, members := storedRecords(t, dir)
		wantText(t, members, "B")
	}
	for _, record := range records {
		encoded := vault.Encode([]vault.Record{record})
		sealed := encoded[len(encoded)-64 : len(encoded)-32]
		for _, dir := range []string{serverDir, firstDir, secondDir, keylessDir} {
			if anyFileHolds(t, dir, sealed) != (record.Member == "B") {
				t.Errorf("%s is wrong about the encrypted details of %s", dir, record.Member)
			}
		}
	}

	// Any node can fill the payee stream again.
	must(t, connectAsOperator(t, options.NATS).DeleteStream(t.Context(), stream.DefaultName+"_PAYEES"))
	_, err = keyless.Verify(t.Context())
	must(t, err)
	late, _ := join(options)
	wantText(t, payAndRemit(t, late, "2025-02-01"), "B 3000.00 190.13 0.00 2809.87")
}

func anyFileHolds(t *testing.T, dir string, wanted []byte) (found bool) {
	t.Helper()
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			data, _ := os.ReadFile(path) // the server may have just removed it
			found = found || bytes.Contains(data, wanted)
		}
		return nil
	}))
	return found
}

func TestARemittanceThatLosesARaceSendsNothing(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t), PayeeKeyFile: filepath.Join(t.TempDir(), "key")}
	rival, dir := createPayroll(t, options)
	_, _, err := rival.Pay(t.Context(), ledger.PayRun{Date: day(t, "2025-01-01")})
	must(t, err)
	var once sync.Once
	var rivals string
	loser := open(t, copyLog(t, dir, t.TempDir()), options.WithHook(func(kind step.Kind, work func() error) error {
		if kind == step.SendMessage {
			once.Do(func() { rivals = payAndRemit(t, rival, "2025-01-01") })
		}
		return work()
	}))
	register, receipt, err := loser.Remit(t.Context(), ledger.RemitRun{Date: day(t, "2025-01-01")})
	must(t, err)
	wantText(t, rivals, "A 1200.00 0.00 0.00 1200.00; B 3000.00 190.13 0.00 2809.87")
	if register != nil || receipt.Posted != 0 {
		t.Errorf("the loser sent %+v", register)
	}
	wantText(t, payAndRemit(t, loser, "2025-02-01"), rivals)
}

func TestAPayeeWhoseNameNoFileCanCarryIsPaid(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	setDetails(t, l, "A", "name=王小明, country=China")
	payAndRemit(t, l, "2025-01-01")
	if file := firstFile(t, l); !strings.Contains(file, "7700123456       0000120000A              A   ") {
		t.Errorf("got\n%s", file)
	}
}

func TestADamagedPayeeStoreDoesNotStopTheService(t *testing.T) {
	t.Parallel()
	l, dir := createPayroll(t, ledger.Options{})
	must(t, errors.Join(l.Close(), os.WriteFile(filepath.Join(dir, "payees"), []byte("damaged"), 0o600)))
	var warned warnings
	served, err := ledger.OpenToServe(t.Context(), dir, ledger.Options{Warn: warned.add})
	must(t, err)
	fails(t, warned.err(), vault.ErrDamaged, "payee restore")
	_, _, err = served.Remit(t.Context(), ledger.RemitRun{Date: day(t, "2025-01-01")})
	fails(t, errors.Join(err, served.Close()), vault.ErrDamaged, "payee restore")
}

// The checksum only finds accidents, so the forger here makes a new one.
func TestAForgedStoreIsCaught(t *testing.T) {
	t.Parallel()
	l, dir := createPayroll(t, ledger.Options{})
	setDetails(t, l, "A", "account=8800123456")
	_, _, err := l.Pay(t.Context(), ledger.PayRun{Date: day(t, "2025-01-01")})
	must(t, err)
	records, _ := storedRecords(t, dir)
	for _, other := range records[:2] { // A's old details, and B's
		other.Member, other.Digest = "A", records[2].Digest
		must(t, os.WriteFile(filepath.Join(dir, "payees"), vault.Encode([]vault.Record{records[1], other}), 0o600))
		_, err = l.Verify(t.Context())
		fails(t, err, vault.ErrTampered, "the details of A")
		_, _, err = l.Remit(t.Context(), ledger.RemitRun{Date: day(t, "2025-01-01")})
		fails(t, err, vault.ErrTampered, "the details of A")
	}
}

const payrollFixture = "rules-2-payroll.db.gz"

// TestPayrollHistory stores each type of the payroll's events.
func TestPayrollHistory(t *testing.T) {
	t.Parallel()
	l, dir := createPayroll(t, ledger.Options{User: "fixture"})
	setDetails(t, l, "B", "standing_deductions=health=50, tax_rate=2%, after_tax_cost=26000")
	payAndRemit(t, l, "2025-01-01")
	answers, _, err := l.PostBankNotices(t.Context(), []bank.Notice{
		{Reference: "011000010000001", Code: "R02", Action: bank.NewDetails, Unpaid: true},
		{Reference: "011000010000009", Code: "R03", Action: bank.NewDetails, Unpaid: true},
	}, false)
	must(t, err)
	wantText(t, fmt.Sprint(answers[0].Outcome, " ", answers[1].Outcome), "returned unmatched")
	tasks, err := l.BankTasks(t.Context())
	must(t, err)
	_, err = l.CloseBankTask(t.Context(), tasks[1].Seq, "not ours")
	must(t, err)
	table := "year,status,at_least,percent\n2024,single,0,0\n2024,single,1,9\n2024,married,0,0\n2024,married,1,9\n2024,head,0,0\n2024,head,1,9\n"
	_, _, err = l.Remit(t.Context(), ledger.RemitRun{Date: day(t, "2025-01-02"), TaxTable: []byte(table)})
	must(t, err)
	_, err = l.ErasePayee(t.Context(), "B", "asked")
	must(t, err)
	keepUnreleased(t, l, dir, payrollFixture)
}

// goOnPayroll has only the log, and none of the details. B's 2,900 bore 190.13 − 12.
func goOnPayroll(t *testing.T, l *ledger.Ledger) int {
	wantText(t, taxForms(t, l, 2025), "A 7 1200.00 1200.00 0.00; B 7 3000.00 2900.00 178.13")
	_, err := l.ImportPayees(t.Context(), ledger.PayeeImport{NewKey: true, Payees: []payee.Update{
		{Member: "A", Set: map[string]string{"name": "Alma Zywicki", "routing": "021000021", "account": "88"}},
	}})
	must(t, err)
	wantText(t, payAndRemit(t, l, "2025-01-03"), "A 1200.00 0.00 0.00 1200.00")
	return 4
}
