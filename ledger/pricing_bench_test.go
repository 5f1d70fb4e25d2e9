package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
)

// A pricingDesk runs a plan of 20 funds, each of which holds 2,000 securities.
type pricingDesk struct {
	b          *testing.B
	dir        string
	plan       events.Plan
	securities int // among all the funds
	day        events.Date
}

const benchFunds, benchPositions = 20, 2000

func (d *pricingDesk) must(err error) {
	d.b.Helper()
	if err != nil {
		d.b.Fatal(err)
	}
}

func newPricingDesk(b *testing.B, securities int) *pricingDesk {
	b.Helper()
	d := &pricingDesk{b: b, dir: b.TempDir(), securities: securities, day: events.NewDate(2024, time.January, 1)}
	text, openings := "name = 'Large'\n", "type,date,fund,member,units\n"
	for fund := range benchFunds {
		text += fmt.Sprintf("[funds.f%02d]\nmethod = 'accumulation'\nstart = %v\nmax_price_age = 1\nprice_tolerance = '10%%'\nfees.management.rate = '0.2%%'\n", fund, d.day)
		openings += fmt.Sprintf("opening,%v,f%02d,M1,1000000\n", d.day, fund)
	}
	var err error
	d.plan, err = config.ParsePlan("plan.toml", []byte(text))
	d.must(err)
	l, err := ledger.Create(b.Context(), d.dir, d.plan, ledger.Options{})
	d.must(err)
	d.post(l, openings)
	d.must(l.Close())
	return d
}

func (d *pricingDesk) post(l *ledger.Ledger, text string) {
	file, err := intake.Load("day.csv", strings.NewReader(text))
	d.must(err)
	batch, _, err := file.Read(d.b.Context(), d.plan, intake.Options{})
	d.must(err)
	batch.Enrol = true
	_, err = l.Post(d.b.Context(), batch)
	d.must(err)
}

// timed opens the folder for some work, as a command does.
func (d *pricingDesk) timed(work func(*ledger.Ledger)) time.Duration {
	began := time.Now()
	l, err := ledger.Open(d.b.Context(), d.dir, ledger.Options{})
	d.must(err)
	work(l)
	d.must(l.Close())
	return time.Since(began)
}

// nextDay posts a day's positions and prices, strikes every fund, and signs and proves the values.
func (d *pricingDesk) nextDay() time.Duration {
	var positions, prices strings.Builder
	positions.WriteString("type,date,fund,security,quantity\n")
	prices.WriteString("type,date,security,price,currency\n")
	for i := range benchFunds * benchPositions {
		fmt.Fprintf(&positions, "position,%v,f%02d,XS%010d,%d\n", d.day, i/benchPositions, i%d.securities, 100+i%900)
	}
	for i := range d.securities {
		fmt.Fprintf(&prices, "price,%v,XS%010d,%d.%04d,USD\n", d.day, i, 50+i%50, (i*int(d.day))%10_000)
	}
	took := d.timed(func(l *ledger.Ledger) {
		d.post(l, positions.String())
		d.post(l, prices.String())
		published, err := l.StrikeDue(d.b.Context(), ledger.Due{Date: d.day})
		d.must(err)
		checkpoint, _, err := l.DailyCheckpoint(d.b.Context())
		d.must(err)
		_, _, err = l.ProveStrikes(d.b.Context(), checkpoint.Events)
		d.must(err)
		if len(published.Struck) != benchFunds {
			d.b.Fatal(published.Held)
		}
	})
	d.day++
	return took
}

func (d *pricingDesk) contributions() time.Duration {
	var payroll strings.Builder
	payroll.WriteString("type,date,fund,member,amount,ref\n")
	for i := range 100_000 {
		fmt.Fprintf(&payroll, "contribution,%v,f%02d,M%d,%d.%02d,pay-%d\n", d.day, i%benchFunds, 1+i%10_000, 10+i%990, i%100, i)
	}
	return d.timed(func(l *ledger.Ledger) { d.post(l, payroll.String()) })
}

// BenchmarkPricingDay gives a day's time as a multiple of that of posting 100,000 contributions,
// early in a ledger's history and a month later.
func BenchmarkPricingDay(b *testing.B) {
	const days, sample = 30, 5
	for _, securities := range []int{benchPositions, benchFunds * benchPositions} {
		b.Run(fmt.Sprint(securities, "_securities"), func(b *testing.B) {
			var plain, early, late time.Duration
			for b.Loop() {
				d := newPricingDesk(b, securities)
				for day := 1; day <= days; day++ {
					took := d.nextDay()
					switch {
					case day > days-sample:
						late += took
					case day > 3 && day <= 3+sample:
						early += took
						plain += newPricingDesk(b, securities).contributions()
					}
				}
			}
			b.ReportMetric(early.Seconds()/plain.Seconds(), "early/contributions")
			b.ReportMetric(late.Seconds()/early.Seconds(), "late/early")
		})
	}
}
