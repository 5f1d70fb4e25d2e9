// Package simulation has only tests. They generate plans and histories, post
// them to the projections alone and to a real ledger, and hold the figures
// against a separate model in exact fractions.
//
// The seed is fixed. To search further:
//
//	go test ./ledger/internal/simulation -rapid.seed 0 -rapid.checks 2000
package simulation
