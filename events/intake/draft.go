package intake

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// DraftMap returns the text of a map for the file, made from its first rows. Comments mark each
// guess, and what the file does not show is left for its user to fill in. The plan may be empty.
func (f *File) DraftMap(plan events.Plan, options Options) (string, error) {
	settings, err := options.settings()
	if err != nil {
		return "", err
	}
	var scratch table.Scratch
	defer scratch.Close()
	tables, err := table.Open(f.name, f.content, settings.Options, &scratch)
	if err != nil {
		return "", f.place(err)
	}
	s, err := bestSample(tables)
	if err != nil {
		return "", f.place(err)
	}
	m := options.layoutFor(&plan)
	m.loose = true
	d := &draft{
		sample: s, layout: bind(s.table, m, newHeader(s.names, s.headerLine)), options: &options,
		currency: notation.CurrencyOf(plan.Currency), taken: map[int]bool{},
	}
	d.line("# A draft map for %s. Settle each line marked CHECK, and then try it:", comment(filepath.Base(f.name)))
	d.line("#   fundledger post FILE --map MAP.toml --dry-run")
	d.writeFileKeys()
	d.writeColumns()
	d.writeConstants()
	d.writeTranslations()
	d.writeAmounts()
	d.writeRest()
	return d.text.String(), nil
}

// A draft is a map that is being written.
type draft struct {
	*sample
	layout   *layout
	options  *Options
	currency notation.Currency
	text     strings.Builder
	chosen   map[events.Field]int // the column of each field
	amounts  []int                // the columns of money, if there are several
	taken    map[int]bool
}

func (d *draft) line(format string, args ...any) { fmt.Fprintf(&d.text, format+"\n", args...) }

// quoted writes a TOML string.
func quoted(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r == '\t':
			out.WriteString(`\t`)
		case !strconv.IsPrint(r):
			fmt.Fprintf(&out, `\U%08X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

// comment makes a text from the file safe to put in a comment.
func comment(text string) string { return quoted(fmt.Sprintf("%.60s", text)) }

func (d *draft) examples(column int) string {
	var shown []string
	for _, value := range d.values(column)[:min(len(d.values(column)), 3)] {
		shown = append(shown, comment(value))
	}
	return cmp.Or(strings.Join(shown, ", "), "nothing")
}

func (d *draft) writeFileKeys() {
	d.line("")
	for _, key := range [...][2]string{
		{"sheet", d.table.Sheet}, {"encoding", d.options.Encoding}, {"decimal", d.options.Decimal}, {"date_format", d.options.DateFormat},
	} {
		if key[1] != "" {
			d.line("%s = %s", key[0], quoted(key[1]))
		}
	}
	d.choose()
	d.writeNotations()
	switch {
	case d.fields != nil:
		d.line("\n[fixed]   # CHECK: the positions come from the gaps between values. Add decimals = 2 to a figure that has no point.")
		for _, field := range d.fields {
			d.line("%s = { from = %d, to = %d }", field.Name, field.From, field.To)
		}
	case d.headerless:
		var names []string
		for _, name := range d.names {
			names = append(names, quoted(name))
		}
		if d.table.Delimiter != 0 {
			d.line("delimiter = %s", quoted(string(d.table.Delimiter)))
		}
		d.line("header = [%s]   # the file has no header of its own", strings.Join(names, ", "))
	}
}

// writeNotations records what this file shows of its notation, since the next may not show it.
func (d *draft) writeNotations() {
	n := numbers{currency: d.currency}
	days := dates{seen: map[string]bool{}, short: newShortYears(new(events.Plan))}
	dateColumn, hasDate := d.chosen[events.FieldDate]
	for i := range d.rows {
		row := &d.rows[i]
		for column, cell := range row.Cells {
			if d.holds(column, isMoney) {
				n.observe(cell, row.Line)
			}
		}
		if hasDate {
			days.observe(row.Cell(dateColumn), row.Line, false)
		}
	}
	n.settle()
	days.settle(n.mark)
	if n.mark != 0 && d.options.Decimal == "" {
		d.line("decimal = %s", quoted(n.mark.String()))
	}
	switch {
	case d.options.DateFormat != "":
	case days.order != "":
		d.line("date_format = %s", quoted(string(days.order)))
	case days.mattered || days.short.numeric:
		d.line(`# date_format = "dmy"   # CHECK: say "dmy", "mdy" or "ymd" for dates such as %s`, d.examples(dateColumn))
	}
}

