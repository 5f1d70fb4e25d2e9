package bank_test

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger/bank"
)

const camt = `<?xml version="1.0" encoding="ISO-8859-1"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt>
<Stmt><Acct><Id><IBAN>DE89370400440532013000</IBAN></Id></Acct>
<Bal><Tp><CdOrPrtry><Cd>OPAV</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">1</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>
<Bal><Tp><CdOrPrtry><Cd>PRCD</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">100</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">100.5</Amt><CdtDbtInd>DBIT</CdtDbtInd></Bal>
<Ntry><Amt Ccy="EUR">300.50</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts><BookgDt><DtTm>2026-03-02T23:30:00-05:00</DtTm></BookgDt>
<NtryDtls><Btch><PmtInfId>RUN-1</PmtInfId></Btch>
<TxDtls><Refs><EndToEndId>E1</EndToEndId></Refs><Amt Ccy="EUR">100</Amt></TxDtls>
<TxDtls><Refs><EndToEndId>E2</EndToEndId></Refs><AmtDtls><TxAmt><Amt Ccy="EUR">200.50</Amt></TxAmt></AmtDtls></TxDtls></NtryDtls></Ntry>
<Ntry><Amt Ccy="EUR">9</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts><Cd>PDNG</Cd></Sts></Ntry>
<Ntry><Amt Ccy="EUR">100</Amt><CdtDbtInd>CRDT</CdtDbtInd><RvslInd>true</RvslInd><Sts>BOOK</Sts><ValDt><Dt>2026-03-04</Dt></ValDt>
<NtryDtls><TxDtls><Refs><EndToEndId>E1</EndToEndId></Refs><RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf></TxDtls></NtryDtls></Ntry>
</Stmt></BkToCstmrStmt></Document>`

func TestCamt053(t *testing.T) {
	prefixed := regexp.MustCompile(`<(/?)([A-Z])`).ReplaceAllString(camt, "<${1}n:$2")
	for _, text := range []string{camt, prefixed} {
		report := read(t, text)
		wantLines(t, outline(report)+warnings(report), `
			DE89370400440532013000|EUR|100.00|-100.50
			2026-03-02 -300.50 [RUN-1]
			part -100.00 [E1]
			part -200.50 [E2]
			2026-03-04 100.00 [E1] AC04
			[file:3: entries that are not yet booked are left out: 1]`)
	}
}

const mt940 = `{1:F01BANKDEFFXXXX0000000000}{2:O940BANKDEFFXXXXN}{4::20:STARTUMS
:25:37040044/532013000
:28C:1/1
:60F:D251230EUR10,
:61:2512310102CR100,5NTRFRUN-1//B7
:86:166?00GUTSCHRIFT?20EREF+PLAN-?210000
0007 at 14
:20:59
:12:more
:61:2601021231RC0,50NMSCNONREF
:NS:22private
:61:260230    RDR1NCHG
more details
:61:260301D2,F  1
:62F:C260301EUR89,00
:86:about the whole statement
-}{5:}`

func TestMT940(t *testing.T) {
	for _, text := range []string{mt940, "\x01" + strings.ReplaceAll(mt940, "\n", "\r\n") + "\x03", strings.ReplaceAll(mt940, "\n", "@@")} {
		report := read(t, text)
		wantLines(t, outline(report)+warnings(report), `
			37040044/532013000|EUR|-10.00|89.00
			2026-01-02 100.50 [RUN-1 B7] 166GUTSCHRIFTEREF+PLAN-00000007 at 14:20:59:12:more
			2025-12-31 -0.50 []
			2026-02-28 1.00 [] more details
			2026-03-01 -2.00 []
			[]`)
	}
}

const bai2 = `01,BANK,PLAN,260303,0600,1,,,2/
02,PLAN,011000015,1,260302,,,2/
03,1001,,010,-1000,,,100,5000,1,D,2,0,3000,1,2000,015/
88,+1500,,/
16,142,5000,S,5000,0,0,B1,C1,paid 12/16, and 1/03, by ACH/
88,more
16,447,2500,V,260303,,B2,,PENSION/
49,13000,6/
03,1002,JPY,010,500,,,015,500,,/
49,1000,2/
98,14000,2,10/
99,14000,1,12/
`

func TestBAI2(t *testing.T) {
	oneLine := strings.ReplaceAll(strings.Replace(bai2, "more", "more/", 1), "\n", "")
	wrapped := strings.NewReplacer("010,-10", "010,-10\n", "paid 12", "paid\n12").Replace(bai2)
	for _, text := range []string{bai2, oneLine, wrapped, strings.ReplaceAll(bai2, "\n", "    ")} {
		report := read(t, text)
		wantLines(t, outline(report)+warnings(report), `
			1001|USD|-10.00|15.00
			2026-03-02 50.00 [B1 C1] paid 12/16, and 1/03, by ACH,more
			2026-03-02 -25.00 [B2] PENSION
			1002|JPY|500|500
			[]`)
	}
}

