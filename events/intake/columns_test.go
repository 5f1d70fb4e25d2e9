package intake_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

func TestFiguresAsPeopleWriteThem(t *testing.T) {
	type point struct {
		Date        events.Date
		Price, Rate events.Decimal
	}
	columns := []intake.Column[point]{
		{Names: []string{"date"}, Needed: true, Date: func(p *point) *events.Date { return &p.Date }},
		{Names: []string{"price", "close"}, Number: func(p *point) *events.Decimal { return &p.Price }},
		{Names: []string{"rate"}, Rate: true, Number: func(p *point) *events.Decimal { return &p.Rate }},
	}
	const usual = "[{2024-03-15 1234.5 0.0425}]"
	for content, want := range map[string]string{
		"date,price,rate\n2024-03-15,1234.5,0.0425\n":                         usual,
		"Prices\n\nRate (%);Close;Date\r\n4,25;1.234,5;15.03.2024\r\nTotal;;": usual,
		`[{"date": "2024-03-15", "price": 1234.5, "rate": "4.25%"}]`:          usual,
		"date,price,rate\n3/15/2024,1.2345e3,4.25e-2\n":                       usual,
		"date,price\n2024-03-15,3912.380952380953\n":                          "[{2024-03-15 3912.3809523809 }]",
		"date,price\n2024-03-15,5%\n":                                         `f:2: price "5%": not a number`,
		"date,price\n03/04/2024,1\n":                                          "--date-format",
		"date,price\n2024-03-15,1,234.5\n":                                    "f:2: has \"234.5\" in column 3",
		"date,price\n,1\n":                                                    "f:2: date: missing",
		"day,price\n2024-03-15,1\n":                                           "f:1: no date column",
	} {
		file, err := intake.Load("f", strings.NewReader(content))
		if err != nil {
			t.Fatal(err)
		}
		rows, _, _, err := intake.ReadForStudy(file, "USD", intake.Options{}, columns)
		file.Close()
		if !strings.Contains(fmt.Sprint(rows, err), want) {
			t.Errorf("%q gives %v (%v), want %s", content, rows, err, want)
		}
	}
}
