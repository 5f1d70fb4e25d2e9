package service_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

func TestAFundWithPositionsIsShownByTheAPIAndTheConsole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.at("03 18:00")
	poster := s.guest("poster")
	for _, form := range []string{
		"type=member&member=M1",
		"type=opening&fund=equity&member=M1&amount=1500",
		"type=position&fund=equity&security=ACME&quantity=100",
		"type=price&security=ACME&price=12.5&currency=EUR",
		"type=fx_rate&currency=EUR&rate=1.2",
		"type=benchmark&security=WORLD&amount=3100",
	} {
		before := s.size()
		poster.submit("preview", "do=post&id="+hidden(poster.submit("event", form+"&date=2025-03-03").body, "id"))
		equal(t, form, s.size(), before+1)
	}
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)

	pages := map[string]string{
		"/v1/nav?fund=equity&date=2025-03-03":          "1500.00",
		"/v1/checks":                                   "missing_price",
		"/console/":                                    "equity",
		"/console/fund?fund=equity":                    "1,500.00",
		"/console/explain?fund=equity&date=2025-03-03": "ACME",
		"/console/log":                                 "WORLD",
		"/console/member?member=M1":                    "1,500.00",
		"/console/strike":                              "Strike",
	}
	for back, text := range []string{"Strike", "Checks", "WORLD", "EUR", "12.5", "ACME"} {
		pages[fmt.Sprint("/console/event?seq=", int(s.size())-back)] = text
	}
	for page, text := range pages {
		if body := poster.want(http.StatusOK, "poster", "GET "+page, "").body; !strings.Contains(body, text) {
			t.Errorf("%s does not show %q:\n%s", page, text, body)
		}
	}
}
