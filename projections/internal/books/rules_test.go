package books

import (
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestEveryTypeHasOneMeaning(t *testing.T) {
	for _, typ := range events.Types() {
		rule := RuleOf(typ)
		inFund := rule.Entry != nil && rule.Check != nil
		aboutMember := int(typ) < len(MemberRules) && MemberRules[typ].Take != nil && MemberRules[typ].Undo != nil
		switch {
		case typ.Has(events.Final | events.MarketData): // Fold.Apply takes these itself
			if inFund || aboutMember {
				t.Errorf("%v is final or market data, so it cannot have a rule", typ)
			}
		case typ.Has(events.AboutMember):
			if !aboutMember || inFund {
				t.Errorf("%v needs a row in MemberRules, and none in Rules", typ)
			}
		case !inFund:
			t.Errorf("%v needs a row in Rules, with a check and an entry", typ)
		}
	}
}

func TestEveryEffectCanBeTaken(t *testing.T) {
	if len(Effects) != int(effectCount) {
		t.Fatalf("there are %d effects, and %d rows in Effects", effectCount, len(Effects))
	}
	for effect, row := range Effects {
		if row.take == nil {
			t.Errorf("effect %d needs a row in Effects", effect)
		}
	}
}

// Replay refuses such an event, so a check that let one in would make a log that cannot be read.
func TestAccumulationFundRefusesWhatIsForBenefitFunds(t *testing.T) {
	savings := &Terms{Fund: events.Fund{ID: "savings", Method: events.Accumulation}}
	wrongFund := func(f events.Fault) bool { return f.Code == events.WrongFund }
	for _, typ := range events.Types() {
		if !RuleOf(typ).BenefitFundOnly {
			continue
		}
		inspection := Inspection{Event: &events.Event{Type: typ}, Terms: savings}
		Rules[typ].Check(&inspection)
		if !slices.ContainsFunc(inspection.Faults, wrongFund) {
			t.Errorf("the check of %v accepts an accumulation fund", typ)
		}
	}
}
