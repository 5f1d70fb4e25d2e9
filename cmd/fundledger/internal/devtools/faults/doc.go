// Package faults has only tests. They run ledger nodes and NATS servers as processes on
// loopback, and break them while clients post. docs/reference/fault-tests.md has the method.
//
// Start reading at faults_linux_test.go, which lists the faults.
package faults
