package events

// A Balance is what an outside record, such as a custodian's, says of a fund or a holding.
type Balance struct {
	Date   Date     `json:"date,omitzero"` // if it gives one
	Fund   FundID   `json:"fund"`
	Member MemberID `json:"member,omitzero"` // or "" for the whole fund
	Figure Figure   `json:"figure"`
	Amount Decimal  `json:"amount"`
	Line   int      `json:"line,omitzero"`
}

// A Figure is what a balance measures.
type Figure string

// The figures.
const (
	AssetsFigure Figure = "assets" // of a fund
	ValueFigure  Figure = "value"  // of a holding
	UnitsFigure  Figure = "units"  // of either

	PaymentFigure Figure = "payment" // to one payee, in a pay list

	UnitValueFigure Figure = "unit_value" // that a fund published for the balance's date
)
