package bank

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// An Account is where money is paid. NACHA uses Routing, Number and Savings. SEPA uses
// IBAN, and BIC if there is one.
type Account struct {
	Routing string `json:"routing,omitzero"`
	Number  string `json:"number,omitzero"`
	Savings bool   `json:"savings,omitzero"` // otherwise it is a checking account
	IBAN    string `json:"iban,omitzero"`
	BIC     string `json:"bic,omitzero"`
}

const (
	routingDigits    = 9
	maxAccountLength = 17
)

// ParseRouting checks a United States routing number, and returns its nine digits.
// Like the other parsers of bank details, it never repeats the text in an error.
func ParseRouting(text string) (string, error) {
	digits := compact(text)
	switch {
	case !isDigits(digits):
		return "", errors.New("not a routing number; give its nine digits")
	case len(digits) < routingDigits && hasRoutingCheckDigit(strings.Repeat("0", routingDigits-len(digits))+digits):
		// Adding the zero would hide that the account numbers beside it have lost theirs too.
		return "", errors.New("has lost its leading zero, as account numbers beside it may have; " +
			"make both columns text in the spreadsheet, and enter them again")
	case len(digits) != routingDigits:
		return "", fmt.Errorf("has %d digits; a routing number has nine", len(digits))
	case !hasRoutingCheckDigit(digits) || digits == "000000000":
		return "", errors.New("fails its check digit, so a digit is wrong; compare it with the bank's own document")
	}
	return digits, nil
}

// hasRoutingCheckDigit reports whether nine digits, weighted 3, 7, 1, sum to a multiple of ten.
func hasRoutingCheckDigit(digits string) bool {
	weights := [...]int{3, 7, 1}
	sum := 0
	for i := range len(digits) {
		sum += weights[i%3] * int(digits[i]-'0')
	}
	return sum%10 == 0
}

var scientific = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

// ParseAccountNumber checks a United States account number, and returns it without spaces.
func ParseAccountNumber(text string) (string, error) {
	number := strings.ToUpper(strings.Join(strings.Fields(text), ""))
	isAllowed := func(r rune) bool { return isUpperOrDigit(r) || r == '-' }
	switch {
	case !all(number, isAllowed) && scientific.MatchString(number):
		return "", errors.New("a spreadsheet has rounded it; make the column text, and enter it again")
	case !all(number, isAllowed):
		return "", errors.New("not an account number; give only its digits, letters and hyphens")
	case !strings.ContainsAny(number, "123456789"):
		return "", errors.New("not an account number; it needs a digit other than 0")
	case strings.HasPrefix(number, "XXX"):
		return "", errors.New("is masked; give the whole account number")
	case len(number) > maxAccountLength:
		return "", fmt.Errorf("has %d characters, and a NACHA file has room for %d; ask the bank for the number to use", len(number), maxAccountLength)
	}
	return number, nil
}

// ibanLengths has the countries whose banks take SEPA transfers. An IBAN of any other
// country is checked by its check digits alone.
var ibanLengths = map[string]int{
	"AD": 24, "AL": 28, "AT": 20, "BE": 16, "BG": 22, "CH": 21, "CY": 28, "CZ": 24, "DE": 22, "DK": 18, "EE": 20,
	"ES": 24, "FI": 18, "FR": 27, "GB": 22, "GI": 23, "GR": 27, "HR": 21, "HU": 28, "IE": 22, "IS": 26, "IT": 27,
	"LI": 21, "LT": 20, "LU": 20, "LV": 21, "MC": 27, "MD": 24, "ME": 22, "MK": 19, "MT": 31, "NL": 18, "NO": 15,
	"PL": 28, "PT": 25, "RO": 24, "RS": 22, "SE": 24, "SI": 19, "SK": 24, "SM": 27, "VA": 22,
}

// ParseIBAN checks an IBAN, and returns it in capitals without spaces.
func ParseIBAN(text string) (string, error) {
	iban := strings.TrimLeft(strings.TrimPrefix(compact(text), "IBAN"), ":")
	const shortest, longest = 15, 34
	if len(iban) < 5 || !all(iban[:2], isUpper) || !isDigits(iban[2:4]) || !all(iban, isUpperOrDigit) {
		return "", errors.New("not an IBAN; it has two letters, two check digits and then the account")
	}
	if length, known := ibanLengths[iban[:2]]; known && len(iban) != length {
		return "", fmt.Errorf("has %d characters; an IBAN that starts with %s has %d", len(iban), iban[:2], length)
	}
	if len(iban) < shortest || len(iban) > longest {
		return "", fmt.Errorf("has %d characters; an IBAN has from %d to %d", len(iban), shortest, longest)
	}
	if check := iban[2:4]; check < "02" || check > "98" || mod97(iban[4:]+iban[:4]) != 1 {
		return "", errors.New("fails its check digits, so a character is wrong; compare it with the bank's own document")
	}
	return iban, nil
}

// mod97 is the remainder of ISO 7064, in which A counts as 10 and Z as 35.
func mod97(text string) int {
	remainder := 0
	for _, r := range text {
		if isUpper(r) {
			remainder = (remainder*100 + int(r-'A') + 10) % 97
		} else {
			remainder = (remainder*10 + int(r-'0')) % 97
		}
	}
	return remainder
}

// ParseBIC checks the form of a bank's BIC, and returns it in capitals.
func ParseBIC(text string) (string, error) {
	bic := compact(text)
	if len(bic) != 8 && len(bic) != 11 || !all(bic, isUpperOrDigit) || !all(bic[4:6], isUpper) {
		return "", errors.New("not a BIC; it has 8 or 11 letters and digits, of which the fifth and sixth are the country")
	}
	return bic, nil
}

// compact drops what people put between the groups of a number.
func compact(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || unicode.IsSpace(r) {
			return -1
		}
		if 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, text)
}

func isUpper(r rune) bool        { return 'A' <= r && r <= 'Z' }
func isDigit(r rune) bool        { return '0' <= r && r <= '9' }
func isUpperOrDigit(r rune) bool { return isUpper(r) || isDigit(r) }
func isDigits(text string) bool  { return text != "" && all(text, isDigit) }

func all(text string, is func(rune) bool) bool {
	for _, r := range text {
		if !is(r) {
			return false
		}
	}
	return true
}
