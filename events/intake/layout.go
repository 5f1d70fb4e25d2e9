package intake

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// currencySlot is a field only of market data. Any other row's currency is checked, and not kept.
const currencySlot = int(events.FieldCurrency)

// A file can fill a slot for each field of an event.
var (
	slotNames = fieldNames()

	identity = []events.Field{events.FieldType, events.FieldDate, events.FieldFund, events.FieldMember}
	numeric  = []events.Field{events.FieldAmount, events.FieldUnits, events.FieldCost, events.FieldPay}
)

func fieldNames() (names []string) {
	for _, field := range events.Fields() {
		names = append(names, field.String())
	}
	return names
}

// A layout is a map tied to the columns of one table.
type layout struct {
	countsHours    bool // some fund of the plan earns pension by them
	knowsEmployers bool // the plan has terms on accounts or contributions

	*Map
	table  *table.Table
	header header
	width  int // the header's cells, with any empty ones at its end
	titles []table.Row

	slots   []source
	figures []figure // every column of numbers
	used    []bool   // by column
	amounts int      // how many of the figures make an event of their own
	wide    bool     // those were found by their names, and not given by a map

	laterHeaders []int     // the lines that repeat the header
	noLabel      [4]string // the latest text of each identity field that was no totals label

	skip, only, flip        []match
	total                   *match
	totalAmount, totalCount int // columns, or -1

	found, missing int
	faults         []events.Fault
	warnings       []string
}

// A source gives one slot its value: from columns, or always the same.
type source struct {
	columns   []int
	constant  table.Cell
	line      int               // of a constant from a title row
	label     *regexp.Regexp    // the words before that constant in the title row
	translate map[string]string // by folded text
	fallback  []int             // the column that serves where the cell is empty, if there is one

	// incidental marks a column that is named like a field about lives, such as pay or
	// rate, but that no map asked for. Rows that have no use for the field ignore it.
	incidental bool

	usual bool // the column has one of the field's usual names, and not its own
	spans bool // a merged cell gives the value to each row that it covers
}

func (s *source) cell(row *table.Row) table.Cell {
	if len(s.columns) == 1 && s.translate == nil && s.fallback == nil && row.Merged == nil {
		return row.Cell(s.columns[0])
	}
	cell := s.ownCell(row)
	if cell.Text == "" && s.fallback != nil && row != nil {
		return (&source{columns: s.fallback, translate: s.translate, spans: s.spans}).ownCell(row)
	}
	return cell
}

func (s *source) ownCell(row *table.Row) table.Cell {
	cell := s.constant
	for i, column := range s.columns {
		next := row.Cell(column)
		if s.spans || len(s.columns) > 1 {
			next = row.Shown(column)
		}
		switch {
		case i == 0:
			cell = next
		case cell.Kind == table.Bad:
		case next.Kind == table.Bad:
			cell = next
		case cell.Text == "" || next.Text == "":
			cell = table.Cell{Kind: table.Bad, Text: "one of the columns that make it is empty; fill that in"}
		default:
			cell = table.Cell{Text: cell.Text + "/" + next.Text}
		}
	}
	if s.translate != nil {
		if text, known := s.translate[fold(cell.Text)]; known {
			return table.Cell{Text: text}
		}
	}
	return cell
}

