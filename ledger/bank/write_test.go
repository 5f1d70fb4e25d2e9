package bank_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/moov-io/ach"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

const payerRouting = "011000015"

func orderOf(format bank.Format, credits ...bank.Credit) *bank.Order {
	return &bank.Order{
		Format: format,
		Payer: bank.Payer{
			Name: "Example Plan", CompanyID: "1234567890",
			Account: bank.Account{Routing: payerRouting, IBAN: "DE89370400440532013000"},
		},
		Date:    date("2026-03-02"),
		Created: time.Date(2026, 2, 26, 9, 5, 0, 0, time.UTC),
		ID:      "PLAN-00000007",
		OfDay:   1,
		Credits: slices.Values(credits),
	}
}

// credit can be written in any format.
func credit(n int64, name, amount string) bank.Credit {
	return bank.Credit{
		Reference: bank.Trace(payerRouting, n),
		Member:    events.MemberID(fmt.Sprintf("%04d", n)),
		Name:      name,
		Account:   bank.Account{Routing: "231380104", Number: "00123", Savings: n%2 == 0, IBAN: "NL91ABNA0417164300"},
		Amount:    money(amount),
	}
}

func write(t *testing.T, order *bank.Order) (string, bank.Totals) {
	t.Helper()
	var file strings.Builder
	totals, err := order.Write(&file)
	if err != nil {
		t.Fatal(err)
	}
	return file.String(), totals
}

// awkwardNames has what each name becomes in NACHA and in SEPA.
var awkwardNames = [][3]string{
	{"O’Name & <Co> \"x\"", `O'Name & <Co> "x"`, "O'Name + Co x"},
	{"Line\r\n622 Break\x00", "Line 622 Break", "Line 622 Break"},
	{"Žółć Straße Øre", "Zolc Strasse Ore", "Zolc Strasse Ore"},
	{"Йордан Ψάρι", "Yordan Psari", "Yordan Psari"},
	{"</Nm>]]><!-- e\u0301\u202e", "</Nm>]]><!-- e", "/Nm -- e"},
	{strings.Repeat("ß", 50), strings.Repeat("s", 22), strings.Repeat("s", 70)},
}

func awkwardCredits() (credits []bank.Credit) {
	for i, names := range awkwardNames {
		c := credit(int64(i+1), names[0], "10.5")
		c.Address = bank.Address{Street: names[0], Town: names[0], Postcode: names[0], Region: names[0], Country: "nl"}
		c.Account.BIC = []string{"", "ABNANL2A"}[i%2]
		credits = append(credits, c)
	}
	return credits
}

// A ledger must be able to write an old file again, so these bytes may never change.
func TestNACHAByteForByte(t *testing.T) {
	file, totals := write(t, orderOf(bank.NACHA, credit(1, "First Payee", "1234.5"), credit(2, "Second Payee", "0.07")))
	want := "" +
		"101 01100001512345678902602260905B094101                       Example Plan           00000007\n" +
		"5220Example Plan                        1234567890PPDPENSION         260302   1011000010000001\n" +
		"62223138010400123            00001234500001           First Payee             0011000010000001\n" +
		"63223138010400123            00000000070002           Second Payee            0011000010000002\n" +
		"822000000200462760200000000000000000001234571234567890                         011000010000001\n" +
		"9000001000001000000020046276020000000000000000000123457                                       \n" +
		strings.Repeat(strings.Repeat("9", 94)+"\n", 4)
	if file != want {
		t.Errorf("got:\n%swant:\n%s", file, want)
	}
	wantLines(t, fmt.Sprint(totals), "{2 1234.57 0046276020}")
}

