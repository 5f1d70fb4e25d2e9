package events

import (
	"errors"
	"fmt"
	"strings"
)

// A Type is a kind of event. Its number is stored, and never changes.
type Type uint8

// The event types.
const (
	Terms          Type = 1
	Member         Type = 2
	Opening        Type = 3
	Contribution   Type = 4
	Disbursement   Type = 5
	BenefitPayment Type = 6
	BenefitDue     Type = 7
	Accrual        Type = 8
	Dividend       Type = 9
	MarketChange   Type = 10
	MarketValue    Type = 11
	Index          Type = 12
	Valuation      Type = 13
	Adjustment     Type = 14
	Strike         Type = 15
	Reversal       Type = 16
	Purchase       Type = 17
	Exchange       Type = 18
	Retire         Type = 19
	Death          Type = 20
	DeathBenefit   Type = 21
	Recovery       Type = 22
	FeePayment     Type = 23
	Repricing      Type = 24
	LumpSum        Type = 28
	Hold           Type = 30
	Release        Type = 31
	Refund         Type = 32
	WriteOff       Type = 33
	SetOff         Type = 34
	Declaration    Type = 35
	ShoreUp        Type = 36
	OpeningDetail  Type = 37

	Hire         Type = 40
	Leave        Type = 41
	Hours        Type = 42
	Absence      Type = 43
	PriorService Type = 44
	Assignment   Type = 45
	Rebalance    Type = 46
	MemberFee    Type = 47
	Repayment    Type = 48
	// SplitOrder is the type "split".
	SplitOrder Type = 49

	// These have the trait MarketData.
	Position  Type = 70
	Price     Type = 71
	FXRate    Type = 72
	Benchmark Type = 73

	// Checked is stored by the ledger before each strike of a fund with positions or a benchmark.
	// It is apart from the strike, whose record may be published.
	Checked Type = 74

	// A Correction is worked out by the ledger, and says what a corrected history sets.
	Correction Type = 29

	// These are about the people who keep the ledger, and cannot be posted as events.
	User     Type = 25
	Request  Type = 26
	Decision Type = 27

	// These record how posted payments reach people. Only the ledger makes them. See [Payroll].
	Payee             Type = 55
	PayeeErasure      Type = 56
	Remittance        Type = 57
	BankPayment       Type = 58
	BankReturn        Type = 59
	BankNotice        Type = 60
	RemittanceWritten Type = 61
	TaskClosed        Type = 62
	TaxTable          Type = 63
)

// A typeRow is all that is known of a type without a plan. What the type means
// in a fund is in the table of rules, in projections/internal/books.
type typeRow struct {
	name   string
	needs  fieldSet // the fields that it must have
	may    fieldSet // those that it may have, beside type, source, ref and memo
	traits Trait
}

