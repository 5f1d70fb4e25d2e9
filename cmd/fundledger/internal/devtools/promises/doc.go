// Package promises holds the tests of what a release promises for good:
//
//  1. A program written against a release, using its Go API, commands, flags,
//     columns, subjects and routes, keeps working in every later one.
//  2. A ledger stored by a release opens, whole, in every later one.
//
// Each test describes one part of the product as lines of text, and compares them
// with two lists. The list in testdata/fb3c03b describes that release, and never
// changes. The list in testdata/additions has what has been promised since, so that
// each new promise is seen in review. After adding to the product, run
//
//	go test ./cmd/fundledger/internal/devtools/promises -update
//
// which rewrites only the additions. A new command also needs a line in
// testdata/commands.txtar.
//
// structure_test.go holds the rules on where code lives and which package may import which.
//
// The package has only tests. Start reading at lists_test.go.
package promises
