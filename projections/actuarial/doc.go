// Package actuarial is the public face of the actuary's calculations. They read
// the books, or a census, and never change a stored figure.
//
// Start with [Annuity] for one annuity factor, with [Survey] to measure or cost
// a plan's pensions, and with [CompareOnLedger] to run a history under other
// terms. The formulas are in the internal packages life, actuary, option and
// compare, and the types of their requests and results are named in types.go.
package actuarial
