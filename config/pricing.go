package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var strikeControlTerms = []term[events.Schedule]{
	{"max_price_age", func(into *events.Schedule, s *setting) error { return readAge(&into.MaxPriceAge, s) }},
	{"max_position_age", func(into *events.Schedule, s *setting) error { return readAge(&into.MaxPositionAge, s) }},
	{"hold_unchanged", func(into *events.Schedule, s *setting) error { return readFlag(&into.HoldUnchanged, s) }},
	{"price_tolerance", func(into *events.Schedule, s *setting) error { return readRate(&into.PriceTolerance, s) }},
	{"source_tolerance", func(into *events.Schedule, s *setting) error { return readRate(&into.SourceTolerance, s) }},
	{"custodian_tolerance", func(into *events.Schedule, s *setting) error { return readRate(&into.CustodianTolerance, s) }},
	{"benchmark", func(into *events.Schedule, s *setting) error { return readWord(&into.Benchmark, s) }},
	{"benchmark_tolerance", func(into *events.Schedule, s *setting) error { return readRate(&into.BenchmarkTolerance, s) }},
	{"needs_release", func(into *events.Schedule, s *setting) error { return readFlag(&into.NeedsRelease, s) }},
}

func readAge(days **int, s *setting) error {
	*days = new(int)
	return readCount(*days, s)
}

// readFee reads a key of [funds.ID.fees.NAME].
func readFee(_ *planReader, f *events.Fund, s *setting) error {
	path := s.path[keyOfFund+1:]
	if len(path) < 2 && !s.isTable() {
		return fmt.Errorf("write each fee as a section, such as [funds.%s.fees.management]", f.ID)
	}
	if len(path) == 0 {
		return nil
	}
	fee, err := feeNamed(f, path[0])
	if err != nil || len(path) == 1 {
		return err
	}
	switch key, rest := path[1], path[2:]; {
	case key == "rate":
		return readFromDates(&fee.Rates, rest, s, readRate)
	case key == "charged":
		return readFromDates(&fee.Charged, rest, s, readCharged)
	case key == "tiers":
		return readTier(fee, rest, s)
	case key == "base" && len(rest) == 0:
		return readWord(&fee.Base, s)
	case key == "tiers_by" && len(rest) == 0:
		return readWord(&fee.TiersBy, s)
	case key == "days" && len(rest) == 0:
		fee.Days = events.FeeDays(s.text)
		return nil
	default:
		return errors.New("unknown key; the keys here are rate, base, days, tiers, tiers_by, charged")
	}
}

// feeNamed returns a fund's fee, adding it in order of name and with its defaults.
func feeNamed(f *events.Fund, name string) (*events.NamedFee, error) {
	at := slices.IndexFunc(f.Fees[:], func(fee events.NamedFee) bool { return fee.Name >= name || fee.Name == "" })
	switch {
	case at >= 0 && f.Fees[at].Name == name && name != "":
	case f.Fees[events.MaxFees-1].Name != "":
		return nil, fmt.Errorf("a fund has at most %d fees", events.MaxFees)
	default:
		copy(f.Fees[at+1:], f.Fees[at:])
		f.Fees[at] = events.NamedFee{Name: name, Base: events.GrossOfFees, Days: events.Days365}
	}
	return &f.Fees[at], nil
}

// readFromDates reads one value for all time, or one of a table of them by date.
func readFromDates(rates *events.DatedRates, path []string, s *setting, read func(*events.Decimal, *setting) error) error {
	if len(path) == 0 && !s.isTable() {
		path = []string{events.MinDate.String()}
	}
	return readDated(rates, path, s, read)
}

func readCharged(flag *events.Decimal, s *setting) error {
	var charged bool
	err := readFlag(&charged, s)
	*flag = events.Decimal{}.Show(0)
	if charged {
		*flag, _ = events.ParseDecimal("1")
	}
	return err
}

func readTier(fee *events.NamedFee, path []string, s *setting) error {
	if len(path) == 0 && s.isTable() {
		return nil
	}
	from, err := events.ParseMoney(strings.ReplaceAll(strings.Join(path, "."), "_", ""))
	if err != nil {
		return errors.New(`write each rate under the assets from which it holds, as in { 0 = "0.03%", 1000000 = "0.02%" }`)
	}
	added := events.Tier{From: from}
	if err := readRate(&added.Rate, s); err != nil {
		return err
	}
	fee.Tiers = events.NewTiers(append(fee.Tiers.List(), added)...)
	fee.TiersBy = cmp.Or(fee.TiersBy, events.ByPlan)
	return nil
}
