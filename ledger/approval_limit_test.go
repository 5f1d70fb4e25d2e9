package ledger_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

const guardedPlan = `name = "Guarded"
[basis]
table = "sult"
[approval]
over = "250000"
beneficiaries = true
birth_dates = true
users = true
[funds.equity]
method = "accumulation"
start = 2024-01-01
initial_value = "10"
[funds.pension]
method = "hurdle"
start = 2024-01-01
initial_value = "10"
hurdle = "5%"
`

// guarded returns a ledger that is struck to 2 January, and a second person.
func guarded(t *testing.T) (poster, checker *ledger.Ledger) {
	t.Helper()
	return guardedBy(t, guardedPlan)
}

func guardedBy(t *testing.T, plan string) (poster, checker *ledger.Ledger) {
	t.Helper()
	c := new(clock)
	c.set(31, 9, 0)
	l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, plan), ledger.Options{User: "poster", Now: c.now})
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	checker = l.As(ledger.Caller{User: "checker"})
	postApproved(t, l, checker, rows(t,
		"member, date=2024-01-01, member=A, birth_date=1961-06-15, beneficiary=S, ref=enrol",
		"member, date=2024-01-01, member=S, birth_date=1963-02-01",
		"member, date=2024-01-01, member=P, birth_date=1950-01-10",
		"opening, date=2024-01-01, fund=equity, amount=301000",
		"opening, date=2024-01-01, fund=equity, member=A, units=30000",
		"opening, date=2024-01-01, fund=equity, member=S, units=100",
		"opening, date=2024-01-01, fund=pension, amount=900000",
		"opening, date=2024-01-01, fund=pension, member=P, units=400, cost=480000, form=life",
		"accrual, date=2024-01-02, fund=pension, member=S, amount=3000, ref=costed",
		"market_value, date=2024-01-02, fund=equity, amount=301000",
		"market_value, date=2024-01-02, fund=pension, amount=900000",
		"strike, date=2024-01-02"))
	return l, checker
}

func postApproved(t *testing.T, poster, checker *ledger.Ledger, batch events.Batch) {
	t.Helper()
	if receipt := post(t, poster, batch); receipt.Waits() {
		_, err := checker.Approve(t.Context(), receipt.Request)
		must(t, err)
	}
}

// lateRows makes a batch of rows with semicolons between. The plan lets anyone post late.
func lateRows(t *testing.T, text string) events.Batch {
	t.Helper()
	batch := rows(t, strings.Split(text, "; ")...)
	batch.Late = "found"
	return batch
}

