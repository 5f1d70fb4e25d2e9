package events

// A Balance is what an outside record, such as a custodian's, says of a fund or a holding.
type Balance struct {
	Date   Date // if it gives one
	Fund   FundID
	Member MemberID // or "" for the whole fund
	Figure Figure
	Amount Decimal
	Line   int
}

// A Figure is what a balance measures.
type Figure string

// The figures.
const (
	AssetsFigure Figure = "assets" // of a fund
	ValueFigure  Figure = "value"  // of a holding
	UnitsFigure  Figure = "units"  // of either
)
