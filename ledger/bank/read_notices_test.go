package bank_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/ledger/bank"
)

// returnFile is a NACHA file of one entry, which answers the trace 011000010000042.
func returnFile(transaction string, cents int, addenda string) string {
	debits, credits := 0, cents
	if transaction == "26" {
		debits, credits = cents, 0
	}
	sums := fmt.Sprintf("0001100001%012d%012d", debits, credits)
	var file strings.Builder
	for _, record := range []string{
		"101 011000015 2313801042603040600A094101",
		"5200Example Plan                        1234567890PPDPENSION         260302   1231380100000001",
		fmt.Sprintf("6%s01100001500123            %010d0042           Payee                   1231380100000009", transaction, cents),
		fmt.Sprintf("%-79s231380100000009", addenda),
		"8200000002" + sums + "1234567890",
		"900000100000100000002" + sums,
	} {
		fmt.Fprintf(&file, "%-94s\n", record)
	}
	return file.String()
}

func returned(code string) string { return returnFile("21", 123456, "799"+code+"011000010000042") }

func TestWhatAReturnAsksFor(t *testing.T) {
	for code, want := range map[string]string{
		"R02": "new-details|unpaid=true",
		"R14": "hold|unpaid=true",
		"R15": "death|unpaid=true",
		"R18": "resend|unpaid=true",
		"R24": "review|unpaid=true",
		"R68": "review|unpaid=false",
		"R97": "review|unpaid=true",
	} {
		report := read(t, returned(code))
		wantLines(t, outline(report)+warnings(report), "011000010000042|"+code+"|1234.56|"+want+"\n[]")
	}
	wantLines(t, outline(read(t, returnFile("26", 5, "799R02011000010000042"))), "011000010000042|R02|0.05|review|unpaid=false")

	notice := read(t, returnFile("31", 5, "799R15011000010000042260214")).Notices[0]
	wantLines(t, fmt.Sprint(notice.DiedOn, notice.Date, notice.Line, " ", notice.Account), "2026-02-14 2026-03-04 3 00123")
}

func TestChangesInAnySpacing(t *testing.T) {
	before := bank.Account{Routing: "231380104", Number: "00123", Savings: true}
	for change, want := range map[string]string{
		"C01 0099-1":                       "update 231380104 0099-1 true",
		"C02 121042882":                    "update 121042882 00123 true",
		"C03 121042882   555":              "update 121042882 555 true",
		"C03 121042882 555":                "update 121042882 555 true",
		"C05 22":                           "update 231380104 00123 false",
		"C06 555                 22":       "update 231380104 555 false",
		"C07 121042882555              32": "update 121042882 555 true",
		"C07 1210428821234567890123456722": "update 121042882 12345678901234567 false",
		"C03 121042883   555":              "review 231380104 00123 true",
		"C05 52":                           "review 231380104 00123 true",
		"C01 ":                             "review 231380104 00123 true",
		"C04 Another Name":                 "review 231380104 00123 true",
	} {
		code, data, _ := strings.Cut(change, " ")
		notice := read(t, returnFile("21", 0, "798"+code+"011000010000042      23138010"+data)).Notices[0]
		after := notice.Correct(before)
		if got := fmt.Sprintf("%s %s %s %t", notice.Action, after.Routing, after.Number, after.Savings); got != want || notice.Unpaid {
			t.Errorf("%s gives %s, want %s", change, got, want)
		}
	}
}

func TestNACHAHoweverItIsFramed(t *testing.T) {
	file := returned("R02")
	accented := strings.Replace(file, "Payee", "Pay\xe9e", 1)
	for _, framed := range []string{
		strings.ReplaceAll(file, "\n", "\r\n") + "\x1a",
		strings.ReplaceAll(file, "\n", ""),
		strings.ReplaceAll(accented, "\n", ""),
		"\ufeff\n" + file,
		strings.Replace(file, " 011000015 ", "011000015  ", 1),
	} {
		report := read(t, framed)
		wantLines(t, outline(report)+warnings(report), outline(read(t, file))+"[]")
	}
}

