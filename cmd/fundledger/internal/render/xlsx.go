package render

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events"
)

// A sheet is a workbook of one report. It is built in memory, since excelize's
// streaming writer takes a number only as a float.
type sheet struct {
	file   *excelize.File
	name   string
	styles map[string]int // by number format
}

func (r Report[Row]) writeXLSX(out io.Writer) (err error) {
	s := sheet{excelize.NewFile(), r.Name, map[string]int{}}
	defer func() { err = errors.Join(err, s.file.Close()) }()
	if err := s.file.SetSheetName(s.file.GetSheetName(0), s.name); err != nil {
		return err
	}
	line := 1
	widths := make([]int, len(r.Columns))
	for row, err := range r.Rows {
		line++
		if line > excelize.TotalRows {
			return errors.New("more rows than a sheet holds; narrow the report, or use --format csv")
		}
		for i := 0; err == nil && i < len(r.Columns); i++ {
			text := r.Columns[i].value(row)
			widths[i] = max(widths[i], displayWidth(text))
			err = s.set(i+1, line, r.Columns[i].kind, text)
		}
		if err != nil {
			return err
		}
	}
	if err := s.head(r.names(), widths); err != nil {
		return err
	}
	return s.file.Write(out)
}

func (s *sheet) head(names []string, widths []int) error {
	bold, err := s.file.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	errs := []error{err}
	for i, name := range names {
		column, _ := excelize.ColumnNumberToName(i + 1) // no report has too many columns
		errs = append(errs,
			s.file.SetCellStr(s.name, column+"1", name),
			s.file.SetCellStyle(s.name, column+"1", column+"1", bold),
			s.file.SetColWidth(s.name, column, column, float64(min(max(widths[i]*4/3, len(name)), 60)+2)))
	}
	return errors.Join(append(errs, s.file.SetPanes(s.name, &excelize.Panes{
		Freeze:      true,
		YSplit:      1,
		TopLeftCell: "A2",
		ActivePane:  "bottomLeft",
	}))...)
}

// Spreadsheets agree on the count of days only from March 1900, and keep only 15
// digits. Anything beyond is written as text, which loses nothing.
var serialEpoch, firstSerialDate = events.NewDate(1899, time.December, 30), events.NewDate(1900, time.March, 1)

const sheetDigits = 15

func (s *sheet) set(column, line int, kind kind, text string) error {
	if text == "" {
		return nil
	}
	place, err := excelize.CoordinatesToCellName(column, line)
	if err != nil {
		return err
	}
	format := "@"
	whole, fraction, _ := strings.Cut(text, ".")
	switch {
	case kind == numberKind && len(strings.Trim(whole+fraction, "-0")) <= sheetDigits:
		format = "0"
		if fraction != "" {
			format = "#,##0." + strings.Repeat("0", len(fraction))
		}
	case kind == dateKind:
		if date, err := events.ParseDate(text); err == nil && date >= firstSerialDate {
			format = "yyyy-mm-dd"
			text = strconv.Itoa(int(date - serialEpoch))
		}
	}
	if format == "@" {
		err = s.file.SetCellStr(s.name, place, escapeXLSX(text))
	} else {
		err = s.file.SetCellDefault(s.name, place, text)
	}
	style, known := s.styles[format]
	if err == nil && !known {
		style, err = s.file.NewStyle(&excelize.Style{CustomNumFmt: &format})
		s.styles[format] = style
	}
	if err != nil {
		return err
	}
	return s.file.SetCellStyle(s.name, place, place, style)
}
