package projections_test

import "testing"

// The hurdle was typed as 40% for 10%, and a cap came a year later. The fund earns 21% each year.
func TestALateAmendmentKeepsWhatLaterOnesChanged(t *testing.T) {
	terms := func(more string) string { return planWith("method = 'hurdle'\n" + more) }
	b := newBooks(t, terms("hurdle = '40%'"))
	b.post("opening,2023-01-01,f,,1000", "opening,2023-01-01,f,A,,100,1000")
	b.strike(2023, "210", "0.86 100.00 1210.00 1210.00")
	must(t, b.amend(terms("hurdle = '40%'\ncap = '5%'"), "2024-01-01"))
	b.strike(2024, "254.10", "0.75 100.00 1464.10 1464.10")

	must(t, b.amendLate(terms("hurdle = '10%'"), "2023-01-01", "mistyped"))
	plan := b.folded.Plan()
	b.same("terms", []string{short(plan.Funds[0].Hurdle, plan.Funds[0].Cap)}, "0.1 0.05")
	b.restates("0.86 1.1 -2181.82 true; 0.75 1.16 -3534.48 true", "") // 1.21 / 1.1, and then capped at 1.155
	b.makeGood()
	b.strike(2025, "146.41", "1.16 100.00 1610.51 1537.31") // the liability was 1210 × 1.1 × 1.05
}