var tables = []string{
	"date,amount,balance,description\n2026-03-13,1200.00,1300.00,Total payroll\n2026-03-14,-50.25,1249.75,Fee\n",
	"Booking Date;Description;Debit;Credit;Balance\n14.03.2026;Fee;50,25;;1.249,75\n13.03.2026;Total payroll;;1.200,00;1.300,00\n",
	"Account 1001\n\nPosting Date,Details,Paid out,Paid in,Balance\n03/13/2026,Total payroll,,1200,\n03/14/2026,Fee,-50.25,,1249.75\n",
	"date,description,amount,type\n,Opening balance,100,\n2026-03-13,Total payroll,1200,CREDIT\n2026-03-14,Fee,50.25,Debit\n,Closing balance,1249.75,\n",
	"date,description,amount,balance\n2026-03-13,Total payroll,1200 CR,1300\n2026-03-14,Fee,(50.25),1249.75\nTotal,,1149.75,\n",
}

func TestTablesInEachLayout(t *testing.T) {
	for _, text := range tables {
		wantLines(t, outline(read(t, text)), `
			||100.00|1249.75
			2026-03-13 1200.00 [] Total payroll
			2026-03-14 -50.25 [] Fee`)
	}
}

func TestARowWithNoAmountIsNamed(t *testing.T) {
	report := read(t, "account,date,amount\nnote,,\nA,2026-03-02,1\nA,2026-03-03,\n")
	wantLines(t, outline(report), "A|||\n2026-03-02 1.00 []")
	wantMention(t, warnings(report), "file:4: the row has no amount")
}

func TestATableOfOneDayOrSeveralAccounts(t *testing.T) {
	wantLines(t, outline(read(t, "date,amount,balance\n2026-03-02,-€3,€12\n2026-03-02,€5,€15\n")), `
		|EUR|10.00|12.00
		2026-03-02 5.00 []
		2026-03-02 -3.00 []`)
	wantLines(t, outline(read(t, "account,date,Amount (SEK),ref\nA,2026-03-02,1,R1\nB,2026-03-02,2,\nA,2026-03-03,3,\n")), `
		A|SEK||
		2026-03-02 1.00 [R1]
		2026-03-03 3.00 []
		B|SEK||
		2026-03-02 2.00 []`)
}

func TestAStatementThatDoesNotAddUpIsNamedAndKept(t *testing.T) {
	for text, want := range map[string]string{
		strings.Replace(camt, ">100.5<", ">100.6<", 1):   "file:3: the statement of account DE89370400440532013000 does not add up",
		strings.Replace(mt940, "EUR89,00", "EUR98,", 1):  "makes 89.00, but it closes at 98.00",
		strings.Split(mt940, ":62F:")[0]:                 "closing balance of this statement is missing",
		strings.Replace(bai2, "49,13000", "49,13001", 1): "file:8: the statement of account 1001 does not add up: its control total is 13001",
		strings.Replace(bai2, "447,", "347,", 1):         "makes 65.00, but it closes at 15.00",
		strings.Split(bai2, "49,13000")[0]:               "cut short",
		tables[0] + "2026-03-15,1,1260.75,\n":            "file:4: this balance is the first that does not follow",
	} {
		report := read(t, text)
		wantMention(t, warnings(report), want)
		if len(report.Statements[0].Entries) < 2 {
			t.Errorf("%s: entries were lost", want)
		}
	}
}

func TestUnreadableStatements(t *testing.T) {
	const message = "<Document><BkToCstmrStmt>"
	for text, want := range map[string]string{
		" \n":                     "the file is empty",
		"Dear customer,\nhello\n": "not a file of NACHA returns",
		camt[:len(camt)-40]:       "file:13: the XML is broken or cut short",
		strings.Replace(camt, ">300.50<", ">3e2<", 1):           "file:7: the amount cannot be read",
		strings.Replace(mt940, "CR100,5N", "CR1.000,5N", 1):     "file:5: the entry cannot be read",
		strings.Replace(mt940, "EUR10,", "EUR1.000,00", 1):      "file:4: the balance cannot be read",
		strings.Replace(bai2, "447,2500", "447,25O0", 1):        "file:7: an amount cannot be read",
		"date,amount\n2026-03-02,$5\n2026-03-02,€5\n":           "one currency",
		"date,amount\n03/02/2026,5\n":                           "--date-format",
		"date,amount,side\n2026-03-02,5,D\n2026-03-02,6,\n":     "file:3: the amount has no sign",
		"date,amount\n2026-03-02,5\n,6\n":                       "file:3: the row has an amount and no date",
		"date,description\n2026-03-02,fee\n":                    "no row has an amount",
		message + strings.Repeat("<a>", 100):                    "nested more deeply",
		message + "<a " + strings.Repeat("b='' ", 1<<18) + "/>": "longer than 1 MiB",

		`<!DOCTYPE d [<!ENTITY e "more">]>` + message + "&e;</BkToCstmrStmt></Document>": "the XML is broken",
	} {
		_, err := tryRead(text)
		wantMention(t, err, want)
	}
}

type endless struct{}

func (endless) Read(into []byte) (int, error) { return len(into), nil }

func TestLimitsOnAFile(t *testing.T) {
	_, err := bank.Read("file", io.Reader(endless{}), intake.Options{})
	wantMention(t, err, "larger than 256 MiB")
	_, err = tryRead("<Document><BkToCstmrStmt><Stmt>" + strings.Repeat("<Ntry><Sts>INFO</Sts></Ntry>", 1_000_000))
	wantMention(t, err, "more than a million entries")
}
