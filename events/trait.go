package events

// A Trait is something that several event types have in common. Code asks for it
// with [Type.Has], so a new type gets the right treatment from its one row in the
// table of types. Traits are never stored.
type Trait uint32

// The traits.
const (
	// AboutMember marks a fact about a person, which belongs to no one fund.
	AboutMember Trait = 1 << iota
	// AmountIsLevel marks an amount that is an index level or a factor. It is not
	// money, so it has more decimal places and two of them cannot be added.
	AmountIsLevel
	// LatestStands marks a figure that a later one for the same fund and day replaces.
	LatestStands
	// CountsAsAdjustment marks a correction by hand, for which a plan may ask a second person.
	CountsAsAdjustment
	// PricesFund marks what the market did on a day, after which a fund can be struck.
	PricesFund
	// StatesAssets marks an amount that is a fund's whole assets, as on a custodian's statement.
	StatesAssets
	// NeedsNoFigure marks an event that is complete with no amount, units or share.
	NeedsNoFigure
	// Final marks an event that no reversal can cancel.
	Final
	// Idempotent marks an event that changes nothing if it is posted again.
	Idempotent

	// official marks a record of the office's own. See [Type.Official].
	official

	// PaysOut marks an event whose positive amount is money that leaves the plan, and so is a
	// debit on a statement.
	PaysOut
	// AboutService marks a fact about a member's employment, on which vesting rests.
	AboutService

	// MarketData marks what a custodian or a vendor says of a security, a currency or an index.
	// A later figure replaces an earlier one only for the same name and source.
	MarketData
	// OfPayroll marks a record of payees, of what was sent to the bank, or of the bank's answers.
	OfPayroll
	// PaysMember marks an event whose money goes to its member, if it names one, and so is sent by a remittance.
	PaysMember
)
