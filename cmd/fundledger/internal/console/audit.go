package console

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

type progress struct {
	Title       string
	Done, Total int64
	Text        string
}

func audit(v *visit) error {
	id := v.chosenFund()
	v.Title = "Audit"
	v.Lead = "Check the whole log, see what corrections would have changed, and take the evidence away."
	v.verification()
	v.add("form", form{
		Title:   "Audit bundle",
		Action:  Prefix + "bundle",
		Half:    true,
		Buttons: []button{{Label: "Download the bundle", Quiet: true}},
		Lead:    "Every event, a signed checkpoint and the published values, in one ZIP file. fundledger verify --bundle replays it on any machine, without this server.",
	})
	v.Actions = append(v.Actions,
		link{Label: "Public key", URL: Prefix + "key"}, link{Label: "Checkpoint", URL: Prefix + "checkpoint"})
	v.add("form", form{
		Title:   "Proof of one event",
		Action:  Prefix + "proof",
		Half:    true,
		Fields:  []field{{Name: "seq", Label: "The event's number", Required: true}},
		Buttons: []button{{Label: "Download the proof", Quiet: true}},
		Lead:    "It shows that the event is in the signed log, and tells nothing of any other.",
	})
	restated, current := v.restated()
	if !current {
		v.Refresh = true
		v.add("notes", notes{"Published against restated", []note{{Text: "The log is being restated. This page will load again."}}})
		return nil
	}
	if restated.err != nil {
		return restated.err
	}
	differing := slices.DeleteFunc(slices.Clone(restated.result.Values), func(r projections.RestatedValue) bool {
		return r.Fund != id || v.View.AsOf != 0 && r.Date > v.View.AsOf
	})
	values, ranges := v.inRange(ask(v, api.Values, api.ValuesQuery{FundQuery: api.FundQuery{View: v.View, Fund: id}}))
	published := seriesOf("Published", values, func(r *projections.Value) events.UnitValue { return r.UnitValue })
	v.chart(chart{Title: "Published against restated", Lead: "Fund " + string(id), Ranges: ranges}, datesOf(values), published,
		seriesOf("Restated", values, func(r *projections.Value) events.UnitValue {
			at, differs := slices.BinarySearchFunc(differing, r.Date, func(d projections.RestatedValue, date events.Date) int { return cmp.Compare(d.Date, date) })
			if differs {
				return differing[at].Restated
			}
			return r.UnitValue
		}))
	v.table(table{
		ID:      "restated",
		Title:   "Strikes that would differ",
		Empty:   "None. Every late or reversed event leaves this fund's unit values as published.",
		PerPage: 10,
	},
		api.RestatedTable(differing).Write)
	v.table(table{
		ID:      "dues",
		Title:   "Compensation due",
		Lead:    "In every fund. fundledger restate --post makes it good.",
		Empty:   "Nobody is due anything.",
		PerPage: 10,
	},
		api.DuesTable(restated.result.Members).Write)
	return nil
}

func (v *visit) verification() {
	const title = "Verification"
	again := form{Title: title, Action: v.Here(), Post: true, Half: true, Buttons: []button{{Label: "Verify now"}}}
	last := v.console.verification.look(moment)
	switch {
	case last.busy:
		v.Refresh = true
		v.add("progress", progress{title, last.progress.Done, last.progress.Total, count(last.progress.Done, "event") + " checked so far."})
		return
	case last.size == 0:
		again.Lead = "Replay every event with no cache, checking each hash and each published unit value."
	case last.err != nil:
		v.Notes = append(v.Notes, note{Tone: bad, Text: "Verification failed: " + api.ProblemOf(last.err).Detail})
		again.Lead = "The last verification failed."
	default:
		again.Lead = fmt.Sprintf("Verified at %s: %s and %s all match.",
			last.when.Format("15:04 MST on 2 January"), count(last.result.Events, "event"), count(last.result.Strikes, "unit value"))
		again.Facts = []fact{{
			Label: "Root",
			Value: last.result.Root.String(),
			Code:  true,
		}, {Label: "Digest", Value: last.result.Digest.String(), Code: true}}
	}
	v.add("form", again)
}

func startVerifying(v *visit) error {
	v.console.verification.start(v, v.Size, func(ctx context.Context, conn api.Conn) (api.Verified, error) {
		return api.Verify.Call(ctx, conn, api.Verification{})
	})
	v.redirect = v.Here()
	return nil
}

func bundle(v *visit) error {
	v.file = new(ask(v, api.Bundle, api.None{}))
	v.fileName = "audit.zip"
	return nil
}

func publicKey(v *visit) error {
	if keys := ask(v, api.Keys, api.None{}); len(keys) > 0 {
		v.sendText("ledger.pub", string(keys[len(keys)-1].Key)+"\n")
	}
	return nil
}

func checkpoint(v *visit) error {
	signed := ask(v, api.Checkpoint, api.None{})
	v.sendText(fmt.Sprint(signed.Events, ".checkpoint"), signed.Note)
	return nil
}

func proof(v *visit) error {
	var q api.ProofQuery
	v.err = v.decode(&q)
	proved := ask(v, api.Prove, q)
	v.file = &api.Download{ContentType: "application/json", Write: func(w io.Writer) error { return render.Object(w, proved) }}
	v.fileName = fmt.Sprint(q.Seq, ".proof")
	return nil
}

func (v *visit) sendText(name, text string) {
	v.fileName = name
	v.file = &api.Download{ContentType: "text/plain; charset=utf-8", Write: func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}
