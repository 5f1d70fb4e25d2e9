package bank

import (
	"bufio"
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

const (
	recordLength    = 94
	recordsPerBlock = 10
	traceDigits     = 15
	maxBatchEntries = 999_999
	creditsOnly     = "220" // a batch's service class
	fileModifiers   = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	nachaDate       = "060102"
)

// Trace returns the trace number of a payer's nth NACHA credit, counting from 1 over all
// its files. The format has seven digits for n, so they come round after 9,999,999 credits.
func Trace(routing string, n int64) string {
	return fmt.Sprintf("%.8s%07d", routing, (n-1)%9_999_999+1)
}

type nachaWriter struct {
	out     *bufio.Writer
	order   *Order
	record  []byte // the one being filled
	records int
	batches int
}

// writeNACHA writes an order that has passed its check.
func writeNACHA(out *bufio.Writer, order *Order) {
	w := nachaWriter{out: out, order: order}
	var file, batch controlSums
	lastTrace := ""
	w.fileHeader()
	w.batchHeader()
	for credit := range order.Credits {
		// Trace numbers must rise within a batch.
		if credit.Reference <= lastTrace || batch.count == maxBatchEntries {
			w.batchControl(batch)
			w.batchHeader()
			batch = controlSums{}
		}
		w.entry(&credit)
		batch.add(&credit)
		file.add(&credit)
		lastTrace = credit.Reference
	}
	w.batchControl(batch)
	w.fileControl(file)
	for w.records%recordsPerBlock != 0 {
		w.put(strings.Repeat("9", recordLength))
		w.endRecord()
	}
}

func (w *nachaWriter) fileHeader() {
	order, payer := w.order, &w.order.Payer
	w.put("101 " + payer.Account.Routing)
	w.put(fmt.Sprintf("%10s", cmp.Or(payer.Origin, payer.CompanyID)))
	w.put(order.Created.Format(nachaDate + "1504"))
	w.put(fileModifiers[order.OfDay : order.OfDay+1])
	w.put("094101") // the lengths of a record and of a block, and the format's version
	w.text(payer.BankName, 23)
	w.text(payer.Name, 23)
	w.text(order.ID[max(0, len(order.ID)-8):], 8)
	w.endRecord()
}

func (w *nachaWriter) batchHeader() {
	w.batches++
	w.put("5" + creditsOnly)
	w.text(w.order.Payer.Name, 16)
	w.blank(20)
	w.text(w.order.Payer.CompanyID, 10)
	w.put("PPD")
	w.text(w.order.description(), 10)
	w.blank(6)
	w.put(w.order.Date.Time().Format(nachaDate))
	w.blank(3) // the day of settlement, which the network fills in
	w.put("1") // the payer is no government agency
	w.endBatchRecord()
}

func (w *nachaWriter) entry(credit *Credit) {
	cents, _ := toCents(credit.Amount)
	if credit.Account.Savings {
		w.put("632")
	} else {
		w.put("622")
	}
	w.put(credit.Account.Routing)
	w.text(credit.Account.Number, maxAccountLength)
	w.number(cents, 10)
	w.text(string(credit.Member), 15)
	w.text(credit.Name, 22)
	w.blank(2)
	w.put("0") // no addenda follows
	w.put(credit.Reference)
	w.endRecord()
}

func (w *nachaWriter) batchControl(batch controlSums) {
	w.put("8" + creditsOnly)
	w.number(int64(batch.count), 6)
	w.sums(batch)
	w.text(w.order.Payer.CompanyID, 10)
	w.blank(25)
	w.endBatchRecord()
}

func (w *nachaWriter) fileControl(file controlSums) {
	blocks := w.records/recordsPerBlock + 1
	w.put("9")
	w.number(int64(w.batches), 6)
	w.number(int64(blocks), 6)
	w.number(int64(file.count), 8)
	w.sums(file)
	w.blank(39)
	w.endRecord()
}

func (w *nachaWriter) sums(sums controlSums) {
	w.number(sums.hash, 10)
	w.number(0, 12) // debits
	w.number(sums.cents, 12)
}

func (w *nachaWriter) endBatchRecord() {
	w.put(w.order.Payer.Account.Routing[:8])
	w.number(int64(w.batches), 7)
	w.endRecord()
}

func (w *nachaWriter) put(text string) { w.record = append(w.record, text...) }

func (w *nachaWriter) blank(width int) { w.put(strings.Repeat(" ", width)) }

func (w *nachaWriter) text(text string, width int) {
	text = nachaText(text, width)
	w.put(text)
	w.blank(width - len(text))
}

func (w *nachaWriter) number(number int64, width int) {
	digits := strconv.FormatInt(number, 10)
	w.put(strings.Repeat("0", width-len(digits)))
	w.put(digits)
}

func (w *nachaWriter) endRecord() {
	w.put(w.order.lineEnd())
	_, _ = w.out.Write(w.record) // Flush reports a failure
	w.record = w.record[:0]
	w.records++
}
