package ledger

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// checkOutside refuses to write to a stream that could lose what it acknowledges, and warns
// of lesser risks. The stream's settings are checked each time, since catching up fetches
// them. The servers' monitoring ports are asked now and then.
func (l *Ledger) checkOutside(ctx context.Context) error {
	faults, risks := l.stream.Check()
	if l.nodes.Denied() {
		risks = append(risks, fmt.Sprintf(
			"the server's permissions deny the subject fundledger.%s.nodes, on which nodes check the stream against each other", l.options.Stream))
	}
	for _, server := range l.monitors.Ask(ctx, l.stream.Conn().Stats().Reconnects) {
		name := withoutCredentials(server.Monitor)
		if server.Fault != "" {
			faults = append(faults, name+" "+server.Fault)
		}
		if server.Err != nil {
			risks = append(risks, fmt.Sprintf("%s could not be asked whether it syncs each write (%v)", name, server.Err))
		}
		if server.DropsSilentClientAfter > 30*time.Second && l.serving.Load() {
			risks = append(risks, fmt.Sprintf(`%s would send requests to a node that has dropped off the network for %v, so set ping_interval: "2s"`,
				name, server.DropsSilentClientAfter))
		}
	}
	if faults != nil {
		return fmt.Errorf("%w: stream %s could lose acknowledged events: %s; mend that, or fill a new stream with fundledger reseed --stream NAME",
			ErrUnavailable, l.options.Stream, strings.Join(faults, ", and "))
	}
	if risks != nil {
		l.warn(fmt.Errorf("%w in stream %s: %s", ErrRisk, l.options.Stream, strings.Join(risks, ", and ")))
	}
	return nil
}

// warn calls [Options.Warn], unless the warning is the same as the last. The caller must
// hold the write lock.
func (l *Ledger) warn(err error) {
	if l.options.Warn != nil && err.Error() != l.warned {
		l.warned = err.Error()
		l.options.Warn(err)
	}
}