// fold drops case and spacing, which a sender's codes don't depend on.
func fold(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// A figure is a column of numbers. One from a map's [[amounts]] makes an event
// of its own from each row.
type figure struct {
	field  events.Field
	column int
	own    *amountKeys
}

// A match picks rows by one column.
type match struct {
	column             int
	equals, startsWith []string
}

func (m *match) holds(row *table.Row) bool {
	text := fold(row.Shown(m.column).Text)
	return slices.Contains(m.equals, text) || slices.ContainsFunc(m.startsWith, func(start string) bool { return strings.HasPrefix(text, start) })
}

// bind matches a map to a header. What is missing or ambiguous is in the layout's faults.
func bind(t *table.Table, m *Map, h header) *layout {
	l := &layout{
		Map:    m,
		table:  t,
		header: h,
		width:  len(h.names),
		slots:  make([]source, len(slotNames)),
		used:   make([]bool, len(h.names)),
	}
	l.totalAmount = -1
	l.totalCount = -1
	if t.Header != nil && len(t.Header) == 0 {
		return l // an empty JSON list lacks no key
	}
	for slot, name := range slotNames {
		l.bindSlot(slot, name)
	}
	l.bindRules()
	l.bindGiven()
	var own []figure
	typed := len(m.keys.Amounts) > 0
	source := &l.slots[events.FieldType]
	if m.balances && source.columns == nil && source.constant.Text == "" {
		source.constant.Text = events.MarketValue.String()
	}
	for i, amount := range m.keys.Amounts {
		own = append(own, figure{events.FieldAmount, l.column(amount.Column, true), &m.keys.Amounts[i]})
		typed = typed && amount.Type != ""
	}
	l.amounts = len(own)
	l.bindUsualMarketNames()
	l.bindUsualNames()
	for _, field := range numeric {
		if columns := l.slots[field].columns; columns != nil {
			l.figures = append(l.figures, figure{field: field, column: columns[0]})
		}
	}
	l.figures = append(l.figures, own...)
	if !typed && l.lacks(events.FieldType) {
		l.missing++
		l.refuse(`no type column, to say what each row is; add one, or give the type with --type, as in --type contribution`)
	}
	return l
}

// bindRules finds the columns that the map's rules test, and those that it says to ignore.
func (l *layout) bindRules() {
	m := l.Map
	for _, name := range m.keys.Ignore {
		for _, column := range l.header.find(name) {
			l.used[column] = true
		}
	}
	l.skip = l.matches(m.keys.Skip...)
	l.only = l.matches(m.keys.Only...)
	l.flip = l.matches(m.keys.Flip...)
	if total := m.keys.Total; total != nil {
		l.total = &l.matches(total.matchKeys)[0]
		l.totalAmount = l.column(total.Amount, true)
		l.totalCount = l.column(total.Count, true)
	}
}

func (l *layout) bindSlot(slot int, name string) {
	k := &l.keys
	s := &l.slots[slot]
	constant, isConstant := k.Constants[name]
	field := events.Field(slot)
	s.spans = field != events.FieldRef && field != events.FieldMemo && !slices.Contains(numeric, field) && !slices.Contains(marketNumbers, field)
	switch {
	case isConstant:
		s.constant = table.Cell{Text: constant.text, Kind: table.Number} // a map writes a point
	case k.Title[name] != "":
	case k.Columns[name] != "":
		s.columns = []int{l.column(k.Columns[name], true)}
	case k.Joined[name] != nil:
		for _, column := range k.Joined[name] {
			s.columns = append(s.columns, l.column(column, true))
		}
	case name == "amount" && k.Amounts != nil:
	case slices.ContainsFunc(k.Ignore, func(ignored string) bool { return table.Key(ignored) == table.Key(name) }):
	case l.rulesOut(field):
	case field == events.FieldEmployer && l.employerIsMoney():
	case name == "amount" && l.balances:
		for _, name := range balanceColumns {
			if column := l.column(name, false); column >= 0 {
				s.columns = []int{column}
				break
			}
		}
	case slot >= int(events.FieldBirthDate) && slot != currencySlot:
		found := l.found // such a name doesn't make a row the header
		if column := l.column(name, false); column >= 0 {
			s.columns = []int{column}
			s.incidental = true
			l.found = found
		}
	case name == "currency" && l.headerStatesCurrency():
		// Beside "Value (EUR)", such a column is the currency of a price.
		if l.statedType().Takes(field) || l.slots[events.FieldSecurity].given() {
			l.bindRanked(slot, slices.Concat([][]string{{name}}, usualNames[slot]))
			s.incidental = true
		}
	default:
		if column := l.column(name, false); column >= 0 {
			s.columns = []int{column}
		}
	}
	if column := k.Fallback[name]; column != "" {
		s.fallback = []int{l.column(column, true)}
	}
	if words := k.Translate[name]; words != nil {
		s.translate = map[string]string{}
		for theirs, ours := range words {
			if known, twice := s.translate[fold(theirs)]; twice && known != ours {
				l.refuse("the map's [translate.%s] has %q twice; keep one", name, fold(theirs))
			}
			s.translate[fold(theirs)] = ours
		}
	}
}

func (l *layout) headerStatesCurrency() bool {
	columns := l.slots[events.FieldAmount].columns
	if l.keys.Columns["amount"] == "" || columns == nil || columns[0] < 0 {
		return false
	}
	_, currency := splitCurrency(l.header.names[columns[0]])
	return currency != ""
}

// column returns the one column with a name, or -1.
func (l *layout) column(name string, required bool) int {
	if name == "" {
		return -1
	}
	columns := l.header.find(name)
	switch {
	case len(columns) > 1:
		l.refuse("columns %d and %d are both named %q; rename or remove one", columns[0]+1, columns[1]+1, name)
	case columns == nil && required:
		l.missing++
		l.refuse("no column %q, which the map names; the columns are %.200s", name, strings.Trim(strings.Join(l.header.names, ", "), ", "))
		fallthrough
	case columns == nil:
		return -1
	}
	// "Date:" labels a value in a title row.
	if !l.used[columns[0]] && (required || !strings.HasSuffix(l.header.names[columns[0]], ":") || l.allLabelled()) {
		l.found++
	}
	l.used[columns[0]] = true
	return columns[0]
}

func (l *layout) allLabelled() bool {
	return !slices.ContainsFunc(l.header.names, func(name string) bool { return name != "" && !strings.HasSuffix(name, ":") })
}

func (l *layout) matches(keys ...matchKeys) (matches []match) {
	for _, k := range keys {
		m := match{column: l.column(k.Column, true)}
		for _, text := range k.Equals {
			m.equals = append(m.equals, fold(text))
		}
		for _, text := range k.StartsWith {
			m.startsWith = append(m.startsWith, fold(text))
		}
		matches = append(matches, m)
	}
	return matches
}

func (l *layout) refuse(format string, args ...any) {
	l.faults = append(l.faults, events.Fault{Code: events.Malformed, Line: l.header.line, Message: fmt.Sprintf(format, args...)})
}

// fits reports whether the header has all that is needed. A lone "Type" is more
// likely a title.
func (l *layout) fits() bool {
	mapped := l.namesColumns()
	return l.missing == 0 && (l.found >= 2 || l.found == 1 && mapped || l.header.line == 0)
}

func (l *layout) betterThan(other *layout) bool {
	if l.fits() != other.fits() {
		return l.fits()
	}
	return l.found > other.found
}

// fund returns the plan's spelling of a fund's id, if exactly one matches the text when
// case is ignored. Otherwise it returns the text.
func (l *layout) fund(text string) events.FundID {
	same := func(id string) bool { return strings.EqualFold(id, text) }
	at := slices.IndexFunc(l.funds, same)
	if at >= 0 && !slices.ContainsFunc(l.funds[at+1:], same) {
		text = l.funds[at]
	}
	return events.FundID(text)
}

func (l *layout) origins() (origins []Origin) {
	for slot, source := range l.slots {
		origin := Origin{Field: slotNames[slot], Value: source.constant.Text}
		for _, column := range source.columns {
			origin.Columns = append(origin.Columns, l.header.names[column])
		}
		for _, f := range l.figures {
			if f.own != nil && int(f.field) == slot {
				origin.Columns = append(origin.Columns, l.header.names[f.column])
			}
		}
		if origin.Columns != nil || origin.Value != "" {
			origins = append(origins, origin)
		}
	}
	return origins
}