func isMoney(text string) bool {
	written, _ := notation.Split(text)
	return isFigure(text) && (written.Marked() || written.Currency != "")
}

// choose gives each field the column that is named for it, or else the first that holds such values.
func (d *draft) choose() {
	d.chosen = map[events.Field]int{}
	for _, field := range events.Fields() {
		if s := d.layout.slots[field]; s.columns != nil && (!s.incidental || s.usual || d.ofMarketData() && d.layout.statedType().Takes(field)) {
			d.chosen[field] = s.columns[0]
			d.taken[s.columns[0]] = true
		}
	}
	for _, f := range d.layout.figures {
		if f.own != nil {
			d.amounts = append(d.amounts, f.column)
			d.taken[f.column] = true
		}
	}
	isFund := func(text string) bool { return slices.Contains(d.layout.funds, string(d.layout.fund(text))) }
	d.guess(events.FieldType, func(column int) bool { return d.holds(column, func(text string) bool { return typeOf(text) != 0 }) })
	d.guess(events.FieldDate, func(column int) bool {
		return d.holds(column, isDate) && !hasWord(d.names[column], []string{"birth", "dob", "hire", "hired"})
	})
	d.guess(events.FieldFund, func(column int) bool { return d.holds(column, isFund) })
	if d.ofMarketData() {
		d.chooseMarketData()
		return
	}
	d.chooseMoney()
	d.guess(events.FieldMember, func(column int) bool {
		return d.holds(column, func(text string) bool {
			return strings.ContainsAny(text, "0123456789") && !strings.Contains(text, " ") && !isMoney(text) && !isDate(text)
		}) && (len(d.values(column)) > 1 || len(d.rows) == 1)
	})
}

func (d *draft) ofMarketData() bool { return d.layout.statedType().Has(events.MarketData) }

// chooseMarketData guesses only the fields that the type needs, and a position's quantity.
func (d *draft) chooseMarketData() {
	kind := d.layout.statedType()
	for _, field := range events.Fields() {
		fits := isFigure
		switch {
		case field == events.FieldSecurity && kind.Needs(field):
			fits = func(text string) bool { return !isMoney(text) && !isDate(text) && !strings.Contains(text, " ") }
		case field == events.FieldCurrency && kind.Needs(field):
			fits = notation.NamesCurrency
		case field == events.FieldQuantity && kind.Takes(field), field == quotedField(kind) && kind.Needs(field):
		default:
			continue
		}
		d.guess(field, func(column int) bool { return d.holds(column, fits) })
	}
}

func (d *draft) guess(field events.Field, fits func(column int) bool) {
	if _, chosen := d.chosen[field]; chosen || d.layout.given.Get(field) != "" {
		return
	}
	for column, name := range d.names {
		if !d.taken[column] && name != "" && fits(column) {
			d.chosen[field] = column
			d.taken[column] = true
			return
		}
	}
}

func (d *draft) chooseMoney() {
	if _, chosen := d.chosen[events.FieldAmount]; chosen {
		return
	}
	for column, name := range d.names {
		if !d.taken[column] && name != "" && d.holds(column, isFigure) && slices.ContainsFunc(d.values(column), isMoney) &&
			!hasWord(name, notMoneyWords) && saysTotal(name) == noLabel {
			d.amounts = append(d.amounts, column)
			d.taken[column] = true
		}
	}
	if len(d.amounts) == 1 && !d.layout.wide {
		d.chosen[events.FieldAmount] = d.amounts[0]
		d.amounts = nil
	}
	// Whole numbers may be ids as well, so they come last, and from the right.
	for column := len(d.names) - 1; column > 0 && d.amounts == nil; column-- {
		d.guess(events.FieldAmount, func(candidate int) bool { return candidate == column && d.holds(column, isFigure) })
	}
}

func (d *draft) writeColumns() {
	d.line("\n[columns]")
	for _, field := range slices.Sorted(maps.Keys(d.chosen)) {
		column := d.chosen[field]
		note := "CHECK: chosen for its values, such as"
		if slices.Contains(d.layout.slots[field].columns, column) {
			note = "such as"
		}
		d.line("%v = %s   # %s %s", field, quoted(d.names[column]), note, d.examples(column))
	}
	if d.ofMarketData() {
		return
	}
	if _, chosen := d.chosen[events.FieldAmount]; !chosen && d.amounts == nil {
		d.line(`# amount = ""   # CHECK: no column looks like money`)
	}
	if _, chosen := d.chosen[events.FieldMember]; !chosen {
		d.line(`# member = ""   # CHECK: name the column of ids, if the rows are members'`)
	}
}