func TestABatchIsJudgedByItsEffect(t *testing.T) {
	t.Parallel()
	const over, none = events.OverAmount, events.Ground("")
	for name, c := range map[string]struct {
		before, batch string
		needs         events.Ground
		moves         string // if it is known exactly
	}{
		"a death that sells savings":    {"", "death, date=2024-01-03, member=A", over, "300000.00"},
		"a late death":                  {"", "death, date=2024-01-01, member=A", over, ""},
		"a death that ends a pension":   {"", "death, date=2024-01-03, member=P", over, ""},
		"an accrual at no cost":         {"", "accrual, date=2024-01-03, fund=pension, member=P, amount=100000, cost=0", over, ""},
		"a costed accrual reversed":     {"", "reversal, reverses=costed, reason=none", over, ""},
		"a repricing":                   {"", "repricing, date=2024-01-03, fund=pension, amount=2", over, ""},
		"benefit units by hand":         {"", "adjustment, date=2024-01-03, fund=pension, member=S, units=1000, memo=none", over, ""},
		"a lump sum of a cent":          {"", "lump_sum, date=2024-01-03, fund=pension, member=P, amount=0.01", over, ""},
		"a false market value":          {"", "market_value, date=2024-01-03, fund=equity, amount=1000", over, "300000.00"},
		"a false valuation":             {"", "valuation, date=2024-01-03, fund=pension, amount=1", over, ""},
		"an exchange of all":            {"", "exchange, date=2024-01-03, fund=equity, to_fund=pension, member=A, share=1", over, "300000.00"},
		"money in and out":              {"", "contribution, date=2024-01-03, fund=pension, amount=200000; disbursement, date=2024-01-03, fund=pension, amount=200000", over, "400000.00"},
		"units taken back months later": {"", "adjustment, date=2024-01-03, fund=equity, member=S, units=90000, memo=a; adjustment, date=2024-11-01, fund=equity, member=S, units=-90000, memo=b", over, ""},
		"a false price that the next hides": {
			"market_value, date=2024-01-04, fund=equity, amount=301000",
			"market_value, date=2024-01-03, fund=equity, amount=3010000; strike, date=2024-01-03, fund=equity", over, "",
		},
		"a false market value that a later one undoes": {
			"", "market_value, date=2024-01-03, fund=equity, amount=3010000; market_value, date=2024-11-01, fund=equity, amount=301000", over, "2709000.00",
		},
		"a repricing that a later one undoes": {
			"", "repricing, date=2024-01-03, fund=pension, amount=10; repricing, date=2024-11-01, fund=pension, amount=0.1", over, "",
		},
		"a pension that is commuted months later": {
			"", "member, date=2024-01-03, member=N, birth_date=1960-01-01; accrual, date=2024-01-03, fund=pension, member=N, amount=100000, cost=0; " +
				"lump_sum, date=2024-11-01, fund=pension, member=N, amount=0.01", over, "",
		},
		"buying at a false price": {
			"market_value, date=2024-01-03, fund=equity, amount=301; market_value, date=2024-01-04, fund=equity, amount=311000; contribution, date=2024-01-03, fund=equity, member=S, amount=10000",
			"strike, date=2024-01-03, fund=equity", over, "",
		},
		"a release of what is owed": {
			"hold, date=2024-01-03, member=S; death, date=2024-01-03, member=A; market_change, date=2024-01-03, fund=equity, amount=0; strike, date=2024-01-03, fund=equity",
			"release, date=2024-01-04, member=S", over, "300000.00",
		},
		"a new beneficiary":        {"", "member, date=2024-01-03, member=A, beneficiary=P", events.Beneficiaries, "0.00"},
		"a beneficiary to come":    {"", "member, date=2024-06-01, member=A, beneficiary=P", events.Beneficiaries, ""},
		"a pension's beneficiary":  {"", "retire, date=2024-01-03, fund=pension, member=S, form=joint-50, beneficiary=P", events.Beneficiaries, ""},
		"a beneficiary taken away": {"member, date=2024-01-03, member=A, beneficiary=P, ref=named", "reversal, reverses=named, reason=none", events.Beneficiaries, ""},
		"a new share for a beneficiary": {
			"member, date=2024-01-03, member=A, beneficiary=S, share=0.5; member, date=2024-01-03, member=A, beneficiary=P, share=0.5",
			"member, date=2024-01-04, member=A, beneficiary=S, share=0.01; member, date=2024-01-04, member=A, beneficiary=P, share=0.99", events.Beneficiaries, "",
		},
		"a new birth date": {"", "member, date=2024-01-03, member=A, birth_date=1961-06-16", events.BirthDates, ""},

		"exactly the limit":      {"", "contribution, date=2024-01-03, fund=equity, member=S, amount=250000", none, ""},
		"a new member":           {"", "member, date=2024-01-03, member=N, birth_date=1990-01-01, beneficiary=P", none, ""},
		"the same details again": {"", "member, date=2024-01-03, member=A, birth_date=1961-06-15, beneficiary=S", none, ""},
		"a retirement":           {"", "retire, date=2024-01-03, fund=pension, member=S, form=life", none, ""},
		"an ordinary day":        {"", "market_value, date=2024-01-03, fund=equity, amount=305000; market_value, date=2024-01-03, fund=pension, amount=890000; strike, date=2024-01-03", none, ""},
		"dealing what was approved": {
			"disbursement, date=2024-01-03, fund=equity, member=A, units=30000; market_value, date=2024-01-03, fund=equity, amount=600000",
			"strike, date=2024-01-03, fund=equity", none, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, checker := guarded(t)
			if c.before != "" {
				postApproved(t, l, checker, lateRows(t, c.before))
			}
			receipt := post(t, l, lateRows(t, c.batch))
			if c.needs == none {
				if receipt.Waits() {
					t.Fatalf("it waits, for %v", receipt.Needs)
				}
				return
			}
			if !slices.Equal(receipt.Needs, []events.Ground{c.needs}) {
				t.Fatalf("it needs %v, want %s", receipt.Needs, c.needs)
			}
			review, err := checker.Review(t.Context(), receipt.Request)
			must(t, err)
			if c.moves != "" && review.Total.String() != c.moves {
				t.Errorf("it moves %v, want %s", review.Total, c.moves)
			}
		})
	}
}

