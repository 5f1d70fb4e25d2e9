package service_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

const wrongContribution = "type,date,fund,member,amount,ref\ncontribution,2025-03-03,equity,A,10,c\n"

func TestCorrectingOverHTTPAndNATS(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", wrongContribution)
	const correction = `{"event":"c","set":{"amount":"$20"},"reason":"mistyped"}`
	first := decoded[api.Corrected](t, s.want(http.StatusOK, "poster", "POST /v1/corrections", correction, "Idempotency-Key: 1").body)
	again := decoded[api.Corrected](t, s.want(http.StatusOK, "poster", "POST /v1/corrections", correction, "Idempotency-Key: 1").body)
	equal(t, "a retry", again.Repeated && again.Last == first.Last && s.size() == first.Last, true)

	poster := s.client("poster")
	tried, err := poster.Correct(t.Context(), ledger.Correction{Event: "c", Set: map[string]string{"amount": "30"}, Reason: "mistyped", DryRun: true}, "")
	must(t, err)
	equal(t, "the change", tried.Changes[0], projections.Change{Member: "A", Fund: "equity", What: "waiting_to_buy", Before: "20.00", After: "30.00"})
	// The client must not now wait for the dry run's events.
	_, err = poster.Owed(t.Context(), replay.View{}, "A")
	must(t, err)
}

func TestChangesGiveWayInAMessageThatTheyWouldOverfill(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	poster := s.client("poster")
	batch := events.Batch{Enrol: true}
	for i := range 60_000 {
		member := events.MemberID(fmt.Sprintf("%0100d", i))
		batch.Events = append(batch.Events, events.Event{Type: events.Contribution, Date: march(3), Fund: "equity", Member: member, Amount: money("1")})
	}
	posted, err := s.ledger.Post(t.Context(), batch)
	must(t, err)
	tried, err := client.Call[ledger.Receipt](t.Context(), poster, "reverse",
		api.Reversal{Events: []string{fmt.Sprint("#", posted.Last)}, Batch: true, Reason: "wrong file", DryRun: true})
	must(t, err)
	equal(t, "reversals", tried.Posted, 60_000)
	equal(t, "changes", len(tried.Changes), 0)
	equal(t, "the notice", strings.Contains(tried.Notices[len(tried.Notices)-1].Message, "60000 changes"), true)
}

func TestThePreviewShowsWhatWouldChange(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", wrongContribution)
	page := s.guest("poster").submit("event", "type=reversal&reverses=c&reason=bounced&no_cash=true").body
	for _, text := range []string{"What would change for each person", "Waiting to buy", "No cash"} {
		equal(t, text, strings.Contains(page, text), true)
	}
}

func TestAMembersPageShowsAHoldAndWhatIsOwed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,amount,units,to_fund\n"+
		"opening,2025-03-03,equity,A,,10,\nopening,2025-03-03,equity,,100,,\nexchange,2025-03-03,equity,A,,4,bonds\n"+
		"market_value,2025-03-03,equity,,100,,\nhold,2025-03-03,,A,,,\n")
	s.at("03 18:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)
	// Four units at 10 have left equity, and bonds has not been struck.
	equal(t, "owed", s.want(http.StatusOK, "reader", "GET /v1/owed?format=csv", "").body, "member,fund,kind,amount\nA,bonds,in_transit,40.00\n")
	reader := s.guest("reader")
	shows := func(page, text string) bool {
		return strings.Contains(reader.want(http.StatusOK, "", "GET /console/"+page, "").body, text)
	}
	equal(t, "the Owed page", shows("owed", "In transit"), true)
	equal(t, "the member's debt", shows("member?member=A", "In transit"), true)
	equal(t, "the hold", shows("member?member=A", "on hold"), true)
	s.want(http.StatusOK, "poster", "POST /v1/events", "type,date,member\nrelease,2025-03-03,A\n")
	equal(t, "the hold after a release", shows("member?member=A", "on hold"), false)
}

// A channel posts a CSV file as the poster, and returns the code of the problem, or "".
type channel func(file, options string) events.Code

