package intake

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// A Map describes a sender's layout. docs/reference/maps.md describes its file.
type Map struct {
	keys      mapKeys
	delimiter rune
	fixed     []table.Field
	allow     events.Decimal
	balances  bool // the rows are balances, and need no type

	// A copy of the map has these for one reading.
	given events.Event // the fields that flags give
	funds []string     // the plan's fund ids
	loose bool         // a usual name for a column is enough to make its row the header
}

type mapKeys struct {
	DateFormat string `toml:"date_format"`
	Decimal    string
	Encoding   string
	Sheet      string
	Delimiter  string
	TitleLines int `toml:"title_lines"`
	Header     []string
	Fixed      map[string]fixedKeys
	Positions  string
	Ignore     []string

	Columns   map[string]string
	Constants map[string]literal
	Title     map[string]string
	Fallback  map[string]string
	Joined    map[string][]string
	Translate map[string]map[string]string
	Amounts   []amountKeys

	Skip, Only, Flip []matchKeys
	Blank            []string
	FlipSign         bool `toml:"flip_sign"`
	SkipZero         bool `toml:"skip_zero"`
	Sum              bool
	Total            *totalKeys

	Watch Watch
}

type fixedKeys struct {
	From, To, Decimals int
	Overpunch          bool
}

type amountKeys struct {
	Column, Type, Fund, Source, Memo string
	Security, Currency               string
	FlipSign                         bool `toml:"flip_sign"`
}

type matchKeys struct {
	Column     string
	Equals     []string
	StartsWith []string `toml:"starts_with"`
}

type totalKeys struct {
	matchKeys
	Amount, Count   string
	Allow           literal
	Post            bool
	IncludesSkipped bool `toml:"includes_skipped"`
}

// A literal is a value as it was typed, so that 0.01 never becomes a float.
type literal struct {
	text    string
	misused bool // for a list or a table
}

func (l *literal) UnmarshalTOML(typed []byte) error {
	var decoded struct{ Value any }
	_ = toml.Unmarshal(append([]byte("value = "), typed...), &decoded) // a failure leaves no value
	switch value := decoded.Value.(type) {
	case string:
		l.text = value
	case int64, float64, toml.LocalDate:
		l.text = strings.ReplaceAll(string(typed), "_", "")
	default:
		l.misused = true
	}
	return nil
}

const maxMapBytes = 1 << 20

// ReadMap reads the map file at a path. See [ParseMap].
func ReadMap(path string) (*Map, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxMapBytes+1))
	if err != nil {
		return nil, err
	}
	return ParseMap(path, data)
}

// ParseMap reads a map. It refuses a faulty one with an [*events.Refusal] that
// uses the given file name.
func ParseMap(name string, data []byte) (*Map, error) {
	m := new(Map)
	if err := m.parse(data); err != nil {
		return nil, (&File{name: name}).place(err)
	}
	return m, nil
}

func (m *Map) parse(data []byte) error {
	if len(data) > maxMapBytes {
		return events.Refuse(events.Faultf(events.OverLimit, "", "larger than 1 MiB; check that it is the map"))
	}
	data, err := table.Decode(data)
	if err != nil {
		return err
	}
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().EnableUnmarshalerInterface().Decode(&m.keys); err != nil {
		return explainTOML(err)
	}
	if reflect.ValueOf(m.keys).IsZero() {
		return events.Refuse(events.Faultf(events.Malformed, "",
			"the map is empty; describe the sender's columns in it, or leave --map out"))
	}
	var c mapCheck
	c.layout(m)
	c.fields(&m.keys)
	c.rows(m)
	c.watch(&m.keys.Watch)
	if err := (&Options{Map: m}).Check(); err != nil {
		c.Need(false, "", "%v", err)
	}
	return c.Err()
}

func explainTOML(err error) error {
	var refusal events.Refusal
	add := func(at *toml.DecodeError, message string) {
		line, _ := at.Position()
		refusal.Add(events.Fault{Code: events.Malformed, Line: line, Field: strings.Join(at.Key(), "."), Message: message})
	}
	message := strings.TrimPrefix(err.Error(), "toml: ")
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for i := range strict.Errors {
			add(&strict.Errors[i], "unknown key; check its spelling, and that keys for the whole file come before the first [section]")
		}
	} else if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		if strings.Contains(message, "cannot decode") || strings.Contains(message, "cannot store") {
			message = "the wrong kind of value"
		}
		add(syntax, message+`; write text as "text", a list as ["one", "two"], and a repeated section as [[name]]`)
	} else {
		refusal.Add(events.Faultf(events.Malformed, "", "not valid TOML: %s", message))
	}
	return &refusal
}

// A mapCheck has a method for each part of a map.
type mapCheck struct{ events.Checklist }

