package ledger

import "github.com/fundledger/fundledger/ledger/internal/step"

// WithHook returns the options with a hook at each step of the write path.
func (o Options) WithHook(hook step.Hook) Options {
	o.hook = hook
	return o
}

// Abandon releases the folder as the death of the process would. It saves no snapshot and
// no note, and tells no other node.
func (l *Ledger) Abandon() {
	if l.nodes != nil {
		l.nodes.Stop()
		l.nodes = nil
	}
	l.disconnect()
	l.failed = errClosed
	_ = l.store.Close()
}

// Failure returns why the ledger must be opened again, or nil.
func (l *Ledger) Failure() error { return l.failed }
