package replay

import (
	"errors"

	"github.com/fundledger/fundledger/events"
)

// A Finder reads single events from a log. It keeps the last block that it
// read, so asking in order of Seq is fast. It is not safe for concurrent use.
type Finder struct {
	log     Log
	records []events.Record
}

// NewFinder returns a Finder for the log.
func NewFinder(log Log) *Finder { return &Finder{log: log} }

// Record returns one event, checked against its own hash. The caller may keep
// it but not change it.
func (f *Finder) Record(seq events.Seq) (*events.Record, error) {
	if !f.holds(seq) {
		for block, err := range f.log.Blocks(seq) {
			if err == nil {
				err = f.load(block)
			}
			if err != nil {
				return nil, err
			}
			break
		}
	}
	if !f.holds(seq) {
		return nil, &events.Damage{First: seq, Last: seq, Err: errors.New("it is not in the log")}
	}
	return &f.records[seq-f.records[0].Seq], nil
}

func (f *Finder) holds(seq events.Seq) bool {
	return len(f.records) > 0 && f.records[0].Seq <= seq && seq <= f.records[len(f.records)-1].Seq
}

func (f *Finder) load(block events.Block) error {
	if err := block.Check(); err != nil {
		return err
	}
	f.records = make([]events.Record, 0, block.Last()-block.First()+1)
	for record, err := range block.Records() {
		if err != nil {
			return err
		}
		f.records = append(f.records, *record)
	}
	return nil
}
