package console

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
)

type changedTerm struct{ key, was, becomes string }

// changedTerms has a row for each term in which two plans differ. The first may be nil.
func changedTerms(before, after *events.Plan) render.Report[changedTerm] {
	was := termsOf(before)
	becomes := termsOf(after)
	keys := slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(becomes))
	slices.Sort(keys)
	var rows []changedTerm
	for _, key := range slices.Compact(keys) {
		if was[key] != becomes[key] {
			rows = append(rows, changedTerm{key, was[key], becomes[key]})
		}
	}
	return render.Report[changedTerm]{Name: "terms", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[changedTerm]{
		render.Text("term", func(t *changedTerm) string { return t.key }),
		render.Text("was", func(t *changedTerm) string { return t.was }),
		render.Text("becomes", func(t *changedTerm) string { return t.becomes }),
	}}
}

func termsOf(plan *events.Plan) map[string]string {
	terms := map[string]string{}
	if plan != nil {
		text, _ := json.Marshal(plan) // it holds nothing that can fail
		flatten(terms, "", text)
	}
	return terms
}

// flatten names each value of some JSON by its path, with an id or a name for its place in a list.
func flatten(into map[string]string, path string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var objects []map[string]json.RawMessage
	switch {
	case json.Unmarshal(value, &object) == nil:
		for key, part := range object {
			flatten(into, path+"."+key, part)
		}
	case json.Unmarshal(value, &objects) == nil:
		for _, object := range objects {
			for key, part := range object {
				flatten(into, path+"."+strings.Trim(string(object["id"])+string(object["fund"])+string(object["name"]), `"`)+"."+key, part)
			}
		}
	case len(value) > 400: // a table of rates
		into[path[1:]] = fmt.Sprintf("%.60s… (checksum %08x)", value, crc32.ChecksumIEEE(value))
	default:
		var text string
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		into[path[1:]] = text
	}
}
