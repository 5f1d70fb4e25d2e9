package store

import "go.etcd.io/bbolt"

// A Position is where the log stands in its stream. It is only a hint: whoever
// reads it checks it against the stream.
type Position struct {
	Message uint64 // the stream sequence that ended the log's last commit
	Seeding bool   // the stream is being filled from the log, and may be behind
}

var (
	messageKey = []byte("stream_message")
	seedingKey = []byte("stream_seeding")
)

// Position returns the stored position.
func (s *Store) Position() (p Position, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		meta := tx.Bucket(metaBucket)
		p = Position{decodeNumber(meta.Get(messageKey)), meta.Get(seedingKey) != nil}
		return nil
	})
	return p, err
}

// SetPosition stores a position.
func (s *Store) SetPosition(p Position) error { return s.update(p.put) }

func (p Position) put(tx *bbolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if err := meta.Put(messageKey, encodeNumber(p.Message)); err != nil {
		return err
	}
	if p.Seeding {
		return meta.Put(seedingKey, []byte{1})
	}
	return meta.Delete(seedingKey)
}
