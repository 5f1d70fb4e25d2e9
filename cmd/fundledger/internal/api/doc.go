// Package api defines, once, each operation that can be asked of a ledger: its
// request, role, route and columns. The commands, HTTP, NATS and the console all go
// through it, so each has the same checks, roles and results.
//
// Start reading at op.go, which says what an operation is, and then at [Holdings] for
// a small one. The operations are in a file for each subject:
//
//	funds.go         terms, unit values, strikes, liabilities and roll-forwards
//	members.go       members, holdings, statements, pensions and deaths
//	posting.go       posting files and batches, and dry runs
//	corrections.go   reversals, corrections, what they change and what is owed
//	log.go           the events
//	audit.go         explanations, restatement and reconciliation
//	evidence.go      replay, verification, checkpoints, exports and repairs
//	access.go        users and approvals
//	inbox.go         the inbox's refused messages
//	payees.go        people's details, and their erasure
//	remittances.go   runs, their registers and their files for the bank
//	bank_answers.go  returns, notices of change and their tasks
//	payroll_reports.go  tax forms, and what is owed to others
//	calculations.go  the actuary's calculations
//	compare.go       the same history under other terms
//
// Defining an operation is all that it needs to get a route, a subject and a place in
// the OpenAPI document. docs/guides/add-a-report.md goes through adding one.
package api
