// Package proof holds the property test of corrections, and no code that the product uses.
//
// The test makes up the story of a plan and its members' lives. One office is told each fact
// on time. Another is told it badly, and corrects itself. Both must end with the same unit
// values, holdings and pensions, and the same paid plus owed for each person.
//
// Start with corrections_test.go. A new event type joins in lives_test.go, and a new term of
// the plan in plans_test.go. The test fails until it has.
package proof