// typeTable has a row for each type, at its number. Code elsewhere asks this
// table about a type, and keeps no list of types of its own.
var typeTable = [...]typeRow{
	Terms: {
		name:   "terms",
		needs:  setOf(FieldDate),
		traits: Final | Idempotent,
	},
	Member: {
		name:   "member",
		needs:  setOf(FieldDate, FieldMember),
		may:    setOf(FieldBirthDate, FieldSex, FieldBeneficiary, FieldAllocation, FieldShare),
		traits: AboutMember,
	},
	Opening: {
		name:   "opening",
		needs:  setOf(FieldDate, FieldFund),
		may:    setOf(FieldMember, FieldAmount, FieldUnits, FieldCost, FieldForm, FieldBeneficiary),
		traits: StatesAssets,
	},
	Contribution: {
		name:  "contribution",
		needs: setOf(FieldDate, FieldAmount),
		may:   setOf(FieldFund, FieldMember, FieldAllocation, FieldCashDate, FieldEmployer),
	},
	Disbursement: {
		name:   "disbursement",
		needs:  setOf(FieldDate, FieldFund),
		may:    setOf(FieldMember, FieldAmount, FieldUnits, FieldShare, FieldCashDate),
		traits: PaysOut | PaysMember,
	},
	BenefitPayment: {
		name:   "benefit_payment",
		needs:  setOf(FieldDate, FieldFund),
		may:    setOf(FieldMember, FieldAmount, FieldUnits, FieldDue, FieldDeceased, FieldFromMember, FieldCashDate),
		traits: PaysOut | PaysMember,
	},
	BenefitDue: {
		name:  "benefit_due",
		needs: setOf(FieldDate, FieldFund, FieldAmount),
		may:   setOf(FieldMember, FieldDue, FieldDeceased),
	},
	Accrual: {
		name:  "accrual",
		needs: setOf(FieldDate, FieldFund, FieldMember),
		may:   setOf(FieldAmount, FieldCost, FieldPay, FieldHours, FieldEmployer),
	},
	Dividend: {
		name:  "dividend",
		needs: setOf(FieldDate, FieldFund, FieldAmount),
	},
	MarketChange: {
		name:   "market_change",
		needs:  setOf(FieldDate, FieldFund, FieldAmount),
		traits: PricesFund,
	},
	MarketValue: {
		name:   "market_value",
		needs:  setOf(FieldDate, FieldFund, FieldAmount),
		traits: PricesFund | LatestStands | StatesAssets,
	},
	Index: {
		name:   "index",
		needs:  setOf(FieldDate, FieldFund, FieldAmount),
		traits: PricesFund | LatestStands | AmountIsLevel,
	},
	Valuation: {
		name:   "valuation",
		needs:  setOf(FieldDate, FieldFund),
		may:    setOf(FieldAmount, FieldUnits),
		traits: LatestStands | NeedsNoFigure,
	},
	Adjustment: {
		name:   "adjustment",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldUnits),
		may:    setOf(FieldAmount, FieldCost),
		traits: CountsAsAdjustment,
	},
	Strike: {
		name:   "strike",
		needs:  setOf(FieldDate),
		may:    setOf(FieldFund, FieldForce),
		traits: Final | Idempotent,
	},
	Reversal: {
		name:   "reversal",
		needs:  setOf(FieldReverses),
		may:    setOf(FieldDate, FieldFund, FieldReason, FieldNoCash),
		traits: Final,
	},
	Purchase: {
		name:  "purchase",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:   setOf(FieldCashDate),
	},
	Exchange: {
		name:  "exchange",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldToFund),
		may:   setOf(FieldAmount, FieldUnits, FieldShare),
	},
	Retire: {
		name:   "retire",
		needs:  setOf(FieldDate, FieldFund, FieldMember),
		may:    setOf(FieldForm, FieldBeneficiary, FieldToFund, FieldAmount, FieldUnits, FieldShare, FieldRate),
		traits: NeedsNoFigure,
	},
	Death: {
		name:   "death",
		needs:  setOf(FieldDate, FieldMember),
		traits: AboutMember,
	},
	DeathBenefit: {
		name:   "death_benefit",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldAmount, FieldDeceased),
		may:    setOf(FieldCashDate),
		traits: PaysOut | PaysMember,
	},
	Recovery: {
		name:  "recovery",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:   setOf(FieldDeceased, FieldFromMember, FieldCashDate),
	},
	FeePayment: {
		name:   "fee_payment",
		needs:  setOf(FieldDate, FieldFund, FieldAmount),
		traits: PaysOut,
	},
	Repricing: {
		name:   "repricing",
		needs:  setOf(FieldDate, FieldFund, FieldAmount),
		may:    setOf(FieldCost),
		traits: AmountIsLevel | CountsAsAdjustment,
	},
	LumpSum: {
		name:   "lump_sum",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:    setOf(FieldUnits, FieldCost, FieldCashDate),
		traits: PaysOut | PaysMember,
	},
	Correction: {
		name:   "correction",
		needs:  setOf(FieldDate, FieldFund),
		may:    setOf(FieldMember, FieldAmount, FieldUnits, FieldCost),
		traits: Final,
	},
	Hold: {
		name:   "hold",
		needs:  setOf(FieldDate, FieldMember),
		may:    setOf(FieldReason),
		traits: AboutMember,
	},
	Release: {
		name:   "release",
		needs:  setOf(FieldDate, FieldMember),
		may:    setOf(FieldReason),
		traits: AboutMember,
	},
	Refund: {
		name:   "refund",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		traits: PaysOut | PaysMember,
	},
	WriteOff: {
		name:   "write_off",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:    setOf(FieldDeceased, FieldFromMember, FieldReason),
		traits: CountsAsAdjustment,
	},
	SetOff: {
		name:  "set_off",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:   setOf(FieldDue, FieldDeceased, FieldFromMember),
	},
	Declaration: {
		name:   "declaration",
		needs:  setOf(FieldDate, FieldFund, FieldRate),
		may:    setOf(FieldForce),
		traits: NeedsNoFigure,
	},
	ShoreUp: {
		name:   "shore_up",
		needs:  setOf(FieldDate, FieldFund),
		traits: NeedsNoFigure,
	},
	OpeningDetail: {
		name:   "opening_detail",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldItem),
		may:    setOf(FieldAmount, FieldUnits, FieldDue),
		traits: NeedsNoFigure,
	},
	Hire: {
		name:   "hire",
		needs:  setOf(FieldDate, FieldMember),
		may:    setOf(FieldEmployer),
		traits: AboutMember | AboutService,
	},
	Leave: {
		name:   "leave",
		needs:  setOf(FieldDate, FieldMember),
		may:    setOf(FieldEmployer, FieldReason),
		traits: AboutMember | AboutService,
	},
	Hours: {
		name:   "hours",
		needs:  setOf(FieldDate, FieldMember, FieldHours),
		may:    setOf(FieldEmployer, FieldPay),
		traits: AboutMember | AboutService,
	},
	Absence: {
		name:   "absence",
		needs:  setOf(FieldDate, FieldMember, FieldHours),
		may:    setOf(FieldEmployer, FieldReason),
		traits: AboutMember | AboutService,
	},
	PriorService: {
		name:   "prior_service",
		needs:  setOf(FieldDate, FieldMember, FieldAmount),
		traits: AboutMember | AboutService | AmountIsLevel,
	},
	Assignment: {
		name:  "assignment",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldSource),
		may:   setOf(FieldUnits, FieldShare),
	},
	Rebalance: {
		name:  "rebalance",
		needs: setOf(FieldDate, FieldMember, FieldAllocation),
	},
	MemberFee: {
		name:   "member_fee",
		needs:  setOf(FieldDate, FieldFund, FieldMember, FieldAmount),
		may:    setOf(FieldCashDate),
		traits: PaysOut,
	},
	Repayment: {
		name:  "repayment",
		needs: setOf(FieldDate, FieldFund, FieldMember, FieldAmount, FieldSource),
		may:   setOf(FieldCashDate),
	},
	SplitOrder: {
		name:  "split",
		needs: setOf(FieldDate, FieldMember, FieldToMember),
		may:   setOf(FieldFund, FieldAmount, FieldShare, FieldValuedOn, FieldForm, FieldAllocation),
	},
	Position: {
		name:   "position",
		needs:  setOf(FieldDate, FieldFund, FieldSecurity),
		may:    setOf(FieldQuantity, FieldPrice, FieldPer, FieldCurrency, FieldAmount),
		traits: MarketData | PricesFund | LatestStands,
	},
	Price: {
		name:   "price",
		needs:  setOf(FieldDate, FieldSecurity, FieldPrice),
		may:    setOf(FieldPer, FieldCurrency),
		traits: MarketData | PricesFund | LatestStands,
	},
	FXRate: {
		name:   "fx_rate",
		needs:  setOf(FieldDate, FieldCurrency, FieldRate),
		may:    setOf(FieldPer),
		traits: MarketData | PricesFund | LatestStands,
	},
	Benchmark: {
		name:   "benchmark",
		needs:  setOf(FieldDate, FieldSecurity, FieldAmount),
		traits: MarketData | LatestStands | AmountIsLevel,
	},
	Checked: {
		name:   "checks",
		needs:  setOf(FieldDate, FieldFund),
		traits: Final | Idempotent,
	},
	User: {
		name:   "user",
		needs:  setOf(FieldDate),
		traits: official | Final,
	},
	Request: {
		name:   "request",
		needs:  setOf(FieldDate),
		traits: official | Final,
	},
	Decision: {
		name:   "decision",
		needs:  setOf(FieldDate),
		traits: official | Final,
	},
	Payee:             payrollRow("payee"),
	PayeeErasure:      payrollRow("payee_erasure"),
	Remittance:        payrollRow("remittance"),
	BankPayment:       payrollRow("bank_payment"),
	BankReturn:        payrollRow("bank_return"),
	BankNotice:        payrollRow("bank_notice"),
	RemittanceWritten: payrollRow("remittance_written"),
	TaskClosed:        payrollRow("task_closed"),
	TaxTable:          payrollRow("tax_table"),
}

