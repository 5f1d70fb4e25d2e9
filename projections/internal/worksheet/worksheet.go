// Package worksheet shows a calculation as steps that a calculator can repeat. It is how a
// strike is explained. Start with [Sheet.Step].
package worksheet

import (
	"regexp"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Step gives a name to a figure.
type Step struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Formula string `json:"formula,omitzero"` // in the names of earlier steps; none if the figure is given
	Figures string `json:"figures,omitzero"` // the formula with its figures filled in
	Result  string `json:"result"`           // to 12 places at most
}

// A Sheet collects steps. A nil Sheet ignores them.
type Sheet struct {
	Steps []Step
	known map[string]string
}

// Figure writes a number for use in a formula.
func (s *Sheet) Figure(x precise.Real) string {
	if s == nil {
		return ""
	}
	return operand(write(x))
}

func write(x precise.Real) string {
	rounded, err := x.Round(events.MaxPlaces, events.HalfUp)
	if err != nil {
		return x.String()
	}
	return rounded.Show(0).String()
}

func operand(figure string) string {
	if strings.HasPrefix(figure, "-") {
		return "(" + figure + ")"
	}
	return figure
}

// Step adds a figure that is not exact. A name may be used again.
func (s *Sheet) Step(name, meaning, formula string, result precise.Real) {
	if s != nil {
		s.add(name, meaning, formula, write(result))
	}
}

// Exact adds a figure with all of its places.
func Exact[Kind any](s *Sheet, name, meaning, formula string, result events.Number[Kind]) {
	if s != nil {
		s.add(name, meaning, formula, result.Add(events.Number[Kind]{}).String())
	}
}

// Has reports whether a step has the name.
func (s *Sheet) Has(name string) bool { return s != nil && s.known[name] != "" }

var names = regexp.MustCompile(`\pL[\pL\d*]*`)

func (s *Sheet) add(name, meaning, formula, result string) {
	figures := names.ReplaceAllStringFunc(formula, func(word string) string {
		if figure, known := s.known[word]; known {
			return operand(figure)
		}
		return word // a function, such as min
	})
	if s.known == nil {
		s.known = map[string]string{}
	}
	s.Steps = append(s.Steps, Step{name, meaning, formula, figures, result})
	s.known[name] = result
}
