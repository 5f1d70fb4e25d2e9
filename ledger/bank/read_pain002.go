package bank

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
)

const rejected = "RJCT"

// A status is what a report says of the file, a batch or a payment. Any part may be absent.
type status struct {
	line         int
	id           string
	code         string
	reason, text string
	payments     int // that the original had
	listed       int // that the report lists
	rejections   int // notices that it has given rise to
}

// take reads an element that every level has, by its path within that level.
func (s *status) take(path, text string) {
	switch path {
	case "OrgnlMsgId", "OrgnlPmtInfId", "OrgnlEndToEndId":
		s.id = text
	case "GrpSts", "PmtInfSts", "TxSts":
		s.code = strings.ToUpper(text)
	case "OrgnlNbOfTxs":
		s.payments, _ = strconv.Atoi(text)
	case "StsRsnInf/Rsn/Cd", "StsRsnInf/Rsn/Prtry":
		if s.reason == "" || s.reason == "NARR" {
			s.reason = text
		}
	case "StsRsnInf/AddtlInf":
		s.text = oneLine(s.text + " " + text)
	}
}

type statusReader struct {
	*reader
	created              events.Date
	file, batch, payment status
	quoted               Notice // what the report repeats of the payment
}

const (
	filePath    = "OrgnlGrpInfAndSts"
	batchPath   = "OrgnlPmtInfAndSts"
	paymentPath = batchPath + "/TxInfAndSts"
)

func (s *statusReader) open(e *element) error {
	switch e.path {
	case filePath:
		s.file = status{line: e.line}
	case batchPath:
		s.batch = status{line: e.line}
		return s.count(e.line)
	case paymentPath:
		s.payment = status{line: e.line}
		s.quoted = Notice{}
		return s.count(e.line)
	}
	return nil
}

func (s *statusReader) close(e *element) (err error) {
	switch e.path {
	case "GrpHdr/CreDtTm":
		s.created = e.date()
	case paymentPath + "/OrgnlTxRef/Amt/InstdAmt":
		s.quoted.Amount, err = s.amountOf(e)
		s.quoted.Amount = s.quoted.Amount.Show(2)
	case paymentPath + "/OrgnlTxRef/CdtrAcct/Id/IBAN":
		s.quoted.Account = e.text
	case paymentPath:
		return s.endPayment()
	case batchPath:
		s.endLevel(&s.batch, "batch")
		s.file.listed += s.batch.listed
		s.file.rejections += s.batch.rejections
		s.batch = status{}
	case "":
		return s.endMessage()
	default:
		if path, within := strings.CutPrefix(e.path, paymentPath+"/"); within {
			s.payment.take(path, e.text)
		} else if path, within := strings.CutPrefix(e.path, batchPath+"/"); within {
			s.batch.take(path, e.text)
		} else if path, within := strings.CutPrefix(e.path, filePath+"/"); within {
			s.file.take(path, e.text)
		}
	}
	return err
}

func (s *statusReader) endPayment() error {
	s.batch.listed++
	code := cmp.Or(s.payment.code, s.batch.code, s.file.code)
	switch {
	case code == rejected && s.payment.id == "":
		return s.refuse(s.payment.line, "a rejected payment has no end-to-end id; ask the bank which one it is")
	case code == rejected:
		notice := s.quoted
		notice.Reference = s.payment.id
		s.reject(notice, &s.payment)
		s.batch.rejections++
	case !isAccepted(code):
		s.warnUnsettled(s.payment.line, "payment "+s.payment.id, code)
	}
	return nil
}

// endLevel deals with a batch or a file, whose status stands for the payments that it does not list.
func (s *statusReader) endLevel(level *status, name string) {
	code := cmp.Or(level.code, s.file.code)
	name += " " + level.id
	switch {
	case code == rejected && level.listed == 0 && level.rejections == 0:
		s.reject(Notice{}, level)
		level.rejections++
	case level.code == rejected && level.listed > 0 && level.payments > level.listed:
		s.warn(events.Malformed, level.line, "%s is rejected, but only %d of its %d payments are listed; ask the bank whether the others were paid",
			name, level.listed, level.payments)
	case level.code == "PART" && level.rejections == 0:
		s.warn(events.Malformed, level.line, "%s is only partly accepted, and no rejected payment is listed; ask the bank which they are", name)
	case level.code != "" && level.code != "PART" && level.code != rejected && !isAccepted(level.code):
		s.warnUnsettled(level.line, name, level.code)
	}
}

func (s *statusReader) endMessage() error {
	if s.file.line == 0 {
		return s.refuse(0, "the report does not say which file it is about; fetch it from the bank again")
	}
	s.endLevel(&s.file, "file")
	return nil
}

// reject takes the reason from the nearest level that gives one.
func (s *statusReader) reject(notice Notice, level *status) {
	notice.Line = level.line
	notice.Date = s.created
	notice.Order = cmp.Or(s.file.id, s.batch.id)
	notice.Code = cmp.Or(level.reason, s.batch.reason, s.file.reason, rejected)
	notice.Text = cmp.Or(level.text, s.batch.text, s.file.text)
	notice.Unpaid = notice.Code != "AM05" && !strings.HasPrefix(notice.Code, "DU0")
	notice.explain()
	// A reason given for a whole order is about the payer, and says nothing of a payee's account or life.
	ofPayee := notice.Reference != "" && level.reason != ""
	if notice.Action != Resend && (!ofPayee || notice.Action == Update) {
		notice.Action = Review
	}
	s.Notices = append(s.Notices, notice)
}

// isAccepted takes in RCVD, for received, and RCVC, for a payee's name that matches.
func isAccepted(code string) bool {
	return strings.HasPrefix(code, "AC") || code == "RCVD" || code == "RCVC"
}

func (s *statusReader) warnUnsettled(line int, subject, code string) {
	meaning := cmp.Or(map[string]string{
		"PDNG": "is pending",
		"RVMC": "has a name that only nearly matches the account's",
		"RVNM": "has a name that does not match the account's",
		"RVNA": "has a name that could not be checked",
	}[code], "is neither accepted nor rejected")
	s.warn(events.Malformed, line, "%s %s (status %s); ask the bank whether it will be paid", subject, meaning, cmp.Or(code, "not given"))
}