func TestWithoutABasisAPensionHasTheFundsUsualWorth(t *testing.T) {
	t.Parallel()
	l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, strings.Replace(guardedPlan, "[basis]\ntable = \"sult\"\n", "", 1)), ledger.Options{User: "poster"})
	must(t, err)
	defer func() { must(t, l.Close()) }()
	post(t, l, rows(t, "member, date=2024-01-01, member=A", "opening, date=2024-01-01, fund=pension, member=A, units=100, cost=150000"))
	post(t, l, rows(t, "opening, date=2024-01-01, fund=pension, amount=150000"))
	for amount, waits := range map[int]bool{1600: false, 1700: true} { // at 150 for each 1 of pension
		receipts, err := l.DryRun(t.Context(), rows(t, fmt.Sprintf("accrual, date=2024-01-02, fund=pension, member=A, amount=%d, cost=0", amount)))
		must(t, err)
		if (receipts[0].Needs != nil) != waits {
			t.Errorf("a pension of %d needs %v", amount, receipts[0].Needs)
		}
	}
}

func TestADeclarationMovesThePensionsThatItChanges(t *testing.T) {
	t.Parallel()
	plan := guardedPlan + "adjust_on = '01-02'\npaid_from = '03-01'\ndeclared = true\n"
	l, _ := guardedBy(t, plan)
	for rate, waits := range map[string]bool{"0.05": false, "0.5": true} { // of reserves of about a million
		receipts, err := l.DryRun(t.Context(), rows(t, "declaration, date=2024-01-03, fund=pension, force=decided, rate="+rate))
		must(t, err)
		if (receipts[0].Needs != nil) != waits {
			t.Errorf("a rise of %s needs %v", rate, receipts[0].Needs)
		}
	}
}

func TestAnApprovalDoesNotCoverWhatARequestHasGrownTo(t *testing.T) {
	t.Parallel()
	l, checker := guarded(t)
	post(t, l, rows(t, "member, date=2024-01-03, member=N"))
	small := post(t, l, rows(t, "member, date=2024-01-03, member=N, beneficiary=P", "death, date=2024-01-04, member=N"))
	postApproved(t, l, checker, rows(t, "contribution, date=2024-01-03, fund=equity, member=N, amount=900000"))
	_, err := checker.Approve(t.Context(), small.Request)
	refused(t, err, events.StaleRequest)
}

func TestANewUserWaitsOnceSomeoneCanApprove(t *testing.T) {
	t.Parallel()
	l, checker := guarded(t)
	works := func(token string) bool {
		books, err := l.Read(t.Context(), replay.View{})
		must(t, err)
		_, known := books.Bearer(token)
		return known
	}
	first, receipt, err := l.RequestUser(t.Context(), "checker", events.Approver)
	must(t, err)
	if receipt.Waits() || !works(first) {
		t.Fatalf("the first approver waits: %+v", receipt)
	}
	_, err = l.RevokeUser(t.Context(), "checker")
	must(t, err)
	second, receipt, err := l.RequestUser(t.Context(), "double", events.Approver)
	must(t, err)
	if !slices.Equal(receipt.Needs, []events.Ground{events.NewUsers}) || works(second) {
		t.Fatalf("with every approver revoked, got %+v", receipt)
	}
	_, err = l.Approve(t.Context(), receipt.Request)
	refused(t, err, events.OwnRequest)
	review, err := checker.Review(t.Context(), receipt.Request)
	must(t, err)
	if review.Summary != "adding double as approver" || works(second) {
		t.Fatalf("the review is %+v, or has added the user", review)
	}
	added, err := checker.Approve(t.Context(), receipt.Request)
	must(t, err)
	if record := stored(t, l, added.Last); !works(second) || record.By != "poster" || record.ApprovedBy != "checker" {
		t.Errorf("the log has %+v", record)
	}
	verify(t, l, int(added.Last)+1)
}

func TestAStrikeThatWaitsHoldsItsFund(t *testing.T) {
	t.Parallel()
	l, checker := guarded(t)
	postApproved(t, l, checker, rows(t, "market_value, date=2024-01-03, fund=equity, amount=3010000", "market_value, date=2024-01-04, fund=equity, amount=301000"))
	done, err := l.StrikeDue(t.Context(), ledger.Due{Date: events.NewDate(2024, 1, 3)})
	must(t, err)
	if len(done.Struck) > 0 || len(done.Held) != 2 || done.Held[0].Faults[0].Code != events.NeedsApproval {
		t.Errorf("got %+v", done)
	}
}
