package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/ledger"
)

func requestOf(text string) (w api.Waiting, err error) {
	if err := seqFlag(&w.Request).Set(text); err != nil {
		return w, usagef("%q is not a request's number; see fundledger approvals", text)
	}
	return w, nil
}

func (a *app) approvals() *cobra.Command {
	return &cobra.Command{
		Use:   "approvals [REQUEST]",
		Short: "List the batches that wait for a second person, or show any request",
		Example: `  fundledger approvals
  fundledger approvals 1042`,
		Args: cobra.MaximumNArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if len(args) == 0 {
				return report(ctx, a, api.Approvals, api.Paging{})
			}
			waiting, err := requestOf(args[0])
			if err != nil {
				return err
			}
			review, err := call(ctx, a, api.Review, waiting)
			if err != nil {
				return err
			}
			held := api.ProposedTable(review.Batch.Events, 0)
			a.notify("", review.Receipt.Notices)
			return emitResult(a, review, held, func(p *page) { p.review(&review, held) })
		}),
	}
}

func (p *page) review(r *ledger.Review, held render.Report[api.LogRow]) {
	p.line("Request %d, by %s at %s, %s approval: %s.", r.Seq, r.By, r.Recorded.Format(time.RFC3339), needsOrNeeded(r), api.Grounds(r.Why))
	p.decision(r)
	if len(r.Batch.Events) == 0 {
		p.line("It is for %s.", r.Summary)
	} else {
		p.proposed(r, held)
	}
	if r.Refusal != nil {
		p.line("")
		p.line("It can no longer be posted:")
		for _, fault := range r.Refusal.Faults {
			p.line("%v", fault)
		}
	}
}

func needsOrNeeded(r *ledger.Review) string {
	if r.Decision != nil {
		return "needed"
	}
	return "needs"
}

func (p *page) decision(r *ledger.Review) {
	switch d := r.Decision; {
	case d == nil:
	case !d.Approved:
		p.line("%s rejected it at %s, because: %s", d.By, d.Recorded.Format(time.RFC3339), d.Reason)
	case r.Receipt.Posted == 0:
		p.line("%s approved it at %s. The ledger had its events already.", d.By, d.Recorded.Format(time.RFC3339))
	default:
		p.line("%s approved it at %s, and it was posted as %s.", d.By, d.Recorded.Format(time.RFC3339), span(&r.Receipt))
	}
}

func (p *page) proposed(r *ledger.Review, held render.Report[api.LogRow]) {
	p.line("It has %s, and moves %v.", count(r.Events, "event"), r.Total)
	if r.Batch.Late != "" {
		p.line("It is late because: %s", r.Batch.Late)
	}
	p.table("Events", held.Write)
	if plan := r.Batch.Events[0].Plan; plan != nil {
		p.table("The plan as it would stand", func(to render.Target) error { return render.Object(to.Writer, plan) })
	}
	p.strikes(r.Receipt.Values)
	p.changes(r.Receipt.Changes)
}

func (a *app) approve() *cobra.Command {
	return &cobra.Command{
		Use:     "approve REQUEST",
		Short:   "Post a waiting batch that someone else sent",
		Long:    "Post a waiting batch, if today's books still accept it. Its events record both names.",
		Example: `  fundledger approve 1042 --server https://ledger.example:8470`,
		Args:    takes("the request's number; fundledger approvals lists them", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			waiting, err := requestOf(args[0])
			if err != nil {
				return err
			}
			a.writes("nothing was posted")
			receipt, err := call(ctx, a, api.Approve, waiting)
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) {
				if receipt.Posted == 0 {
					p.line("Approved request %d, whose events the ledger had already.", waiting.Request)
					return
				}
				p.line("Approved request %d, and posted %s, as %s.", waiting.Request, count(receipt.Posted, "event"), span(&receipt))
				p.strikes(receipt.Values)
			})
		}),
	}
}

func (a *app) reject() *cobra.Command {
	var rejection api.Rejection
	command := &cobra.Command{
		Use:     "reject REQUEST",
		Short:   "End a waiting batch without posting it",
		Long:    "End a waiting batch without posting it, and say why. A poster can reject only their own.",
		Example: `  fundledger reject 1042 --reason "the wrong month's file"`,
		Args:    takes("the request's number; fundledger approvals lists them", false),
		RunE: a.run(func(ctx context.Context, args []string) (err error) {
			rejection.Waiting, err = requestOf(args[0])
			if err != nil {
				return err
			}
			a.writes("nothing changed")
			receipt, err := call(ctx, a, api.Reject, rejection)
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) { p.line("Rejected request %d.", rejection.Request) })
		}),
	}
	command.Flags().Var(textFlag(&rejection.Reason, "TEXT"), "reason", "why, for the poster and the auditor")
	must(command.MarkFlagRequired("reason"))
	return command
}
