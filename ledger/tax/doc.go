// Package tax works out United States federal withholding on what a plan pays, the part of
// a payment that is free of tax, and its code on Form 1099-R. It has no clock and no ledger.
// docs/reference/tax.md gives the rules, and says which are unconfirmed.
//
// Start with [Tables.Year] and [Table.Withhold] for a pension, and [LumpSum.Withhold] for
// any other payment. tables.csv holds the years that ship, and table_file.go reads others.
// tax_free.go has the Simplified Method, and code.go the codes.
package tax
