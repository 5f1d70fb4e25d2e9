package tables

import (
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/projections/actuarial"
)

// SideBySide is [ComparisonSummary] for a person, with a column for each plan's fund.
func SideBySide(summary []actuarial.CompareSummary) func(render.Target) error {
	var headings []string
	for _, s := range summary {
		heading := s.Plan
		if slices.ContainsFunc(summary, func(other actuarial.CompareSummary) bool { return other.Plan == s.Plan && other.Fund != s.Fund }) {
			heading += ": " + string(s.Fund)
		}
		headings = append(headings, heading)
	}
	report := ComparisonSummary(summary)
	report.Columns = slices.Delete(slices.Delete(report.Columns, 2, 3), 0, 1) // the fund and the plan
	return render.Turned(report, summary, headings).Write
}