func (d *draft) writeConstants() {
	d.line("\n[constants]")
	hints := map[events.Field]string{
		events.FieldType: `"contribution"   # CHECK: say what each row is, here or with --type`,
		events.FieldDate: `2024-03-31   # CHECK: give the date with --date, or take it from a title with [title]`,
		events.FieldFund: quoted(append(d.layout.funds, "equity")[0]) + "   # CHECK: with no fund, a contribution follows its member's allocation",
	}
	for _, field := range givenFields {
		_, chosen := d.chosen[field]
		switch given := d.layout.given.Get(field); {
		case chosen, d.ofMarketData() && !d.layout.statedType().Takes(field):
		case field == events.FieldFund && given == "" && d.ofMarketData():
			d.line("# fund = %s   # CHECK: name the fund here, or its column under [columns]", quoted(append(d.layout.funds, "equity")[0]))
		case given != "":
			d.line("%v = %s", field, quoted(given))
		default:
			d.line("# %v = %s", field, hints[field])
		}
	}
	if _, chosen := d.chosen[events.FieldDate]; !chosen && d.options.Date == 0 {
		d.writeTitleDate()
	}
}

// writeTitleDate offers the first title that has a label and then a date.
func (d *draft) writeTitleDate() {
	for i := range d.titles {
		label, value, _ := strings.Cut(strings.Join(texts(&d.titles[i]), " "), ":")
		if isDate(strings.TrimSpace(value)) && strings.TrimSpace(label) != "" && len(label) < 60 {
			d.line("\n[title]")
			d.line("date = %s   # CHECK: is %s the date of the events?", quoted(strings.TrimSpace(label)+":"), comment(strings.TrimSpace(value)))
			return
		}
	}
}

// writeTranslations lists the sender's codes for types and funds that the ledger does not know.
func (d *draft) writeTranslations() {
	for _, field := range [...]events.Field{events.FieldType, events.FieldFund} {
		column, chosen := d.chosen[field]
		unknown := slices.DeleteFunc(d.values(column), func(text string) bool {
			return typeOf(text) != 0 || saysTotal(text) != noLabel || slices.Contains(d.layout.funds, string(d.layout.fund(text)))
		})
		if !chosen || len(unknown) == 0 {
			continue
		}
		d.line("\n[translate.%v]   # CHECK: give the ledger's %[1]v for each of the sender's", field)
		for _, text := range unknown[:min(len(unknown), 50)] {
			d.line(`# %s = ""`, quoted(text))
		}
	}
}

func (d *draft) writeAmounts() {
	for _, column := range d.amounts {
		name := d.names[column]
		d.line("\n[[amounts]]   # CHECK: remove this section if the column is not to be posted")
		d.line("column = %s   # such as %s", quoted(name), d.examples(column))
		switch {
		case d.layout.fundNamed(name) != "":
			d.line("fund = %s", quoted(d.layout.fundNamed(name)))
		case slices.Contains(debitWords, strings.ToLower(name)):
			d.line("flip_sign = true   # CHECK: a debit is taken as money going out")
		case !slices.Contains(creditWords, strings.ToLower(name)):
			d.line("source = %s", quoted(cmp.Or(sourceNamed(name), strings.Join(wordsOf(name), "_"))))
		}
	}
}

// writeRest lists the columns that are left, and offers a rule for any of debits and credits.
func (d *draft) writeRest() {
	var rest []string
	for column, name := range d.names {
		u := unusedColumn{isNamedSide: sideNames.MatchString(table.Key(name))}
		debit := slices.IndexFunc(d.values(column), func(text string) bool { return u.side(text) == notation.Debit })
		switch {
		case d.taken[column] || name == "":
		case debit >= 0 && d.holds(column, func(text string) bool { return u.side(text) != notation.NoSide }):
			d.line("\n# [[flip]]   # CHECK: use this if such rows are money going out")
			d.line("# column = %s\n# equals = [%s]", quoted(name), quoted(d.values(column)[debit]))
		default:
			rest = append(rest, fmt.Sprintf("#   %s, such as %s", comment(name), d.examples(column)))
		}
	}
	if rest != nil {
		d.line("\n# These columns are not used. If one identifies each row for ever, name it as ref under [columns].\n%s", strings.Join(rest, "\n"))
	}
}
