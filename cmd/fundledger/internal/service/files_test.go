package service_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestFieldsForAWholeFileAtEachDoor(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const options = "type=dividend&fund=equity&date=2025-03-03"
	file := func(amount string) string { return "amount,memo\n" + amount + ",March\n" }

	s.want(http.StatusUnprocessableEntity, "poster", "POST /v1/events", file("1.00"), "Content-Type: text/csv")
	s.want(http.StatusOK, "poster", "POST /v1/events?"+options, file("1.00"), "Content-Type: text/csv")
	equal(t, "sending", s.bare("poster").ask(t, prefix+"inbox.poster", file("2.00"), "Options: "+options), "")
	eventually(t, "the inbox's file", func() bool { return s.size() == 7 })

	poster := s.guest("poster")
	upload := "--b\r\nContent-Disposition: form-data; name=\"guard\"\r\n\r\n" + poster.guard +
		"\r\n--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"march.csv\"\r\n\r\n" + file("4.00") + "\r\n--b--\r\n"
	preview := poster.do("", "POST /console/post", upload, "Content-Type: multipart/form-data; boundary=b").body
	equal(t, "the advice names the page's option", strings.Contains(preview, "give the type under"), true)
	preview = poster.submit("preview", "id="+url.QueryEscape(hidden(preview, "id"))+"&file_"+strings.ReplaceAll(options, "&", "&file_")).body
	poster.submit("preview", "do=post&id="+url.QueryEscape(hidden(preview, "id")))

	log := s.want(http.StatusOK, "reader", "GET /v1/events?format=csv", "").body
	equal(t, "dividends", strings.Count(log, "dividend,2025-03-03,equity,"), 3)
}
