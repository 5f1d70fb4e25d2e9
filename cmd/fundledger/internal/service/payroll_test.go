package service_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

func TestAPayrollOverHTTPAndInTheConsole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	terms, err := config.ParsePlan("plan.toml", []byte(plan+"bank_details = true\nremittances = true\n"+
		"[payer]\nname = '<i>'\nrouting = '011000015'\ncompany_id = '1234567890'\nwithholding = 'us-federal'\n"))
	must(t, err)
	approve := func(r ledger.Receipt) {
		s.want(http.StatusOK, "approver", fmt.Sprintf("POST /v1/approvals/%d/approve", r.Request), "")
	}
	amended, err := s.ledger.Amend(t.Context(), terms, march(3))
	must(t, err)
	approve(amended)
	s.tokens["treasurer"] = decoded[api.Token](t, s.want(http.StatusOK, "admin", "POST /v1/users", `{"name":"treasurer","role":"poster","sees_payees":true}`).body).Token
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,amount\ncontribution,2025-03-03,equity,A,5000\ndisbursement,2025-03-03,equity,A,1000\n")
	s.at("03 18:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)

	details := `{"payees":[{"member":"A","set":{"name":"Alma Zywicki","routing":"021000021","account":"%s"}}]}`
	approve(decoded[ledger.Receipt](t, s.want(http.StatusAccepted, "poster", "POST /v1/payees", fmt.Sprintf(details, "7700123456")).body))
	approve(decoded[ledger.Receipt](t, s.want(http.StatusAccepted, "poster", "POST /v1/remittances", `{"date":"2025-03-04"}`).body))
	register := s.want(http.StatusOK, "reader", "GET /v1/remittances/1?format=csv", "").body
	equal(t, register, strings.Contains(register, "\nA,1000.00,200.00,0.00,800.00,011000010000001,"), true)
	for _, route := range []string{"GET /v1/remittances/1/file", "GET /v1/payees?unmasked", "GET /v1/tax-forms?year=2025&unmasked"} {
		equal(t, route+" as admin", s.do("admin", route, "").code(), client.Forbidden)
		equal(t, route+" with the right", strings.Contains(s.want(http.StatusOK, "treasurer", route, "").body, "Alma Zywicki"), true)
	}
	s.want(http.StatusOK, "treasurer", "POST /v1/remittances/1/written", "")
	s.want(http.StatusOK, "poster", "POST /v1/bank/returns", `{"reference":"011000010000001","reason":"<i>"}`)
	waiting := decoded[ledger.Receipt](t, s.want(http.StatusAccepted, "poster", "POST /v1/payees", fmt.Sprintf(details, "8800123456")).body)

	admin := s.guest("admin")
	pages := []string{"", "log", "owed", "audit", "approvals", "member?member=A", fmt.Sprint("approval?request=", waiting.Request)}
	for seq := range s.size() {
		pages = append(pages, fmt.Sprint("event?seq=", seq+1))
	}
	var shown strings.Builder
	for _, page := range pages {
		shown.WriteString(admin.want(http.StatusOK, "", "GET /console/"+page, "").body)
	}
	for _, text := range []string{"Kept for federal_tax", "011000010000001", "a change of bank details", ">Returned<", "Digest of the details"} {
		equal(t, "the console shows "+text, strings.Contains(shown.String(), text), true)
	}
	for _, text := range []string{"Zywicki", "00123456", "<i>"} {
		equal(t, "the console shows "+text, strings.Contains(shown.String(), text), false)
	}
}
