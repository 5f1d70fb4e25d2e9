package bank

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A camtAmount is unsigned, and has its side in another element.
type camtAmount struct {
	amount   events.Money
	currency string
	side     string
}

func (a camtAmount) signed() events.Money {
	if a.side == "DBIT" {
		return a.amount.Abs().Neg()
	}
	return a.amount
}

type camtBalance struct {
	camtAmount
	kind string
	date events.Date
}

type camtEntry struct {
	Entry
	camtAmount
	status    string
	valueDate events.Date
}

type camtReader struct {
	*reader
	statement Statement
	balances  map[string][]camtBalance // by kind
	balance   camtBalance
	entry     camtEntry
	part      camtEntry
	parts     []camtEntry
	unbooked  int
}

const (
	entryPath = "Stmt/Ntry"
	partPath  = entryPath + "/NtryDtls/TxDtls"
)

func (c *camtReader) open(e *element) error {
	switch e.path {
	case "Stmt":
		*c = camtReader{reader: c.reader, statement: Statement{Line: e.line}, balances: map[string][]camtBalance{}}
	case "Stmt/Bal":
		c.balance = camtBalance{}
	case entryPath:
		c.entry = camtEntry{Entry: Entry{Line: e.line}}
		c.parts = nil
	case partPath:
		c.part = camtEntry{Entry: Entry{Line: e.line}}
	default:
		return nil
	}
	return c.count(e.line)
}

func (c *camtReader) close(e *element) error {
	if path, within := strings.CutPrefix(e.path, partPath+"/"); within {
		return c.takePartField(path, e)
	}
	if path, within := strings.CutPrefix(e.path, entryPath+"/"); within {
		return c.takeEntryField(path, e)
	}
	switch e.path {
	case "Stmt/Acct/Id/IBAN", "Stmt/Acct/Id/Othr/Id", "Stmt/Acct/Id/PrtryAcct/Id", "Stmt/Acct/Id/BBAN":
		c.statement.Account = e.text
	case "Stmt/Acct/Ccy":
		c.statement.Currency = e.text
	case "Stmt/FrToDt/FrDtTm", "Stmt/FrToDt/ToDtTm":
		c.statement.cover(e.date())
	case "Stmt/Bal/Tp/CdOrPrtry/Cd", "Stmt/Bal/Tp/CdOrPrtry/Prtry", "Stmt/Bal/Tp/Cd":
		c.balance.kind = e.text
	case "Stmt/Bal/Amt":
		return c.takeAmount(&c.balance.camtAmount, e)
	case "Stmt/Bal/CdtDbtInd":
		c.balance.side = e.text
	case "Stmt/Bal/Dt/Dt", "Stmt/Bal/Dt/DtTm":
		c.balance.date = e.date()
	case "Stmt/Bal":
		c.balances[c.balance.kind] = append(c.balances[c.balance.kind], c.balance)
	case entryPath:
		return c.endEntry()
	case "Stmt":
		c.endStatement()
	}
	return nil
}

func (c *camtReader) takeAmount(into *camtAmount, e *element) (err error) {
	into.amount, err = c.amountOf(e)
	into.currency = e.currency
	return err
}

func (c *camtReader) takeEntryField(path string, e *element) error {
	switch path {
	case "Amt":
		return c.takeAmount(&c.entry.camtAmount, e)
	case "CdtDbtInd": // it is the side that was booked, even for a reversal
		c.entry.side = e.text
	case "Sts", "Sts/Cd", "Sts/Prtry":
		c.entry.status = cmp.Or(c.entry.status, e.text)
	case "BookgDt/Dt", "BookgDt/DtTm":
		c.entry.Date = e.date()
	case "ValDt/Dt", "ValDt/DtTm":
		c.entry.valueDate = e.date()
	case "NtryRef", "AcctSvcrRef", "NtryDtls/Btch/MsgId", "NtryDtls/Btch/PmtInfId":
		c.entry.refer(e.text)
	case "AddtlNtryInf":
		c.entry.describe(e.text)
	case "NtryDtls/TxDtls":
		c.parts = append(c.parts, c.part)
	}
	return nil
}

