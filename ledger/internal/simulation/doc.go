// Package simulation has only tests. They generate plans and histories, post
// them to the projections alone and to a real ledger, and hold the figures
// against a separate model in exact fractions.
//
// Start with random_history_test.go. generate_test.go draws the events, and
// model_test.go has the model. model_corrections_test.go has its part for late
// events and reversals.
//
// The seed is fixed. To search further:
//
//	go test ./ledger/internal/simulation -rapid.seed 0 -rapid.checks 2000
package simulation