func TestSEPAByteForByte(t *testing.T) {
	paid := credit(1, "First Payee", "1234.5")
	paid.Address = bank.Address{Street: "Dam 1", Town: "Amsterdam", Country: "NL"}
	file, totals := write(t, orderOf(bank.SEPA, paid))
	const want = `<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09">
 <CstmrCdtTrfInitn>
  <GrpHdr>
   <MsgId>PLAN-00000007</MsgId>
   <CreDtTm>2026-02-26T09:05:00Z</CreDtTm>
   <NbOfTxs>1</NbOfTxs>
   <CtrlSum>1234.50</CtrlSum>
   <InitgPty><Nm>Example Plan</Nm></InitgPty>
  </GrpHdr>
  <PmtInf>
   <PmtInfId>PLAN-00000007</PmtInfId>
   <PmtMtd>TRF</PmtMtd>
   <BtchBookg>true</BtchBookg>
   <NbOfTxs>1</NbOfTxs>
   <CtrlSum>1234.50</CtrlSum>
   <PmtTpInf><SvcLvl><Cd>SEPA</Cd></SvcLvl></PmtTpInf>
   <ReqdExctnDt><Dt>2026-03-02</Dt></ReqdExctnDt>
   <Dbtr><Nm>Example Plan</Nm></Dbtr>
   <DbtrAcct><Id><IBAN>DE89370400440532013000</IBAN></Id></DbtrAcct>
   <DbtrAgt><FinInstnId><Othr><Id>NOTPROVIDED</Id></Othr></FinInstnId></DbtrAgt>
   <ChrgBr>SLEV</ChrgBr>
   <CdtTrfTxInf>
    <PmtId><EndToEndId>011000010000001</EndToEndId></PmtId>
    <Amt><InstdAmt Ccy="EUR">1234.50</InstdAmt></Amt>
    <Cdtr>
     <Nm>First Payee</Nm>
     <PstlAdr>
      <StrtNm>Dam 1</StrtNm>
      <TwnNm>Amsterdam</TwnNm>
      <Ctry>NL</Ctry>
     </PstlAdr>
    </Cdtr>
    <CdtrAcct><Id><IBAN>NL91ABNA0417164300</IBAN></Id></CdtrAcct>
    <Purp><Cd>PENS</Cd></Purp>
    <RmtInf><Ustrd>PENSION</Ustrd></RmtInf>
   </CdtTrfTxInf>
  </PmtInf>
 </CstmrCdtTrfInitn>
</Document>
`
	if file != want {
		t.Errorf("got:\n%s", file)
	}
	wantLines(t, fmt.Sprint(totals), "{1 1234.50 }")
}

// readByMoov also checks the blocks, which that library does not.
func readByMoov(t *testing.T, text string) ach.File {
	t.Helper()
	file, err := ach.NewReader(strings.NewReader(text)).Read()
	if err := errors.Join(err, file.Validate()); err != nil {
		t.Fatal(err)
	}
	records := 0
	for line := range strings.Lines(text) {
		records++
		if len(strings.TrimRight(line, "\r\n")) != 94 {
			t.Fatalf("not 94 bytes: %q", line)
		}
	}
	if records != 10*file.Control.BlockCount {
		t.Errorf("%d records in %d blocks", records, file.Control.BlockCount)
	}
	return file
}

func TestAnotherLibraryAcceptsNACHA(t *testing.T) {
	for _, count := range []int{1, 5, 6, 7, 16, 500} { // 500 overflow the hash
		var credits []bank.Credit
		for n := range count {
			credits = append(credits, credit(int64(n+1), "Payee", "100.01"))
		}
		order := orderOf(bank.NACHA, credits...)
		order.CRLF = count%2 == 0
		text, totals := write(t, order)
		control := readByMoov(t, text).Control
		if control.TotalCreditEntryDollarAmountInFile != count*10001 || fmt.Sprintf("%010d", control.EntryHash) != totals.Hash {
			t.Errorf("%d credits: %+v against %v", count, control, totals)
		}
	}
}

func TestTracesThatComeRoundStartABatch(t *testing.T) {
	text, _ := write(t, orderOf(bank.NACHA, credit(9_999_999, "A", "1"), credit(10_000_000, "B", "2"), credit(10_000_001, "C", "3")))
	batches := readByMoov(t, text).Batches
	if len(batches) != 2 || batches[1].GetEntries()[0].TraceNumber != "011000010000001" {
		t.Errorf("got:\n%s", text)
	}
}

func TestNamesStayText(t *testing.T) {
	nacha, _ := write(t, orderOf(bank.NACHA, awkwardCredits()...))
	entries := readByMoov(t, nacha).Batches[0].GetEntries()
	sepa, _ := write(t, orderOf(bank.SEPA, awkwardCredits()...))
	var document struct {
		Names []string `xml:"CstmrCdtTrfInitn>PmtInf>CdtTrfTxInf>Cdtr>Nm"`
	}
	if err := xml.Unmarshal([]byte(sepa), &document); err != nil {
		t.Fatal(err)
	}
	for i, names := range awkwardNames {
		wantLines(t, entries[i].IndividualName, names[1])
		wantLines(t, document.Names[i], names[2])
	}
}

