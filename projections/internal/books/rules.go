package books

import (
	"github.com/fundledger/fundledger/events"
)

// A Rule gives one type of event its meaning in a fund.
type Rule struct {
	// Check refuses a new event that the fund's terms do not allow. Replay never runs it.
	Check func(*Inspection)
	// Entry reduces an event to what it does. It runs on every replay, so its result never changes.
	Entry func(*Terms, *events.Event) Entry

	// NeedsLivingMember is set if the event cannot be dated after its member's death.
	NeedsLivingMember bool
	// BenefitFundOnly is set if an accumulation fund cannot have the event.
	BenefitFundOnly bool
	// SharedWithFixedFund is set if a fund with a fixed_share passes that part to its fixed fund.
	SharedWithFixedFund bool
	// FollowsStrike is set for a decision on what a strike found. Dated on the day of a strike, it takes effect on the next.
	FollowsStrike bool
	// ForPlanAccount is set if the forfeiture account may be its member.
	ForPlanAccount bool
}

// Rules has a row for each type of event that happens in a fund.
var Rules = [...]Rule{
	events.Opening:        {Check: checkOpening, Entry: openingEntry, ForPlanAccount: true},
	events.Contribution:   {Check: checkContribution, Entry: contributionEntry, ForPlanAccount: true},
	events.Disbursement:   {Check: checkPayment, Entry: paymentEntry, ForPlanAccount: true},
	events.BenefitPayment: {Check: checkPayment, Entry: paymentEntry, NeedsLivingMember: true},
	events.BenefitDue:     {Check: checkBenefitDue, Entry: benefitDueEntry, NeedsLivingMember: true, BenefitFundOnly: true},
	events.Accrual:        {Check: checkAccrual, Entry: verbatim(Accrues), NeedsLivingMember: true, BenefitFundOnly: true, SharedWithFixedFund: true},
	events.Dividend:       {Check: checkNothing, Entry: verbatim(Earns)},
	events.MarketChange:   {Check: checkNothing, Entry: verbatim(MovesMarket)},
	events.MarketValue:    {Check: checkMarketValue, Entry: verbatim(SetsMarketValue)},
	events.Index:          {Check: checkIndex, Entry: verbatim(SetsIndex)},
	events.Valuation:      {Check: checkValuation, Entry: verbatim(SetsLiability), BenefitFundOnly: true},
	events.Adjustment:     {Check: (*Inspection).needLiabilityForCost, Entry: adjustmentEntry, ForPlanAccount: true},
	events.Purchase:       {Check: checkPurchase, Entry: verbatim(Buys), NeedsLivingMember: true, BenefitFundOnly: true},
	events.Exchange:       {Check: checkExchange, Entry: exchangeEntry, NeedsLivingMember: true, ForPlanAccount: true},
	events.Retire:         {Check: checkRetire, Entry: retireEntry, NeedsLivingMember: true, SharedWithFixedFund: true},
	events.DeathBenefit:   {Check: checkDeathBenefit, Entry: deathBenefitEntry},
	events.Recovery:       {Check: checkRecovery, Entry: recoveryEntry, ForPlanAccount: true},
	events.FeePayment:     {Check: checkFeePayment, Entry: verbatim(PaysFee)},
	events.LumpSum:        {Check: checkLumpSum, Entry: verbatim(Commutes), NeedsLivingMember: true, BenefitFundOnly: true},
	events.Refund:         {Check: checkRefund, Entry: refundEntry, ForPlanAccount: true},
	events.WriteOff:       {Check: checkWriteOff, Entry: writeOffEntry, ForPlanAccount: true},
	events.SetOff:         {Check: checkSetOff, Entry: setOffEntry},
	events.Repricing:      {Check: checkRepricing, Entry: repricingEntry, BenefitFundOnly: true},
	events.Declaration:    {Check: checkDeclaration, Entry: declarationEntry, BenefitFundOnly: true, FollowsStrike: true},
	events.ShoreUp:        {Check: checkShoreUp, Entry: shoreUpEntry, BenefitFundOnly: true, FollowsStrike: true},
	events.OpeningDetail:  {Check: checkOpeningDetail, Entry: openingDetailEntry},
	events.Assignment:     {Check: checkAssignment, Entry: assignmentEntry},
	events.Rebalance:      {Check: checkRebalance, Entry: rebalanceEntry, NeedsLivingMember: true},
	events.MemberFee:      {Check: checkMemberFee, Entry: memberFeeEntry},
	events.Repayment:      {Check: checkRepayment, Entry: repaymentEntry, NeedsLivingMember: true},
	events.SplitOrder:     {Check: checkSplit, Entry: splitEntry, NeedsLivingMember: true},
}

// RuleOf returns a type's rule, or an empty one if the type happens in no fund.
func RuleOf(t events.Type) *Rule {
	if int(t) >= len(Rules) {
		return new(Rule)
	}
	return &Rules[t]
}

// HasRule reports whether events of a type happen in a fund.
func HasRule(t events.Type) bool { return RuleOf(t).Entry != nil }

