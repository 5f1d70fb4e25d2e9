package books

import "github.com/fundledger/fundledger/events"

func checkMemberFee(i *Inspection) {
	i.needSavingsFund("an expense is a disbursement with no member")
	i.needPositiveAmount()
}

// A fee sells units of every source, vested or not.
func memberFeeEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Sells, Purpose: ChargesFee, Amount: e.Amount}
}

func (i *Inspection) needSavingsFund(instead string) {
	i.need(i.Terms.Accumulates(), events.WrongFund, events.FieldType, "fund %s is a benefit fund, where %s", i.Terms.ID, instead)
}

func (i *Inspection) needPositiveAmount() {
	i.need(i.Event.Amount.Sign() > 0, events.Malformed, events.FieldAmount, "give more than 0; to undo an earlier one, reverse it")
}
