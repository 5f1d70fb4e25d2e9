package config

import (
	"errors"
	"slices"
	"strings"

	"golang.org/x/text/currency"

	"github.com/fundledger/fundledger/events"
)

// The currencies whose minor unit in ISO 4217 is not two places. Package
// currency gives the places that are customary in print, which are often fewer.
var unusualPlaces = [...]string{
	0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
	3: "BHD IQD JOD KWD LYD OMR TND",
	4: "CLF UYW",
}

// Codes that are newer than the tables of package currency.
var recentCodes = []string{"MRU", "SLE", "UYW", "VED", "VES", "XCG", "ZWG"}

func readCurrency(plan *events.Plan, s *setting) error {
	code := strings.ToUpper(strings.TrimSpace(s.text))
	if _, err := currency.ParseISO(code); err != nil && !slices.Contains(recentCodes, code) {
		return errors.New(`not an ISO 4217 code; use one such as "USD"`)
	}
	plan.Currency = code
	plan.MoneyPlaces = 2
	for places, codes := range unusualPlaces {
		if strings.Contains(codes, code) {
			plan.MoneyPlaces = places
		}
	}
	return nil
}
