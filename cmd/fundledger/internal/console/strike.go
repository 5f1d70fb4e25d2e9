package console

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

var strikeHeading = heading{"Strike", "A strike publishes unit values and closes the books to its date. It cannot be undone."}

func previewStrike(v *visit) error {
	var request api.StrikeRequest
	v.add("form", form{
		ID:      "choose",
		Action:  Prefix + "strike",
		Buttons: []button{{Label: "Preview", Quiet: v.value("date") != ""}},
		Fields: []field{
			{
				Name:     "date",
				Label:    "Date",
				Kind:     "date",
				Required: true,
			}, v.fundField("Every fund"), {Name: "force", Label: "Reason to override the checks"},
		},
	})
	if err := v.decode(&request); err != nil {
		return err
	}
	latest := ask(v, api.Values, api.ValuesQuery{Latest: true})
	request.DryRun = true
	if request.Date != 0 {
		v.showStrike(request, latest)
	}
	v.table(table{ID: "values", Title: "Last published", Empty: "No unit value has been published."}, api.ValuesTable(latest).Write)
	return nil
}

var forceCure = regexp.MustCompile(`strike with --fund \S+ --force REASON`)

func (v *visit) showStrike(request api.StrikeRequest, latest []projections.Value) {
	receipt, err := api.Strike.Call(v.r.Context(), v.conn, request)
	if err != nil {
		held := note{Tone: bad, Text: "This strike would be refused."}
		for _, fault := range api.ProblemOf(err).Faults {
			held.Items = append(held.Items, forceCure.ReplaceAllString(fault.String(), "choose that fund and give a reason to override"))
		}
		v.Notes = append(v.Notes, held)
		if held.Items == nil {
			v.err = err
		}
		return
	}
	v.Notes = append(v.Notes, noticesOf(receipt)...)
	card := figures{Title: "Preview for " + request.Date.String()}
	for _, value := range receipt.Values {
		terms, _ := v.Plan.Fund(value.Fund)
		shown := figure{Label: string(value.Fund), Value: shown(value.UnitValue)}
		before := terms.InitialValue
		at := slices.IndexFunc(latest, func(last projections.Value) bool { return last.Fund == value.Fund })
		if at >= 0 {
			before = latest[at].UnitValue
		}
		if value.Seq > v.Size {
			shown.Change, shown.Tone = change(before, value.UnitValue)
			shown.Change += " from " + before.String()
		}
		card.Figures = append(card.Figures, shown)
	}
	v.add("figures", card)
	if receipt.Posted == 0 {
		return
	}
	v.effects(receipt)
	request.DryRun = false
	publish := form{
		ID:      "confirm",
		Action:  Prefix + "strike",
		Post:    true,
		Hidden:  api.ValuesOf(request),
		Buttons: []button{{Label: "Publish"}},
	}
	publish.Hidden.Set("seen", seen(receipt))
	if receipt.Needs != nil {
		publish.Lead = "This needs a second person, for " + grounds(receipt.Needs) + "."
		publish.Buttons[0].Label = "Send for approval"
	}
	v.add("form", publish)
}

func seen(receipt ledger.Receipt) (text string) {
	for _, value := range receipt.Values {
		text += fmt.Sprintf("%s %v %v %v %v;", value.Fund, value.UnitValue, value.Units, value.Assets, value.Liability)
	}
	return text
}

// strike goes back to the preview if events have come since that change what it showed.
func strike(v *visit) error {
	var request api.StrikeRequest
	v.err = v.decode(&request)
	request.DryRun = true
	if now := seen(ask(v, api.Strike, request)); v.err == nil && now != v.value("seen") {
		v.login.tell(note{Tone: warn, Text: "New events have changed the figures, so nothing was published. Check them again."})
		v.redirect = v.URL("strike", "date", request.Date, "fund", request.Fund, "force", request.Force)
		return nil
	}
	request.DryRun = false
	v.conclude(ask(v, api.Strike, request))
	return nil
}
