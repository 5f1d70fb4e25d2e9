package render

import "slices"

// A Grid is some of a report's rows as text, for a page to lay out.
type Grid struct {
	Skip, Limit int // which rows it wants

	Columns []GridColumn
	Rows    [][]string
	Total   int
}

// A GridColumn is a column's name, and how it is aligned.
type GridColumn struct {
	Name         string
	Number, Date bool
}

func (r Report[Row]) fill(g *Grid) error {
	var rows []Row
	for row, err := range r.Rows {
		if err != nil {
			return err
		}
		g.Total++
		if g.Total > g.Skip && len(rows) < g.Limit {
			rows = append(rows, *row)
		}
	}
	columns := r.Columns
	if r.Sparse {
		columns = IfAny(rows, slices.Clone(columns)...)
	}
	g.Rows = make([][]string, len(rows))
	for _, column := range columns {
		g.Columns = append(g.Columns, GridColumn{column.name, column.kind == numberKind, column.kind == dateKind})
		for i := range rows {
			g.Rows[i] = append(g.Rows[i], Escape(column.value(&rows[i])))
		}
	}
	return nil
}
