package console

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// The blocks that pages are made of. Each has a template of its name.

type link struct {
	Label, URL string
	Current    bool
}

type tone string

const (
	plain tone = ""
	good  tone = "good"
	warn  tone = "warn"
	bad   tone = "bad"
)

type note struct {
	Tone  tone
	Text  string
	Items []string
	Link  link
}

func noteOf(problem *client.Problem) note {
	if len(problem.Faults) < 2 {
		return note{Tone: bad, Text: inPageWords.Replace(problem.Detail)}
	}
	n := note{Tone: bad, Text: "Refused, and nothing changed."}
	for _, fault := range problem.Faults {
		n.Items = append(n.Items, inPageWords.Replace(fault.String()))
	}
	return n
}

// notes is a card that lists notes.
type notes struct {
	Title string
	Notes []note
}

// figures is a card of a few figures in large type.
type figures struct {
	Title, URL, Aside string
	Half              bool
	Figures           []figure
	Spark             string // a line's points
	Foot              string
}

type figure struct {
	Label, Value, Change string
	Tone                 tone
}

// facts is a card of names and values.
type facts struct {
	Title string
	Half  bool
	Facts []fact
}

type fact struct {
	Label, Value, URL string
	Code              bool
}

type form struct {
	Title, Lead, Action string
	Post, Half          bool
	Hidden              url.Values
	Facts               []fact
	ID                  string
	Fields, More        []field // More are folded away
	Open                bool    // More are unfolded, because one of them has a value
	Buttons             []button
}

type field struct {
	Name, Label, Kind, Value string
	Hint, Example            string
	Choices                  []string
	None                     string // the label of the empty choice
	Required, Wide           bool
}

type button struct {
	Label, Value string
	Quiet        bool
}

// completed fills a form from the request, so that an error loses nothing that was typed.
func (f form) completed(v *visit) form {
	if f.Hidden == nil {
		f.Hidden = url.Values{}
	}
	for _, key := range []string{"as_of", "at"} {
		if v.value(key) != "" && !f.Post {
			f.Hidden.Set(key, v.value(key))
		}
	}
	if f.Post {
		f.Hidden.Set("guard", v.Guard)
	}
	for n, fields := range [][]field{f.Fields, f.More} {
		for i := range fields {
			if one := &fields[i]; one.Kind != "password" && one.Kind != "file" {
				one.Value = cmp.Or(v.value(one.Name), one.Value)
				f.Open = f.Open || n == 1 && one.Value != ""
			}
		}
	}
	return f
}

func (v *visit) fundField(none string) field {
	f := field{Name: "fund", Label: "Fund", Kind: "select", None: none}
	for _, fund := range v.Plan.Funds {
		f.Choices = append(f.Choices, string(fund.ID))
	}
	return f
}

func typeField(none string, official bool) field {
	f := field{Name: "type", Label: "Type", Kind: "select", None: none}
	for _, t := range events.Types() {
		postedByHand := !t.Has(events.Final) || t == events.Reversal
		if official || postedByHand {
			f.Choices = append(f.Choices, t.String())
		}
	}
	return f
}

func shown[Kind any](n events.Number[Kind]) string { return cmp.Or(render.Grouped(n.String()), "–") }

func change(from, to events.UnitValue) (string, tone) {
	moved := to.Sub(from)
	switch moved.Sign() {
	case 1:
		return "+" + render.Percent(moved, from), good
	case -1:
		return "-" + render.Percent(moved.Abs(), from), bad
	default:
		return "Unchanged", plain
	}
}

// sentence makes a label of a name such as unit_value.
func sentence(name string) string {
	if name == "" {
		return ""
	}
	return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "_", " ")
}

func count[N ~int | ~int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return render.Grouped(fmt.Sprint(n)) + " " + noun + "s"
}
