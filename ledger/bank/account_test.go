package bank_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/ledger/bank"
)

func TestBankDetails(t *testing.T) {
	for _, c := range []struct {
		parse             func(string) (string, error)
		text, want, fault string
	}{
		{bank.ParseRouting, " 0110-0001-5 ", "011000015", ""},
		{bank.ParseRouting, "011000016", "", "check digit"},
		{bank.ParseRouting, "000000000", "", "check digit"},
		{bank.ParseRouting, "11000015", "", "leading zero"},
		{bank.ParseRouting, "0110000150", "", "has 10 digits"},
		{bank.ParseRouting, "O11000015", "", "not a routing number"},
		{bank.ParseAccountNumber, "0012 345-a", "0012345-A", ""},
		{bank.ParseAccountNumber, "1.23457E+11", "", "spreadsheet"},
		{bank.ParseAccountNumber, "xxxxx1234", "", "masked"},
		{bank.ParseAccountNumber, "****1234", "", "not an account number"},
		{bank.ParseAccountNumber, "0000", "", "other than 0"},
		{bank.ParseAccountNumber, "123456789012345678", "", "room for 17"},
		{bank.ParseIBAN, "IBAN de89 3704 0044 0532 0130 00", "DE89370400440532013000", ""},
		{bank.ParseIBAN, "FR14\u00a02004 1010 0505 0001 3M02 606", "FR1420041010050500013M02606", ""},
		{bank.ParseIBAN, "NO9386011117947", "NO9386011117947", ""},
		{bank.ParseIBAN, "SA0380000000608010167519", "SA0380000000608010167519", ""},
		{bank.ParseIBAN, "DE8937040044053201300", "", "DE has 22"},
		{bank.ParseIBAN, "DE98370400440532013000", "", "check digits"},
		{bank.ParseIBAN, "12345678", "", "not an IBAN"},
		{bank.ParseBIC, "coba de ff xxx", "COBADEFFXXX", ""},
		{bank.ParseBIC, "COBADEFFX", "", "not a BIC"},
		{bank.ParseBIC, "COBA12FF", "", "not a BIC"},
	} {
		got, err := c.parse(c.text)
		if got != c.want || (err == nil) != (c.fault == "") {
			t.Errorf("%q gives %q, %v; want %q", c.text, got, err, c.want)
		}
		wantMention(t, err, c.fault)
		if err != nil && strings.Contains(err.Error(), c.text) {
			t.Errorf("the error repeats the detail: %v", err)
		}
	}
}

func TestEveryWrongDigitIsCaught(t *testing.T) {
	for valid, parse := range map[string]func(string) (string, error){"121042882": bank.ParseRouting, "GB29NWBK60161331926819": bank.ParseIBAN} {
		for at := range len(valid) {
			for digit := '0'; digit <= '9'; digit++ {
				changed := valid[:at] + string(digit) + valid[at+1:]
				if _, err := parse(changed); (err == nil) != (changed == valid) {
					t.Errorf("%s: %v", changed, err)
				}
			}
		}
	}
}
