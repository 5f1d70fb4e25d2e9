package ledger

import (
	"context"
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/ledger/internal/stream"
)

// checkOutside refuses to write to a stream that could lose what it acknowledges, and warns
// of lesser risks. The stream's settings are checked each time, since catching up fetches
// them. The servers' monitoring ports are asked only once.
func (l *Ledger) checkOutside(ctx context.Context) error {
	faults, risks := l.stream.Check()
	if !l.monitored {
		for _, monitor := range l.options.Monitors {
			syncs, err := stream.SyncsAlways(ctx, monitor)
			switch {
			case err != nil:
				risks = append(risks, fmt.Sprintf(
					"%s could not be asked whether it syncs each write (%v)", withoutCredentials(monitor), err))
			case !syncs:
				faults = append(faults, withoutCredentials(monitor)+" lacks sync_interval: always")
			}
		}
	}
	if faults != nil {
		return fmt.Errorf("%w: stream %s could lose acknowledged events: %s; mend that, or fill a new stream with fundledger reseed --stream NAME",
			ErrUnavailable, l.options.Stream, strings.Join(faults, ", and "))
	}
	l.monitored = true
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
