package projections_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// The figures here are worked by hand. Periods are whole years at a hurdle of
// 10%, so a year's growth is exactly 1.1.

func planWith(terms string) string {
	return "name = \"Test\"\n[funds.f]\nstart = 2023-01-01\nvalue_places = 2\nunit_places = 2\n" + terms
}

const columns = "type,date,fund,member,amount,units,cost,ref,reverses\n"

func (b *books) post(rows ...string) {
	b.t.Helper()
	b.postCSV(columns + strings.Join(rows, "\n"))
}

func (b *books) reverse(ref string) { b.post("reversal,,,,,,,," + ref) }

// strike closes a year, and checks its unit value, units, assets and liability.
func (b *books) strike(year int, marketChange, want string) projections.Value {
	b.t.Helper()
	b.post(fmt.Sprintf("market_change,%d-12-31,f,,%s", year, marketChange), fmt.Sprintf("strike,%d-12-31", year))
	values, err := b.folded.Values("f")
	must(b.t, err)
	v := values[len(values)-1]
	if got := fmt.Sprint(v.UnitValue, v.Units, v.Assets, v.Liability); got != want {
		b.t.Fatalf("%d closes at %s, want %s", year, got, want)
	}
	return v
}

func (b *books) noticed(kind projections.NoticeKind) {
	b.t.Helper()
	if !slices.ContainsFunc(b.notices, func(n projections.Notice) bool { return n.Kind == kind }) {
		b.t.Errorf("no %s among the notices %v", kind, b.notices)
	}
}

func refused(t *testing.T, err error, code events.Code) {
	t.Helper()
	if refusal, ok := errors.AsType[*events.Refusal](err); !ok || refusal.Faults[0].Code != code {
		t.Fatalf("got %v, want a refusal for %s", err, code)
	}
}

// benefitFund opens with 100 units, and assets and liability of 1,000.
func benefitFund(t *testing.T, method string) *books {
	b := newBooks(t, planWith("hurdle = \"0.1\"\nmethod = \""+method+"\""))
	b.post("opening,2023-01-01,f,,1000", "opening,2023-01-01,f,A,,100,1000")
	return b
}

// accumulationFund opens with 100 units at 1.
func accumulationFund(t *testing.T) *books {
	b := newBooks(t, planWith(`method = "accumulation"`))
	b.post("opening,2023-01-01,f,,100", "opening,2023-01-01,f,A,,100")
	return b
}

func TestLateReversalOfOrdersUndoesTheirUnits(t *testing.T) {
	b := accumulationFund(t)
	b.post("contribution,2023-06-01,f,B,60,,,bought", "disbursement,2023-06-01,f,A,20,,,sold")
	b.strike(2023, "100", "2.00 120.00 240.00 240.00")
	b.reverse("bought")
	b.reverse("sold")
	// B's 30 units fetch 90 for the 60 paid, and A's 10 cost 30 for the 20 received.
	if v := b.strike(2024, "120", "3.00 100.00 300.00 300.00"); v.SponsorCost.String() != "-20.00" {
		t.Errorf("the sponsor's cost is %v, want a gain of 30 less a cost of 10", v.SponsorCost)
	}
}

func TestLateReversalOfAShortSaleUndoesOnlyWhatDealt(t *testing.T) {
	b := accumulationFund(t)
	b.post("contribution,2023-06-01,f,B,30", "disbursement,2023-06-01,f,B,80,,,sold")
	b.strike(2023, "0", "1.00 100.00 100.00 100.00")
	b.noticed(projections.Shortfall)
	b.reverse("sold")
	b.strike(2024, "0", "1.00 130.00 130.00 130.00")
}

func TestLatePriceChangesNothing(t *testing.T) {
	b := accumulationFund(t)
	b.post("market_value,2023-06-01,f,,200,,,price")
	b.strike(2023, "0", "2.00 100.00 200.00 200.00")
	b.post("market_value,2023-12-31,f,,900")
	b.noticed(projections.NoEffect)
	b.reverse("price")
	b.noticed(projections.NoEffect)
	b.strike(2024, "0", "2.00 100.00 200.00 200.00")
}