func onBothChannels(t *testing.T, test func(*testing.T, *site, channel)) {
	t.Parallel()
	t.Run("HTTP", func(t *testing.T) {
		t.Parallel()
		s := newSite(t)
		test(t, s, func(file, options string) events.Code { return s.do("poster", "POST /v1/events?"+options, file).code() })
	})
	t.Run("NATS", func(t *testing.T) {
		t.Parallel()
		s := newSite(t)
		conn := s.bare("poster")
		test(t, s, func(file, options string) events.Code {
			return conn.ask(t, prefix+"api.poster.post", file, "Options: "+options)
		})
	})
}

func TestRepostingOverHTTPAndNATS(t *testing.T) {
	onBothChannels(t, func(t *testing.T, s *site, post channel) {
		right := strings.Replace(wrongContribution, ",10,", ",30,", 1)
		equal(t, "the wrong file", post(wrongContribution, "enrol"), "")
		equal(t, "its reversal", post("type,reverses,reason\nreversal,c,mistyped\n", ""), "")
		reversed := s.size()
		equal(t, "a plain retry", post(wrongContribution, ""), "")
		equal(t, "the right file is refused without the option", post(right, "") != "", true)
		equal(t, "the size before a repost", s.size(), reversed)
		equal(t, "a repost", post(right, "repost"), "")
		equal(t, "its retry", post(right, "repost"), "")
		equal(t, "the size after both", s.size(), reversed+1)
		s.at("03 18:00")
		s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)
		equal(t, "holdings", s.want(http.StatusOK, "reader", "GET /v1/holdings?format=csv", "").body,
			"fund,member,units,unit_value,value\nequity,A,3.000000,10.000000,30.00\n")
	})
}

func TestHoldsAndWriteOffsOverHTTPAndNATS(t *testing.T) {
	onBothChannels(t, func(t *testing.T, s *site, post channel) {
		poster := s.client("poster")
		owed := func() string {
			debts, err := poster.Owed(t.Context(), replay.View{}, "A")
			must(t, err)
			return fmt.Sprint(debts)
		}
		onHold := func() bool {
			books, err := s.ledger.Read(t.Context(), replay.View{})
			must(t, err)
			return books.OnHold("A")
		}
		// A withdraws all of 10 units at 10, and should have had only 6.
		equal(t, "the first day", post("type,date,fund,member,amount,units,ref\n"+
			"opening,2025-03-03,equity,A,,10,a\nopening,2025-03-03,equity,B,,10,\nopening,2025-03-03,equity,,200,,\n"+
			"disbursement,2025-03-03,equity,A,,10,\nmarket_value,2025-03-03,equity,,200,,\n", "enrol"), "")
		s.at("03 18:00")
		s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)
		s.at("04 09:00")
		_, err := poster.Correct(t.Context(), ledger.Correction{Event: "a", Set: map[string]string{"units": "6"}, Reason: "mistyped"}, "")
		must(t, err)
		equal(t, "the overpayment", owed(), "[{A equity overpaid -40.00}]")

		equal(t, "a hold", post("type,date,member\nhold,2025-03-04,A\n", ""), "")
		equal(t, "on hold", onHold(), true)
		equal(t, "a release", post("type,date,member\nrelease,2025-03-04,A\n", ""), "")
		equal(t, "on hold after it", onHold(), false)

		const writeOff = "type,date,fund,member,amount,reason\nwrite_off,2025-03-04,equity,A,%d,too small to chase\n"
		equal(t, "too large a write-off", post(fmt.Sprintf(writeOff, 41), ""), events.WrongStatus)
		equal(t, "a write-off", post(fmt.Sprintf(writeOff, 15), ""), "")
		equal(t, "what is left", owed(), "[{A equity overpaid -25.00}]")
	})
}

func TestTheOverviewShowsAWrongPriceAtWhichNobodyDealt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,amount,units,ref\n"+
		"opening,2025-03-03,equity,A,,10,\nopening,2025-03-03,equity,,100,,\nmarket_value,2025-03-03,equity,,105,,v\n")
	s.at("03 18:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`)
	s.want(http.StatusOK, "poster", "POST /v1/corrections", `{"event":"v","set":{"amount":"100"},"reason":"mistyped"}`)
	reader := s.guest("reader")
	shows := func(page, text string) bool {
		return strings.Contains(reader.want(http.StatusOK, "", "GET /console/"+page, "").body, text)
	}
	eventually(t, "the overview's warning", func() bool { return shows("", "differ from the true history") })
	equal(t, "compensation on the Owed page", shows("owed", "Compensation is due"), false)
}
