// Package faults has only tests. They run ledger nodes and NATS servers as processes on
// loopback, and break them while clients post. docs/reference/fault-tests.md has the method.
package faults
