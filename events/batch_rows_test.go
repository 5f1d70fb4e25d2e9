package events

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Each event differs from the one before in one field, so a field that the patterns
// overlooked would come back with its neighbour's value.
func TestACompactBatchGivesBackEveryField(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var plain, compact Batch
	event := Event{Type: Contribution}
	for line := range 5000 {
		if line == 100 {
			compact.Compact(0)
		}
		choice := random.IntN(3)
		switch field := Field(random.IntN(int(fieldCount) + 1)); {
		case field == fieldCount:
			event.Plan = []*Plan{nil, {Name: "a"}, {Name: "b"}}[choice]
		case field == FieldType:
			event.Type = []Type{Contribution, Accrual, Strike}[choice]
		case field == FieldNoCash:
			event.NoCash = choice == 1
		case event.text(field) != nil:
			*event.text(field) = []string{"", "a", "b"}[choice]
		case event.date(field) != nil:
			*event.date(field) = []Date{0, MinDate, MaxDate}[choice]
		default:
			*event.number(field) = []Decimal{{}, one, one.Show(2)}[choice]
		}
		plain.Append(&event, line)
		compact.Append(&event, line)
	}
	if compact.Events != nil || compact.Len() != len(plain.Events) {
		t.Fatalf("it has %d events, and %d of them whole", compact.Len(), len(compact.Events))
	}
	cursor := compact.Cursor()
	for _, i := range random.Perm(plain.Len()) {
		if *cursor.At(i) != plain.Events[i] || *compact.At(i) != plain.Events[i] {
			t.Fatalf("event %d is %+v, and should be %+v", i, compact.At(i), plain.Events[i])
		}
	}
	compact.Expand()
	if !slices.Equal(compact.Events, plain.Events) {
		t.Error("expanding it gives other events")
	}
}

func TestAPayrollsRowsSharePatterns(t *testing.T) {
	var batch Batch
	batch.Compact(0)
	for i := range 600 {
		batch.Append(&Event{
			Type: Contribution, Date: MinDate, Fund: []FundID{"a", "b", "c"}[i%3], Source: []string{"employee", "employer"}[i%2],
			Member: MemberID(rune('A' + i)), Amount: Money(one.Show(i % 3)), Memo: "March",
		}, i)
	}
	if count := len(batch.compact.patterns); count != 3 {
		t.Errorf("three funds need %d patterns, and their sources should need none", count)
	}
}
