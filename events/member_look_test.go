package events_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestLooksOfIDs(t *testing.T) {
	for _, c := range []struct {
		a, b events.MemberID
		same bool
	}{
		{"0017", "17.0", true}, {"1,017", "1017", true}, {"K-9", "k – 9", true}, {"K-9", "K9", true}, {"K-9", "K\u200b-9", true},
		{"012-0017", "120017", true}, {"1-11", "11-1", false}, {"17", "170", false}, {"1.7", "17", false}, {"K-9", "J-9", false},
	} {
		if (c.a.Look() == c.b.Look()) != c.same {
			t.Errorf("%q looks like %q, and %q like %q", c.a, c.a.Look(), c.b, c.b.Look())
		}
	}
}
