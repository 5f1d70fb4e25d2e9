package notation

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A Clock is the time of day that follows a date.
type Clock struct {
	SinceMidnight time.Duration
	Zoned         bool
	Offset        time.Duration // east of UTC
}

var timeOfDay = regexp.MustCompile(
	`(?i)(?:T|:|,?\s+(?:at |um |à |kl\.? )?)(\d{1,2})[:h](\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?|uhr)?\s*([a-z]{1,4})?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?$`)

// zoneHours has the abbreviations that mean one offset everywhere.
var zoneHours = map[string]int{
	"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3,
	"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9,
}

var (
	errNoSuchTime = errors.New("has a time that is no time of day; correct it, or give the date alone")
	errZoneName   = errors.New("has a time zone that is unknown or has several meanings; give an offset such as +01:00, or the date alone")
)

// CutClock takes any time of day off the end of a date. Midnight gives the zero Clock in
// every zone, because that is how programs write a date that has no time.
func CutClock(text string) (date string, clock Clock, err error) {
	if len(text) > maxNumberBytes || !strings.ContainsAny(text, ":h") {
		return text, Clock{}, nil
	}
	found := timeOfDay.FindStringSubmatch(text)
	if found == nil {
		return text, Clock{}, nil
	}
	number := func(group int) int {
		n, _ := strconv.Atoi(found[group]) // a part that is left out is 0
		return n
	}
	hours := number(1)
	half := strings.ToLower(found[5])
	if hours > 23 || half != "" && hours > 12 || number(2) > 59 || number(3) > 60 || number(8) > 14 || number(9) > 59 {
		return text, Clock{}, errNoSuchTime
	}
	if half != "" {
		hours %= 12
	}
	if half == "p" {
		hours += 12
	}
	date = strings.TrimSuffix(text, found[0])
	clock.SinceMidnight = time.Duration(3600*hours+60*number(2)+min(number(3), 59)) * time.Second
	if clock.SinceMidnight == 0 {
		return date, Clock{}, nil
	}
	zone, known := zoneHours[strings.ToUpper(found[6])]
	if found[6] != "" && (!known || zone != 0 && found[7] != "") {
		return text, Clock{}, errZoneName
	}
	clock.Zoned = known || found[7] != ""
	clock.Offset = time.Duration(60*(zone+number(8))+number(9)) * time.Minute
	if found[7] == "-" {
		clock.Offset = -clock.Offset
	}
	return date, clock, nil
}