func TestAdjustmentIsCutShortByAnEarlierSale(t *testing.T) {
	b := accumulationFund(t)
	b.post("adjustment,2024-02-01,f,A,,-80,,taken", "disbursement,2023-06-01,f,A,70", "contribution,2023-06-01,f,B,30")
	b.strike(2023, "0", "1.00 60.00 60.00 60.00")
	b.strike(2024, "0", "2.00 30.00 60.00 60.00")
	b.noticed(projections.Shortfall)
	b.reverse("taken") // gives back the 30 taken, not the 80 asked for
	b.strike(2025, "0", "1.00 60.00 60.00 60.00")
}

func TestLateReversalOfAnAccrualTakesWhatItNowCarries(t *testing.T) {
	b := benefitFund(t, "hurdle")
	b.post("accrual,2023-01-01,f,B,50,,500,earned")
	b.strike(2023, "320", "1.20 150.00 1320.00 1980.00") // 1500 × 1.32
	b.strike(2024, "132", "1.20 150.00 1452.00 2178.00")
	b.reverse("earned")
	b.strike(2025, "145.20", "1.20 100.00 1597.20 1597.20") // fully funded, as if it had never been
}

func TestLateValuationBooksItsOwnDaysDifference(t *testing.T) {
	b := benefitFund(t, "fixed")
	b.strike(2023, "0", "1.00 100.00 1000.00 1100.00")
	b.strike(2024, "0", "1.00 100.00 1000.00 1210.00")
	b.post("valuation,2023-12-31,f,,1200,,,first") // 100 more than was carried then
	b.post("valuation,2023-12-31,f,,1290,,,second")
	b.strike(2025, "0", "1.00 100.00 1000.00 1540.00") // (1210 + 190) × 1.1
	b.reverse("second")
	b.strike(2026, "0", "1.00 100.00 1000.00 1595.00") // (1540 − 90) × 1.1
}

func TestLateValuationBehindALaterOneBooksNothing(t *testing.T) {
	b := benefitFund(t, "fixed")
	b.strike(2023, "0", "1.00 100.00 1000.00 1100.00")
	b.post("valuation,2024-12-31,f,,2000")
	b.strike(2024, "0", "1.00 100.00 1000.00 2000.00")
	b.post("valuation,2023-12-31,f,,1500")
	b.noticed(projections.NoEffect)
	b.strike(2025, "0", "1.00 100.00 1000.00 2200.00")
}

func TestLateValuationReversedAtOnceLeavesNothing(t *testing.T) {
	b := benefitFund(t, "fixed")
	b.strike(2023, "0", "1.00 100.00 1000.00 1100.00")
	b.post("valuation,2023-06-30,f,,5000,,,wrong")
	b.reverse("wrong")
	b.strike(2024, "0", "1.00 100.00 1000.00 1210.00")
}

func TestNewHurdleNeedsAValuation(t *testing.T) {
	b := benefitFund(t, "fixed")
	amended := planWith("hurdle = \"0.05\"\nmethod = \"fixed\"")
	b.strike(2023, "0", "1.00 100.00 1000.00 1100.00")
	refused(t, b.amend(amended, "2023-12-31"), events.Closed)
	refused(t, b.amend(amended, "2024-01-02"), events.BadTerms)
	refused(t, b.amend(amended, "2024-01-01"), events.NoValuation)
	b.post("valuation,2024-01-01,f,,2000,,,revalued")
	must(t, b.amend(amended, "2024-01-01"))

	b.reverse("revalued") // which must not be a way round the rule
	refused(t, b.admit(b.parse(columns+"market_change,2024-12-31,f,,0\nstrike,2024-12-31")), events.NoValuation)
	b.post("valuation,2024-01-01,f,,2000")
	b.strike(2024, "0", "1.00 100.00 1000.00 2099.72") // 2000 × 1.05^(365/366)
}
