package console

import "github.com/fundledger/fundledger/cmd/fundledger/internal/api"

const owedSigns = "An amount is positive if the plan owes it, and negative if it was overpaid."

func owed(v *visit) error {
	v.Title = "Owed"
	v.Lead = "All that is due and unpaid, in transit between funds, payable on a death, or overpaid."
	v.table(table{
		ID:    "owed",
		Title: "By person",
		Lead:  owedSigns,
		Empty: "Nothing is owed at this date.",
	}, api.OwedTable(ask(v, api.Owed, api.OwedQuery{View: v.View})).Write)
	// A restatement may take a while, so this page shows only one that is ready.
	if restated, current := v.restated(); current && restated.err == nil && len(restated.result.Members) > 0 {
		v.Notes = append(v.Notes, note{
			Tone: warn,
			Text: "Compensation is due as well, for dealing at a wrong or later price.",
			Link: link{Label: "See who is due it", URL: v.URL("audit")},
		})
	}
	return nil
}