func TestSEPAPassesItsSchemas(t *testing.T) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	for _, format := range []bank.Format{bank.SEPA, bank.SEPA03} {
		for _, bic := range []string{"", "COBADEFFXXX"} {
			order := orderOf(format, append(awkwardCredits(), credit(9, "Most", "999999999.99"))...)
			order.Payer.Account.BIC = bic
			order.Payer.Name = awkwardNames[0][0]
			order.Description = awkwardNames[4][0]
			order.CRLF = bic == ""
			text, _ := write(t, order)
			lint := exec.CommandContext(t.Context(), "xmllint", "--noout", "--nonet", "--schema", shared(t, "iso20022/xsd/"+string(format)+".xsd"), "-")
			lint.Stdin = strings.NewReader(text)
			if said, err := lint.CombinedOutput(); err != nil {
				t.Errorf("%s: %v\n%s", format, err, said)
			}
		}
	}
}

func TestAFaultyOrderWritesNothing(t *testing.T) {
	for _, c := range []struct {
		format bank.Format
		spoil  func(*bank.Order, *bank.Credit)
		want   string
	}{
		{bank.NACHA, func(o *bank.Order, _ *bank.Credit) { o.Date = date("2026-02-16") }, "use 2026-02-13 or 2026-02-17"},
		{bank.NACHA, func(o *bank.Order, _ *bank.Credit) { o.OfDay = 36 }, "up to 36"},
		{bank.NACHA, func(o *bank.Order, _ *bank.Credit) { o.Payer.CompanyID = "12345678901" }, "the payer's company_id"},
		{bank.NACHA, func(_ *bank.Order, c *bank.Credit) { c.Amount = money("100000000") }, "0.01 to 99999999.99"},
		{bank.NACHA, func(_ *bank.Order, c *bank.Credit) { c.Amount = money("1.005") }, "whole number of cents"},
		{bank.NACHA, func(_ *bank.Order, c *bank.Credit) { c.Account.Number = "" }, "to 0002: account: missing"},
		{bank.NACHA, func(_ *bank.Order, c *bank.Credit) { c.Reference = "999999990000002" }, "a trace number is"},
		{bank.SEPA, func(_ *bank.Order, c *bank.Credit) { c.Amount = money("0") }, "amount"},
		{bank.SEPA, func(_ *bank.Order, c *bank.Credit) { c.Name = "王" }, "name"},
		{bank.SEPA, func(_ *bank.Order, c *bank.Credit) { c.Reference = "a<b" }, "up to 35"},
		{bank.SEPA, func(_ *bank.Order, c *bank.Credit) { c.Account.IBAN = "SA0380000000608010167519" }, "no SEPA transfers"},
		{bank.SEPA, func(o *bank.Order, _ *bank.Credit) { o.ID = "" }, "the order's id"},
		{bank.MT940, func(*bank.Order, *bank.Credit) {}, "use nacha"},
	} {
		credits := []bank.Credit{credit(1, "A", "1"), credit(2, "B", "2")}
		order := orderOf(c.format, credits...)
		c.spoil(order, &credits[1])
		var file bytes.Buffer
		_, err := order.Write(&file)
		wantMention(t, err, c.want)
		if file.Len() > 0 {
			t.Errorf("%s: something was written", c.want)
		}
	}
	_, err := orderOf(bank.NACHA).Check()
	wantMention(t, err, "at least one")
	_, err = orderOf(bank.NACHA, slices.Repeat([]bank.Credit{credit(1, "A", "99999999.99")}, 101)...).Check()
	wantMention(t, err, "more than one file can hold")
}

func TestAFailedWriteIsReported(t *testing.T) {
	closed, file := io.Pipe()
	closed.CloseWithError(io.ErrShortWrite)
	if _, err := orderOf(bank.SEPA, credit(1, "A", "1")).Write(file); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWrite100000(b *testing.B) {
	var credits []bank.Credit
	for n := range int64(100_000) {
		credits = append(credits, credit(n+1, "Payee With A Name", "1234.56"))
	}
	for _, format := range []bank.Format{bank.NACHA, bank.SEPA} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				must(orderOf(format, credits...).Write(io.Discard))
			}
		})
	}
}