func (c *camtReader) takePartField(path string, e *element) error {
	switch path {
	case "Amt":
		return c.takeAmount(&c.part.camtAmount, e)
	case "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt":
		if !c.part.amount.Given() || c.part.currency != c.entry.currency {
			c.part.amount, _ = parseAmount(e.text) // parts that do not add up are not used
			c.part.currency = e.currency
		}
	case "CdtDbtInd":
		c.part.side = e.text
	case "Refs/EndToEndId", "Refs/MsgId", "Refs/PmtInfId", "Refs/InstrId", "RmtInf/Strd/CdtrRefInf/Ref":
		c.part.refer(e.text)
	case "RmtInf/Ustrd", "AddtlTxInf", "RtrInf/Rsn/Cd", "RtrInf/AddtlInf":
		c.part.describe(e.text)
	case "RltdPties/Dbtr/Nm", "RltdPties/Dbtr/Pty/Nm":
		if c.entry.side == "CRDT" {
			c.part.describe(e.text)
		}
	}
	return nil
}

func (c *camtReader) endEntry() error {
	entry := &c.entry
	if entry.status != "" && !strings.EqualFold(entry.status, "BOOK") {
		c.unbooked++
		return nil
	}
	if !entry.amount.Given() || entry.side != "CRDT" && entry.side != "DBIT" {
		return c.unreadable(entry.Line, "the entry's amount, or whether it is a credit or a debit,")
	}
	c.statement.Currency = cmp.Or(c.statement.Currency, c.balance.currency, entry.currency)
	if entry.currency != "" && entry.currency != c.statement.Currency {
		c.warn(events.ControlFailed, entry.Line, "the entry is in %s, and its account in %s; ask the bank what was booked", entry.currency, c.statement.Currency)
	}
	entry.Amount = entry.signed()
	entry.Date = cmp.Or(entry.Date, entry.valueDate)
	c.takeParts(entry)
	c.statement.Entries = append(c.statement.Entries, entry.Entry)
	return nil
}

// takeParts keeps the payments of a batch apart if they add up to it. Otherwise what they
// say is said of the whole entry.
func (c *camtReader) takeParts(entry *camtEntry) {
	parts := make([]Entry, len(c.parts))
	allHaveAmounts := true
	for i, part := range c.parts {
		part.side = cmp.Or(part.side, entry.side)
		part.Amount = part.signed()
		parts[i] = part.Entry
		allHaveAmounts = allHaveAmounts && part.amount.Given()
	}
	if len(parts) > 1 && allHaveAmounts && sumOf(parts).Cmp(entry.Amount) == 0 {
		entry.Parts = parts
		return
	}
	for _, part := range parts {
		entry.describe(part.Text)
		for _, reference := range part.References {
			entry.refer(reference)
		}
	}
}

func (c *camtReader) endStatement() {
	s := &c.statement
	// A page of a longer statement has interim balances in the place of one or both.
	interim := c.balances["ITBD"]
	opening := slices.Concat(c.balances["OPBD"], c.balances["PRCD"])
	closing := c.balances["CLBD"]
	if len(opening) == 0 && len(interim) > 0 && len(interim)+len(closing) > 1 {
		opening, interim = interim[:1], interim[1:]
	}
	if len(closing) == 0 {
		closing = interim
	}
	if len(opening) > 0 {
		s.Opening = opening[0].signed()
		s.Currency = cmp.Or(s.Currency, opening[0].currency)
	}
	if len(closing) > 0 {
		last := closing[len(closing)-1]
		s.Closing = last.signed()
		s.cover(last.date)
	}
	if s.To != 0 && len(opening) > 0 && opening[0].date != 0 {
		first := opening[0].date
		if opening[0].kind == "PRCD" { // the close of the day before
			first++
		}
		s.cover(min(first, s.To))
	}
	s.Currency = cmp.Or(s.Currency, c.balance.currency)
	if c.unbooked > 0 {
		c.warn(events.Malformed, s.Line, "entries that are not yet booked are left out: %d", c.unbooked)
	}
	c.Statements = append(c.Statements, *s)
}
