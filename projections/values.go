package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Value is one strike. Units and assets are after its orders have dealt.
type Value struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
	Units     events.Units     `json:"units"`
	Assets    events.Money     `json:"assets"`
	Liability events.Money     `json:"liability"`
	Unfunded  events.Money     `json:"unfunded"`

	Seq         events.Seq   `json:"seq"`          // the strike's event
	SponsorCost events.Money `json:"sponsor_cost"` // of undoing dealt orders; a gain is negative
	Shortfall   events.Money `json:"shortfall"`    // what sales asked for and didn't get

	// These are given only in a fund whose terms make them.
	Fee                  events.Money     `json:"fee,omitzero"`
	PensionValue         events.UnitValue `json:"pension_value,omitzero"` // what a unit pays, as last adjusted
	PaidFrom             events.Date      `json:"paid_from,omitzero"`     // and from when
	StabilisationReserve events.Money     `json:"stabilisation_reserve,omitzero"`
}

// Values returns a fund's strikes, or with "" every fund's, by date then fund.
func (s *State) Values(fund events.FundID) ([]Value, error) {
	funds, err := s.chosen(fund)
	var values []Value
	for _, f := range funds {
		for i := range f.strikes.items {
			values = append(values, f.strikes.items[i].Value)
		}
	}
	slices.SortStableFunc(values, func(a, b Value) int { return cmp.Compare(a.Date, b.Date) })
	return values, err
}

// chosen returns the fund with the given id, or all funds for "".
func (s *State) chosen(id events.FundID) ([]*fund, error) {
	if id == "" {
		return s.funds, nil
	}
	if f := s.fund(id); f != nil {
		return []*fund{f}, nil
	}
	return nil, events.Refuse(s.unknownFund(id, events.FieldFund))
}
