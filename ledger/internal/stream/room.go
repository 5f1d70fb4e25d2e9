package stream

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// storedNothing reports whether a server gives this error only before it stores a message.
func storedNothing(refused *jetstream.APIError) bool {
	const (
		accountLimit    = 10002
		serverLimit     = 10023
		messageTooLarge = 10054
		storeFailed     = 10077
		sealed          = 10109
	)
	switch refused.ErrorCode {
	case accountLimit, serverLimit, messageTooLarge, sealed:
		return true
	case storeFailed: // also given when a disk fails, and then other replicas may have the message
		return strings.HasPrefix(refused.Description, "maximum ")
	default:
		return false
	}
}

// A refusal is the last [ErrRefused], with the stream as it then was.
type refusal struct {
	err    error
	at     time.Time
	limits limits
}

// limits are what must change for a stream to take a message that it has refused.
type limits struct {
	first, last        uint64
	maxBytes, maxCount int64
	maxSize            int32
}

func (s *Stream) limits() limits {
	info := s.handle.CachedInfo()
	return limits{info.State.FirstSeq, info.State.LastSeq, info.Config.MaxBytes, info.Config.MaxMsgs, info.Config.MaxMsgSize}
}

// noteRefusal records the outcome of sending a message after the given one.
func (s *Stream) noteRefusal(after uint64, err error) {
	s.refusal = refusal{}
	if errors.Is(err, ErrRefused) && s.handle != nil {
		s.refusal = refusal{err, time.Now(), s.limits()}
		s.refusal.limits.last = after // the first parts of the commit may have been stored
	}
}

// refusalStands is how long a refusal is believed. The limits of an account or a server can
// be raised with no change to the stream, and only another write would show it.
const refusalStands = time.Minute

// CheckRoom returns [ErrRefused] if the stream, as [Stream.Bounds] last saw it, is sealed or
// full, or has lately refused a message and not changed since.
func (s *Stream) CheckRoom() error {
	info := s.handle.CachedInfo()
	switch {
	case info.Config.Sealed:
		return fmt.Errorf("%w (it is sealed)", ErrRefused)
	case info.Config.MaxMsgs > 0 && int64(info.State.Msgs) >= info.Config.MaxMsgs:
		return fmt.Errorf("%w (it has reached its max_msgs)", ErrRefused)
	case info.Config.MaxBytes > 0 && int64(info.State.Bytes) >= info.Config.MaxBytes:
		return fmt.Errorf("%w (it has reached its max_bytes)", ErrRefused)
	case s.refusal.limits == s.limits() && time.Since(s.refusal.at) < refusalStands:
		return s.refusal.err
	default:
		return nil
	}
}
