package bank_test

import (
	"encoding/xml"
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

func FuzzReadNACHA(f *testing.F) {
	fuzzRead(f, returned("R15"), returnFile("21", 0, "798C07011000010000042      23138010121042882555 32"))
}

func FuzzReadPain002(f *testing.F) {
	fuzzRead(f, statusReport("<GrpSts>PART</GrpSts>", payment("E1", "<TxSts>RJCT</TxSts>"+because("AC04"))))
}

func FuzzReadCamt053(f *testing.F) { fuzzRead(f, camt) }
func FuzzReadBAI2(f *testing.F)    { fuzzRead(f, bai2) }
func FuzzReadMT940(f *testing.F)   { fuzzRead(f, mt940) }
func FuzzReadTable(f *testing.F)   { fuzzRead(f, tables...) }

// fuzzRead demands a refusal, or else a report that is safe to show and names what does not add up.
func fuzzRead(f *testing.F, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		report, err := tryRead(text)
		if err != nil {
			if _, refused := errors.AsType[*events.Refusal](err); !refused {
				t.Fatalf("not a refusal: %v", err)
			}
			return
		}
		if strings.ContainsFunc(outline(report), func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
			t.Errorf("a control character is kept: %q", outline(report))
		}
		named := slices.ContainsFunc(report.Warnings, func(w events.Fault) bool { return w.Code == events.ControlFailed })
		for _, s := range report.Statements {
			if s.Difference().Sign() != 0 && !named {
				t.Errorf("a difference of %s is not named", s.Difference())
			}
		}
		for _, notice := range report.Notices {
			if notice.Action == "" || notice.Unpaid && notice.Action == bank.Update {
				t.Errorf("%+v", notice)
			}
		}
	})
}

func FuzzWriteNames(f *testing.F) {
	for _, names := range awkwardNames {
		f.Add(names[0])
	}
	f.Fuzz(func(t *testing.T, name string) {
		paid := credit(1, name, "1")
		paid.Member = events.MemberID(name)
		if bank.NACHA.CheckCredit(paid) != nil {
			return
		}
		nacha, _ := write(t, orderOf(bank.NACHA, paid))
		if len(nacha) != 950 || strings.Count(nacha, "\n") != 10 {
			t.Errorf("the records have moved:\n%s", nacha)
		}
		sepa, _ := write(t, orderOf(bank.SEPA, paid))
		var document struct {
			Name string `xml:"CstmrCdtTrfInitn>PmtInf>CdtTrfTxInf>Cdtr>Nm"`
		}
		if err := xml.Unmarshal([]byte(sepa), &document); err != nil || document.Name == "" || len(document.Name) > 70 {
			t.Errorf("the name is %q: %v", document.Name, err)
		}
	})
}
