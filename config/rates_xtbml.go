package config

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"
)

// An xtbml is a file in the XML format in which the Society of Actuaries publishes its
// tables.
type xtbml struct {
	XMLName xml.Name `xml:"XTbML"`
	Name    string   `xml:"ContentClassification>TableName"`
	Content string   `xml:"ContentClassification>ContentType"`
	Tables  []struct {
		Scaling string      `xml:"MetaData>ScalingFactor"`
		Axes    []string    `xml:"MetaData>AxisDef>AxisName"`
		Rows    []xtbmlAxis `xml:"Values>Axis"`
	} `xml:"Table"`
}

// An xtbmlAxis holds rates by age, or one age's rates by a second axis.
type xtbmlAxis struct {
	Age   int         `xml:"t,attr"`
	ByAge []xtbmlRate `xml:"Y"`
	Row   []xtbmlRate `xml:"Axis>Y"`
}

type xtbmlRate cell

func (r *xtbmlRate) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) error {
	var y struct {
		At   int    `xml:"t,attr"`
		Text string `xml:",chardata"`
	}
	r.line, _ = decoder.InputPos()
	err := decoder.DecodeElement(&y, &start)
	r.column = y.At
	r.text = y.Text
	return err
}

func (f *rateFile) readXTbML(text []byte) {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimLeft(text, " \t")))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var document xtbml
	if err := decoder.Decode(&document); err != nil {
		line, _ := decoder.InputPos()
		f.refuse(line, "not readable as XTbML (%.100v); download the table again", err)
		return
	}
	f.describe(document.Name, document.Content)
	for _, table := range document.Tables {
		f.checkAxis(0, strings.Join(table.Axes, ","))
		g := &grid{scaled: strings.Trim(table.Scaling, "0. \n") != ""}
		for _, axis := range table.Rows {
			for _, rate := range axis.ByAge {
				g.add(rate.column, cell{text: rate.text, line: rate.line})
			}
			for _, rate := range axis.Row {
				g.add(axis.Age, cell(rate))
			}
		}
		f.grids = append(f.grids, g)
	}
}

// describe notes the table's name and kind of content, as the file states them.
func (f *rateFile) describe(name, content string) {
	name = strings.TrimSpace(name)
	if name != "" {
		f.name = strings.ToValidUTF8(name[:min(len(name), 200)], "")
	}
	f.content += strings.TrimSpace(content)
}

func (f *rateFile) checkAxis(line int, names string) {
	first, _, _ := strings.Cut(names, ",")
	if first != "" && !strings.Contains(strings.ToLower(first), "age") {
		f.refuse(line, "its rates are by %.40q; use a table by age", first)
	}
}
