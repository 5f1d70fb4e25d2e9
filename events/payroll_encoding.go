package events

import (
	"encoding/binary"
	"errors"
)

// A month's payroll has a payee or a bank_payment event for each person, and every replay
// decodes them. So those two have a compact form, and the rare events are JSON.
// docs/reference/format.md describes both.

const (
	payeeForm   = 'p'
	paymentForm = 'b'
	jsonForm    = '{'
)

func (p *Payroll) append(data []byte) []byte {
	var buffer [256]byte
	switch {
	case p == nil:
		return data
	case p.Payee != nil:
		value := append(append(buffer[:0], payeeForm), p.Payee.Details[:]...)
		return appendText(data, tagPayroll, string(appendFlag(value, p.Payee.Bank)))
	case p.Payment != nil:
		return appendText(data, tagPayroll, string(p.Payment.append(append(buffer[:0], paymentForm))))
	default:
		return appendJSON(data, tagPayroll, p)
	}
}

func (d *Disbursal) append(data []byte) []byte {
	data = append(data, d.Details[:]...)
	data = appendWord(data, d.Reference)
	data = appendFlag(data, d.Rollover)
	data = appendSeqs(data, d.Payments)
	data = appendMoney(data, d.Offset)
	data = appendSeqs(data, d.Resends)
	data = appendMoney(data, d.Resent)
	data = binary.AppendUvarint(data, uint64(len(d.Parts)))
	for i := range d.Parts {
		part := &d.Parts[i]
		data = appendWord(data, part.Code)
		data = appendWord(data, string(part.Deceased))
		data = binary.AppendUvarint(data, uint64(part.Due))
		data = binary.AppendUvarint(data, uint64(part.Periods))
		for _, amount := range part.amounts() {
			data = appendMoney(data, *amount)
		}
		data = appendFlag(appendFlag(data, part.Undetermined), part.BySource)
	}
	data = binary.AppendUvarint(data, uint64(len(d.Deductions)))
	for _, deduction := range d.Deductions {
		data = appendMoney(appendWord(data, deduction.Recipient), deduction.Amount)
	}
	return data
}

func (p *GrossPart) amounts() [5]*Money {
	return [...]*Money{&p.Gross, &p.TaxFree, &p.Exempt, &p.Federal, &p.OtherTax}
}

func appendWord(data []byte, word string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(word))), word...)
}

func appendMoney(data []byte, amount Money) []byte {
	start := len(data) + 1
	data = amount.append(append(data, 0))
	data[start-1] = byte(len(data) - start) // the length is below 128, so its varint is one byte
	return data
}

func appendFlag(data []byte, set bool) []byte {
	if set {
		return append(data, 1)
	}
	return append(data, 0)
}

func appendSeqs(data []byte, seqs []Seq) []byte {
	data = binary.AppendUvarint(data, uint64(len(seqs)))
	for _, seq := range seqs {
		data = binary.AppendUvarint(data, uint64(seq))
	}
	return data
}

func decodePayroll(value string) (*Payroll, error) {
	in := payrollCursor{cursor: cursor{rest: value[1:]}}
	var payroll Payroll
	switch value[0] {
	case jsonForm:
		return decodeJSON[Payroll](value)
	case payeeForm:
		payroll.Payee = &PayeeChange{Details: in.digest(), Bank: in.flag()}
	case paymentForm:
		payroll.Payment = in.disbursal()
	default:
		return nil, ErrNewerFormat
	}
	if in.short || in.rest != "" {
		return nil, errors.Join(in.err, errTruncated)
	}
	return &payroll, in.err
}

// A payrollCursor reads the compact forms, and keeps the first number that it could not read.
type payrollCursor struct {
	cursor
	err error
}

func (c *payrollCursor) disbursal() *Disbursal {
	d := &Disbursal{
		Details: c.digest(), Reference: c.word(), Rollover: c.flag(),
		Payments: c.seqs(), Offset: c.money(), Resends: c.seqs(), Resent: c.money(),
	}
	for left := c.number(); left > 0 && !c.short; left-- {
		part := GrossPart{Code: c.word(), Deceased: MemberID(c.word()), Due: Date(c.number()), Periods: int(c.number())}
		for _, amount := range part.amounts() {
			*amount = c.money()
		}
		part.Undetermined = c.flag()
		part.BySource = c.flag()
		d.Parts = append(d.Parts, part)
	}
	for left := c.number(); left > 0 && !c.short; left-- {
		d.Deductions = append(d.Deductions, Deduction{Recipient: c.word(), Amount: c.money()})
	}
	return d
}

func (c *payrollCursor) digest() (digest Digest) {
	copy(digest[:], c.take(int64(len(digest))))
	return digest
}

func (c *payrollCursor) word() string { return c.take(c.number()) }

func (c *payrollCursor) flag() bool { return c.number() != 0 }

func (c *payrollCursor) money() (amount Money) {
	if text := c.word(); text != "" && c.err == nil {
		amount, c.err = ParseMoney(text)
	}
	return amount
}

func (c *payrollCursor) seqs() (seqs []Seq) {
	for left := c.number(); left > 0 && !c.short; left-- {
		seqs = append(seqs, Seq(c.number()))
	}
	return seqs
}
