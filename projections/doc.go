// Package projections says what events mean: unit values, holdings and
// liabilities. It is pure, with no clock, I/O, floats or map order, so the same
// events give the same figures everywhere. docs/reference/formulas.md states the rules.
//
// Deciding and applying are separate. [State.Admit] decides whether a new batch
// is acceptable. [Fold.Apply] applies an accepted event and judges nothing, so a
// later release may refuse more without disowning an old log.
//
// This package is the public face, and has a file for each report. To read the
// engine, start with internal/books.
package projections
