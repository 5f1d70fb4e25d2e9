package api

import (
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func TestEachViewRecallsItsOwnBooks(t *testing.T) {
	var s Service
	kept := map[events.Date]*projections.State{}
	for _, date := range []events.Date{1, 2, 3} {
		kept[date] = s.recall(replay.View{AsOf: date}, projections.New(date))
	}
	for _, date := range []events.Date{1, 3, 3, 2, 1, 4} {
		if s.recall(replay.View{AsOf: date}, nil) != kept[date] {
			t.Errorf("as of day %d, it recalls other books", date)
		}
	}
}