func payrollRow(name string) typeRow {
	return typeRow{name: name, needs: setOf(FieldDate), traits: official | OfPayroll | Final}
}

// everyTypeTakes are the fields that no row needs to list.
var everyTypeTakes = setOf(FieldType, FieldSource, FieldRef, FieldMemo)

// Types returns every event type, by number.
func Types() []Type {
	all := make([]Type, 0, len(typeTable))
	for number := range typeTable {
		if t := Type(number); t.known() {
			all = append(all, t)
		}
	}
	return all
}

// ParseType reads a type's name, such as "benefit_payment".
func ParseType(name string) (Type, error) {
	for number := range typeTable {
		if t := Type(number); typeTable[t].name == name && t.known() {
			return t, nil
		}
	}
	var names []string
	for _, t := range Types() {
		if t != Terms && t != Correction && t != Checked && !t.Official() {
			names = append(names, t.String())
		}
	}
	return 0, errors.New("not an event type; use one of " + strings.Join(names, ", "))
}

// Needs reports whether every event of this type must have a field.
func (t Type) Needs(f Field) bool { return t.known() && typeTable[t].needs.has(f) }

// Takes reports whether an event of this type may have a field.
func (t Type) Takes(f Field) bool {
	return t.known() && (typeTable[t].needs | typeTable[t].may | everyTypeTakes).has(f)
}

// Has reports whether the type has a trait.
func (t Type) Has(trait Trait) bool { return t.known() && typeTable[t].traits&trait != 0 }

// Official reports whether the type is the office's own record, of users, approvals or the payroll.
// Such an event cannot be posted, and moves no figure of a fund.
func (t Type) Official() bool { return t.Has(official) }

// known reports whether the number has a row, so that the table may have gaps.
func (t Type) known() bool { return int(t) < len(typeTable) && typeTable[t].name != "" }

func (t Type) String() string {
	if t == 0 || t.known() {
		return typeTable[t].name
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// MarshalText writes the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the type's name.
func (t *Type) UnmarshalText(name []byte) (err error) {
	*t, err = ParseType(string(name))
	return err
}