func TestDamagedNACHA(t *testing.T) {
	lines := strings.SplitAfter(returned("R02"), "\n")
	_, err := tryRead(strings.Join(lines[:3], ""))
	wantMention(t, err, "file:3: the addenda record")
	_, err = tryRead(strings.Replace(returned("R02"), "0000123456", "00001234.6", 1))
	wantMention(t, err, "file:3: the entry's transaction code or amount cannot be read")
	wantMention(t, warnings(read(t, strings.Join(lines[:4], ""))), "cut short")
	wantMention(t, warnings(read(t, strings.Replace(returned("R02"), "0000123456", "0000123457", 1))),
		"file:5: the batch does not add up: its total of credits is 1234.56, and its entries give 1234.57")
}

func statusReport(file, batch string) string {
	if batch != "" {
		batch = "<OrgnlPmtInfAndSts><OrgnlPmtInfId>B1</OrgnlPmtInfId>" + batch + "</OrgnlPmtInfAndSts>"
	}
	return `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.002.001.10"><CstmrPmtStsRpt>` +
		"<OrgnlGrpInfAndSts><OrgnlMsgId>M1</OrgnlMsgId>" + file + "</OrgnlGrpInfAndSts>" + batch + "</CstmrPmtStsRpt></Document>"
}

func because(code string) string { return "<StsRsnInf><Rsn><Cd>" + code + "</Cd></Rsn></StsRsnInf>" }

func payment(id, status string) string {
	return "<TxInfAndSts><OrgnlEndToEndId>" + id + "</OrgnlEndToEndId>" + status +
		`<OrgnlTxRef><Amt><InstdAmt Ccy="EUR">7.5</InstdAmt></Amt></OrgnlTxRef></TxInfAndSts>`
}

func TestStatusesAtEachLevel(t *testing.T) {
	const fileRejected, batchRejected, rejected = "<GrpSts>RJCT</GrpSts>", "<PmtInfSts>RJCT</PmtInfSts>", "<TxSts>RJCT</TxSts>"
	for _, c := range []struct{ file, batch, want, warning string }{
		{"<GrpSts>ACCP</GrpSts>", payment("E1", "") + payment("E2", rejected+because("AC04")), "E2|AC04|7.50|new-details|unpaid=true", "[]"},
		{"<GrpSts>PART</GrpSts>", payment("E1", rejected+because("MD07")), "E1|MD07|7.50|death|unpaid=true", "[]"},
		{fileRejected + because("FF01"), "", "|FF01||resend|unpaid=true", "[]"},
		{fileRejected + because("DU01"), "", "|DU01||review|unpaid=false", "[]"},
		{fileRejected, batchRejected + because("AM04"), "|AM04||resend|unpaid=true", "[]"},
		{"", batchRejected + because("AC04"), "|AC04||review|unpaid=true", "[]"}, // the payer's own account
		{"", batchRejected + because("AM04") + payment("E1", ""), "E1|AM04|7.50|resend|unpaid=true", "[]"},
		{"", "<OrgnlNbOfTxs>2</OrgnlNbOfTxs>" + batchRejected + payment("E1", ""), "E1|RJCT|7.50|review|unpaid=true", "only 1 of its 2"},
		{"<GrpSts>PART</GrpSts>", "", "", "only partly accepted"},
		{"", payment("E1", "<TxSts>RVNM</TxSts>"), "", "payment E1 has a name that does not match"},
		{"<GrpSts>PDNG</GrpSts>", "", "", "file M1 is pending"},
	} {
		report := read(t, statusReport(c.file, c.batch))
		wantLines(t, outline(report), c.want)
		wantMention(t, warnings(report), c.warning)
		for _, notice := range report.Notices {
			wantLines(t, notice.Order, "M1")
		}
	}
}