func (c *mapCheck) layout(m *Map) {
	k := &m.keys
	if delimiter := []rune(k.Delimiter); len(delimiter) > 0 {
		m.delimiter = delimiter[0]
		c.Need(len(delimiter) == 1 && (m.delimiter == '\t' || m.delimiter >= ' ' && m.delimiter <= '~' && m.delimiter != '"'),
			"delimiter", `use one character, such as ";" or "\t"`)
	} else if k.Header != nil {
		m.delimiter = ','
	}
	c.Need(k.TitleLines >= 0, "title_lines", "use a count of lines")
	c.Need(k.Fixed == nil || k.Header == nil && k.Delimiter == "", "fixed",
		"a fixed-width file has no delimiter or header; remove those keys")
	c.Need(k.Positions == "" || k.Fixed != nil && slices.Contains([]table.Positions{table.Bytes, table.Characters}, table.Positions(k.Positions)),
		"positions", `use "bytes" or "characters", in a map that has [fixed]`)
	for _, name := range slices.Sorted(maps.Keys(k.Fixed)) {
		field := k.Fixed[name]
		c.Need(field.From >= 1 && field.To >= field.From, "fixed."+name,
			"give the first and last character, from 1, as in { from = 1, to = 8 }")
		c.Need(field.Decimals >= 0 && field.Decimals <= events.MaxPlaces, "fixed."+name+".decimals", "use 0 to 12")
		m.fixed = append(m.fixed, table.Field{Name: name, From: field.From, To: field.To, Decimals: field.Decimals, Overpunch: field.Overpunch})
	}
	slices.SortStableFunc(m.fixed, func(a, b table.Field) int { return cmp.Compare(a.From, b.From) })
}

func (c *mapCheck) fields(k *mapKeys) {
	given := map[string]string{}
	for _, section := range []struct {
		name   string
		fields []string
	}{
		{"columns", slices.Sorted(maps.Keys(k.Columns))},
		{"constants", slices.Sorted(maps.Keys(k.Constants))},
		{"title", slices.Sorted(maps.Keys(k.Title))},
		{"joined", slices.Sorted(maps.Keys(k.Joined))},
		{"fallback", slices.Sorted(maps.Keys(k.Fallback))},
		{"translate", slices.Sorted(maps.Keys(k.Translate))},
	} {
		for _, field := range section.fields {
			key := section.name + "." + field
			c.Need(slices.Contains(slotNames, field), key, "not a field; on the left use one of %s", strings.Join(slotNames, ", "))
			if section.name != "translate" && section.name != "fallback" {
				c.Need(given[field] == "", key, "also given in [%s]; keep one", given[field])
				given[field] = section.name
			}
		}
	}
	for _, field := range slotNames {
		column, named := k.Columns[field]
		label, titled := k.Title[field]
		columns, joined := k.Joined[field]
		c.Need(!k.Constants[field].misused, "constants."+field, "give text, a number or a date")
		_, fallsBack := k.Fallback[field]
		c.Need(!fallsBack || named && k.Fallback[field] != "" && !slices.Contains(numeric, events.Field(slices.Index(slotNames, field))), "fallback."+field,
			"name a second column, for a field under [columns] that is no amount")
		c.Need(!named || column != "", "columns."+field, "name a column")
		c.Need(!titled || strings.Trim(label, ": ") != "" && len(label) <= events.MaxMemoBytes, "title."+field,
			`give the words that stand before the value, such as "As of:"`)
		c.Need(!joined || len(columns) > 0 && !slices.Contains(columns, ""), "joined."+field, "list the columns to join")
		c.Need(!joined || !slices.Contains([]string{"amount", "units", "cost", "pay", "quantity", "price"}, field), "joined."+field,
			"numbers are not joined; use [[amounts]]")
	}
	c.Need(k.Amounts == nil || given["amount"] == "", "amounts", "the amount is also given elsewhere; keep one")
	for _, amount := range k.Amounts {
		c.Need(amount.Column != "", "amounts.column", "missing; name the column that holds the amount")
	}
}

func (c *mapCheck) rows(m *Map) {
	k := &m.keys
	match := func(section string, keys ...matchKeys) {
		for _, m := range keys {
			c.Need(m.Column != "" && len(m.Equals)+len(m.StartsWith) > 0, section,
				`give a column, and equals = ["..."] or starts_with = ["..."]`)
		}
	}
	match("skip", k.Skip...)
	match("only", k.Only...)
	match("flip", k.Flip...)
	if k.Total == nil {
		return
	}
	match("total", k.Total.matchKeys)
	allow, err := events.ParseDecimal(cmp.Or(k.Total.Allow.text, "0"))
	c.Need(err == nil && allow.Sign() >= 0 && !k.Total.Allow.misused, "total.allow", `use an amount such as "0.01"`)
	c.Need(!k.Total.Post || k.Sum || k.Columns["security"] != "" || typeOf(k.Constants["type"].text) == events.Position, "total.post", "the total replaces one summed event; set sum = true")
	c.Need(!k.Total.Post || !k.Total.IncludesSkipped, "total.post",
		"a total that includes skipped rows cannot be posted; drop one of the two")
	c.Need(k.Total.Amount == "" || len(k.Amounts) <= 1, "total.amount",
		"with several amounts, each total stands in its own column; remove this")
	m.allow = allow
}
