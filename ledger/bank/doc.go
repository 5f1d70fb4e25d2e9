// Package bank writes the files that tell a bank to pay people, and reads the files that a
// bank sends back. It has no clock and no ledger, so the same input always gives the same
// output. docs/reference/bank-files.md describes the formats, and says what is unconfirmed.
//
// To pay, fill in an [Order] and call [Order.Write]. write_nacha.go and write_sepa.go lay
// out the files, account.go checks bank details, and calendar.go knows the banking days.
//
// To read any file from a bank, call [Read]. Each format has a file named read_FORMAT.go,
// and reasons.go says what each code of a return asks the office to do.
package bank