// A MemberRule gives its meaning to a type of event that is about a member, in no one fund.
type MemberRule struct {
	Take func(s *State, seq events.Seq, e *events.Event)
	Undo func(s *State, reversal, target events.Seq, e *events.Event)
}

// MemberRules has a row for each type with the trait [events.AboutMember].
var MemberRules = [...]MemberRule{
	events.Member:  {(*State).takeMember, (*State).undoMember},
	events.Death:   {(*State).takeDeath, (*State).undoDeath},
	events.Hold:    {(*State).takeHold, (*State).undoHold},
	events.Release: {(*State).takeHold, (*State).undoHold},

	events.Hire:         {(*State).takeEmployment, (*State).undoEmployment},
	events.Leave:        {(*State).takeEmployment, (*State).undoEmployment},
	events.Hours:        {(*State).takeCredit, (*State).undoCredit},
	events.Absence:      {(*State).takeCredit, (*State).undoCredit},
	events.PriorService: {(*State).takeCredit, (*State).undoCredit},
}

func checkNothing(*Inspection) {}

// verbatim makes an entry of the event's own figures.
func verbatim(effect Effect) func(*Terms, *events.Event) Entry {
	return func(_ *Terms, e *events.Event) Entry {
		return Entry{Effect: effect, Amount: e.Amount, Units: e.Units, Cost: e.Cost}
	}
}

// An Effect is what an entry does to a fund. Several event types may share one.
type Effect uint8

// The effects. Snapshots store their numbers.
const (
	Opens Effect = iota
	Flows        // signed changes in assets, units and liability at the start of a day
	Accrues
	Earns
	MovesMarket
	SetsIndex
	SetsMarketValue
	SetsLiability
	Buys
	Sells
	UndoesPurchase
	UndoesSale
	Retires
	Unwinds
	PaysFee
	Reprices
	Commutes
	Corrects
	Declares
	ShoresUp
	BringsIn
	Details
	Assigns
	Awards
	Splits
	SharesPayments

	effectCount
)

// A Step is a place in the order of a day, by which a batch is numbered.
type Step uint8

// The steps of a day, in order.
const (
	Enrolling Step = iota
	Opening
	Flowing
	Retiring
	Earning
	Marking
	Dying
	Valuing
	// Orders deal after the strike but are logged before it, so that a reader
	// knows at a strike all that it closes.
	Buying
	Selling
	Reversing
	Striking
	StrikingAll
	Deciding
)

// Effects lists, for each effect, its step, what it does when its day is
// walked, and the entry that undoes it once its period is closed. Without an
// undo, a late reversal changes nothing. Since rules 2, only entries that
// [Entry.IsBookedLate] and are not orders are undone in this way.
var Effects = [...]struct {
	Step Step
	take func(*Period, *Entry) error
	undo func(*Fund, Entry, events.Date) (Entry, error)
}{
	Opens:           {Opening, (*Period).takeOpening, (*Fund).undoOpening},
	Flows:           {Flowing, (*Period).takeFlow, (*Fund).undoFlow},
	Accrues:         {Flowing, (*Period).takeAccrual, (*Fund).undoAccrual},
	Earns:           {Earning, (*Period).takeDividend, (*Fund).undoAmount},
	MovesMarket:     {Earning, (*Period).takeMarketChange, (*Fund).undoAmount},
	SetsIndex:       {Earning, (*Period).takeIndex, nil},
	SetsMarketValue: {Marking, (*Period).takeMarketValue, nil},
	SetsLiability:   {Valuing, (*Period).takeValuation, (*Fund).undoValuation},
	Buys:            {Buying, (*Period).takePurchase, (*Fund).undoPurchase},
	Sells:           {Selling, (*Period).takeSale, (*Fund).undoSale},
	UndoesPurchase:  {Selling, (*Period).takeSale, nil},
	UndoesSale:      {Buying, (*Period).takePurchase, nil},
	Retires:         {Retiring, (*Period).takeRetirement, (*Fund).undoDeals},
	Unwinds:         {Retiring, (*Period).takeUnwinding, nil},
	PaysFee:         {Flowing, (*Period).takeFeePayment, (*Fund).undoAmount},
	Commutes:        {Retiring, (*Period).takeLumpSum, (*Fund).undoDeals},
	Corrects:        {Opening, (*Period).takeCorrection, nil},
	Reprices:        {Opening, (*Period).takeRepricing, (*Fund).undoRepricing},
	Declares:        {Opening, (*Period).takeDeclaration, (*Fund).undoDecision},
	ShoresUp:        {Opening, (*Period).takeShoreUp, (*Fund).undoDecision},
	BringsIn:        {Opening, (*Period).bringIn, nil},
	Details:         {Flowing, (*Period).takeOpeningDetail, nil},
	Assigns:         {Flowing, (*Period).takeAssignment, nil},
	Awards:          {Opening, (*Period).takeAward, nil},
	Splits:          {Selling, (*Period).takeSale, nil},
	SharesPayments:  {Retiring, (*Period).takeSharedPayment, nil},
}

// IsOrder reports whether the effect waits for a strike, to deal at its unit value.
func (e Effect) IsOrder() bool { return Effects[e].Step >= Buying }
