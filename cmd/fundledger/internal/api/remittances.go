package api

import (
	"context"
	"io"
	"strconv"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/projections"
)

// Remitted is the receipt of a remittance, and its register unless it sent nothing or waits.
type Remitted struct {
	ledger.Receipt
	Register *ledger.Register `json:"register,omitzero"`
}

// Remit works out net pay and posts a run, whose file [RemittanceFile] then gives.
var Remit = define(heavy(write(events.Poster, "remit", "remittances", "Send every posted payment that has not been sent, less tax and deductions")), remit).
	shown(func(_ ledger.RemitRun, r Remitted) Table { return RegisterTable(r.Register).Write })

func remit(ctx context.Context, s *Session, run ledger.RemitRun) (Remitted, error) {
	// Whoever means to write the file should learn that they cannot before the payments count as sent.
	if forbidden := s.needToSeePayees("the bank's file"); forbidden != nil && run.File != "" && !run.DryRun {
		trial := run
		trial.DryRun = true
		register, receipt, err := s.writer().Remit(ctx, trial)
		if err == nil && register != nil && !register.Written && receipt.Needs == nil {
			return Remitted{}, forbidden
		}
	}
	register, receipt, err := s.writer().Remit(ctx, run)
	return Remitted{receipt, register}, err
}

// A RegisterLine is a register's row as a table shows it, with all tax in one column.
type RegisterLine struct {
	ledger.RegisterRow
	Withheld events.Money `json:"withheld"`
}

// RegisterTable has a row for each payment to the bank. The register may be nil.
func RegisterTable(register *ledger.Register) render.Report[RegisterLine] {
	type row = RegisterLine
	rows := func(yield func(*row, error) bool) {
		var line row
		for i := 0; register != nil && i < len(register.Rows); i++ {
			line = row{register.Rows[i], register.Rows[i].Federal.Add(register.Rows[i].OtherTax)}
			if !yield(&line, nil) {
				return
			}
		}
	}
	return render.Report[row]{Name: "register", Rows: rows, Columns: []render.Column[row]{
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Number("gross", func(r *row) events.Money { return r.Gross }),
		render.Number("withheld", func(r *row) events.Money { return r.Withheld }),
		render.Number("deductions", func(r *row) events.Money { return r.Deductions }),
		render.Number("net", func(r *row) events.Money { return r.Net }),
		render.Text("reference", func(r *row) string { return r.Reference }),
		render.Number("federal", func(r *row) events.Money { return r.Federal }),
		render.Number("other_tax", func(r *row) events.Money { return r.OtherTax }),
		render.Number("previous", func(r *row) events.Money { return r.Previous }),
		render.Number("change", func(r *row) events.Money { return r.Change }),
		render.Text("note", func(r *row) string { return r.Note }),
	}}
}

// Remittances lists every run.
var Remittances = list(heavy(read("remittances", "remittances", "Every remittance, with its totals")), RemittancesTable,
	func(ctx context.Context, s *Session, _ Paging) ([]projections.Remittance, error) {
		return s.Ledger.Remittances(ctx)
	})

// RemittancesTable has a row for each run.
func RemittancesTable(runs []projections.Remittance) render.Report[projections.Remittance] {
	type row = projections.Remittance
	return render.Report[row]{Name: "remittances", Rows: render.Each(runs), Columns: []render.Column[row]{
		render.Count("run", func(r *row) int { return r.Number }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("id", func(r *row) string { return r.ID }),
		render.Count("count", func(r *row) int { return r.Count }),
		render.Number("gross", func(r *row) events.Money { return r.Gross }),
		render.Number("withheld", func(r *row) events.Money { return r.Federal.Add(r.OtherTax) }),
		render.Number("deductions", func(r *row) events.Money { return r.Deductions }),
		render.Number("net", func(r *row) events.Money { return r.Net }),
		render.Text("by_cheque", func(r *row) string { return strconv.FormatBool(r.ByCheque) }),
		render.Text("written", func(r *row) string { return strconv.FormatBool(r.Written) }),
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
		render.Text("by", func(r *row) string { return r.By }),
		render.Text("recorded", func(r *row) string { return r.Recorded.Format(time.RFC3339) }),
	}}
}

// A RunNumber picks a remittance.
type RunNumber struct {
	Run int `json:"run"`
}

// Register returns a run's register, as it was then.
var Register = define(heavy(read("register", "remittances/{run}", "A remittance's payments, and their change from the run before")),
	func(ctx context.Context, s *Session, n RunNumber) (*ledger.Register, error) {
		return s.Ledger.Register(ctx, n.Run)
	}).
	shown(func(_ RunNumber, r *ledger.Register) Table { return RegisterTable(r).Write })

// RemittanceFile returns a run's file for the bank. It is the same each time.
var RemittanceFile = define(heavy(read("remittance_file", "remittances/{run}/file", "A remittance's file for the bank, which needs the right to see payees' details")),
	func(ctx context.Context, s *Session, n RunNumber) (Download, error) {
		if err := s.needToSeePayees("the bank's file"); err != nil {
			return Download{}, err
		}
		order, err := s.Ledger.RemittanceFile(ctx, n.Run)
		if err != nil {
			return Download{}, err
		}
		download := Download{"application/xml", func(w io.Writer) error {
			_, err := order.Write(w)
			return err
		}}
		if order.Format == bank.NACHA {
			download.ContentType = "text/plain; charset=us-ascii"
		}
		return download, nil
	})

// MarkWritten records that a run's file is safely with the office.
var MarkWritten = receipted(heavy(write(events.Poster, "mark_written", "remittances/{run}/written", "Record that a remittance's file has been saved")),
	func(ctx context.Context, s *Session, n RunNumber) (ledger.Receipt, error) {
		if err := s.needToSeePayees("the bank's file"); err != nil { // so the caller cannot have saved it
			return ledger.Receipt{}, err
		}
		return s.writer().MarkWritten(ctx, n.Run)
	})
