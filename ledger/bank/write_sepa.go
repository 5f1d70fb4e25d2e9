package bank

import (
	"bufio"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

var errSEPAID = errors.New("use up to 35 letters, digits and hyphens")

func isSEPAID(id string) bool {
	return id != "" && sepaText(id, 35) == id && id[0] != '/' && id[len(id)-1] != '/' && !strings.Contains(id, "//")
}

// olderBIC is the narrower form that the schema of version 03 allows.
var olderBIC = regexp.MustCompile(`^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]`)

func (f Format) checkSEPAAccount(account Account) error {
	if err := checkParsed("iban", account.IBAN, ParseIBAN); err != nil {
		return err
	}
	if _, inSEPA := ibanLengths[account.IBAN[:2]]; !inSEPA {
		return errors.New("iban: its country takes no SEPA transfers; give an account in one that does")
	}
	if account.BIC == "" {
		return nil
	}
	if f == SEPA03 && !olderBIC.MatchString(account.BIC) {
		return errors.New("bic: version 03 of pain.001 cannot carry it; check it, or leave it out")
	}
	return checkParsed("bic", account.BIC, ParseBIC)
}

// A sepaWriter escapes nothing, because SEPA's characters include none that XML reserves.
type sepaWriter struct {
	out   *bufio.Writer
	order *Order
	depth int
}

// writeSEPA writes an order that has passed its check, as one batch with the order's own id.
func writeSEPA(out *bufio.Writer, order *Order, totals Totals) {
	w := sepaWriter{out: out, order: order}
	w.line(`<?xml version="1.0" encoding="UTF-8"?>`)
	w.open(`Document xmlns="urn:iso:std:iso:20022:tech:xsd:` + string(order.Format) + `"`)
	w.open("CstmrCdtTrfInitn")
	w.groupHeader(totals)
	w.open("PmtInf")
	w.batchHeader(totals)
	description := sepaText(order.description(), 140)
	for credit := range order.Credits {
		w.transfer(&credit, description)
	}
	w.close("PmtInf")
	w.close("CstmrCdtTrfInitn")
	w.close("Document")
}

func (w *sepaWriter) groupHeader(totals Totals) {
	w.open("GrpHdr")
	w.value(w.order.ID, "MsgId")
	w.value(w.order.Created.Format("2006-01-02T15:04:05Z07:00"), "CreDtTm")
	w.totals(totals)
	w.value(sepaText(w.order.Payer.Name, 70), "InitgPty", "Nm")
	w.close("GrpHdr")
}

func (w *sepaWriter) batchHeader(totals Totals) {
	payer := &w.order.Payer
	w.value(w.order.ID, "PmtInfId")
	w.value("TRF", "PmtMtd")
	w.value("true", "BtchBookg") // one line on the statement, which so shows nobody's pension
	w.totals(totals)
	w.value("SEPA", "PmtTpInf", "SvcLvl", "Cd")
	if w.order.Format == SEPA03 {
		w.value(w.order.Date.String(), "ReqdExctnDt")
	} else {
		w.value(w.order.Date.String(), "ReqdExctnDt", "Dt")
	}
	w.value(sepaText(payer.Name, 70), "Dbtr", "Nm")
	w.value(payer.Account.IBAN, "DbtrAcct", "Id", "IBAN")
	if payer.Account.BIC == "" {
		w.value("NOTPROVIDED", "DbtrAgt", "FinInstnId", "Othr", "Id")
	}
	w.bank(payer.Account.BIC, "DbtrAgt")
	w.value("SLEV", "ChrgBr")
}

func (w *sepaWriter) totals(totals Totals) {
	w.value(strconv.Itoa(totals.Count), "NbOfTxs")
	w.value(totals.Amount.String(), "CtrlSum")
}

func (w *sepaWriter) transfer(credit *Credit, description string) {
	w.open("CdtTrfTxInf")
	w.value(credit.Reference, "PmtId", "EndToEndId")
	w.line(`<Amt><InstdAmt Ccy="EUR">`, credit.Amount.Show(2).String(), "</InstdAmt></Amt>")
	w.bank(credit.Account.BIC, "CdtrAgt")
	w.open("Cdtr")
	w.value(sepaText(credit.Name, 70), "Nm")
	w.address(&credit.Address)
	w.close("Cdtr")
	w.value(credit.Account.IBAN, "CdtrAcct", "Id", "IBAN")
	w.value("PENS", "Purp", "Cd")
	w.value(description, "RmtInf", "Ustrd")
	w.close("CdtTrfTxInf")
}

func (w *sepaWriter) bank(bic, role string) {
	if w.order.Format == SEPA03 {
		w.value(bic, role, "FinInstnId", "BIC")
	} else {
		w.value(bic, role, "FinInstnId", "BICFI")
	}
}

func (w *sepaWriter) address(address *Address) {
	town := sepaText(address.Town, 35)
	country := compact(address.Country)
	if town == "" || len(country) != 2 || !all(country, isUpper) {
		return
	}
	w.open("PstlAdr")
	w.value(sepaText(address.Street, 70), "StrtNm")
	w.value(sepaText(address.Postcode, 16), "PstCd")
	w.value(town, "TwnNm")
	w.value(sepaText(address.Region, 35), "CtrySubDvsn")
	w.value(country, "Ctry")
	w.close("PstlAdr")
}

// value writes a text within nested elements, or nothing if the text is empty.
func (w *sepaWriter) value(text string, path ...string) {
	if text == "" {
		return
	}
	w.indent()
	for _, element := range path {
		w.put("<", element, ">")
	}
	w.put(text)
	for i := len(path) - 1; i >= 0; i-- {
		w.put("</", path[i], ">")
	}
	w.put(w.order.lineEnd())
}

func (w *sepaWriter) open(element string) {
	w.line("<", element, ">")
	w.depth++
}

func (w *sepaWriter) close(element string) {
	w.depth--
	w.line("</", element, ">")
}

func (w *sepaWriter) line(parts ...string) {
	w.indent()
	w.put(parts...)
	w.put(w.order.lineEnd())
}

func (w *sepaWriter) indent() { w.put(strings.Repeat(" ", w.depth)) }

func (w *sepaWriter) put(parts ...string) {
	for _, part := range parts {
		_, _ = w.out.WriteString(part) // Flush reports a failure
	}
}
