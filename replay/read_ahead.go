package replay

import (
	"context"
	"sync"

	"github.com/fundledger/fundledger/events"
)

// A checkedBlock is a block whose hashes have been checked.
type checkedBlock struct {
	block   events.Block    // until it is decoded
	records []events.Record // from then on
	tree    events.Tree     // with the block in it
	err     error           // which follows the records
}

// decode turns the block into records, unless that has been done.
func (c *checkedBlock) decode() {
	if c.block != nil && c.err == nil {
		c.records, c.err = c.block.AppendRecords(c.records)
	}
	c.block = nil
}

// blocksAhead is small so that the records are still in the processor's cache when they are applied.
const blocksAhead = 8

var spareBlocks = sync.Pool{New: func() any { return new(checkedBlock) }}

// readAhead checks, on another core, the blocks that follow those in the tree, and adds them
// to it. While it is well ahead it decodes them too, which keeps both cores busy. The caller
// must drain the channel before it reads the tree, and may put each block in spareBlocks.
func (r *runner) readAhead(ctx context.Context, log Log, tree *events.Tree, at events.Seq) <-chan *checkedBlock {
	checked := make(chan *checkedBlock, blocksAhead)
	go func() {
		defer close(checked)
		for block, err := range log.Blocks(tree.Size() + 1) {
			if err == nil && at != 0 && endsAfter(block, tree.Size(), at) {
				return
			}
			if err == nil {
				err = tree.Extend(block)
			}
			next := spareBlocks.Get().(*checkedBlock)
			*next = checkedBlock{block: block, records: next.records[:0], tree: *tree, err: err}
			if len(checked) >= blocksAhead/2 {
				next.decode()
			}
			checked <- next
			if err != nil || ctx.Err() != nil || r.until != 0 && tree.Size() >= r.until {
				return
			}
		}
	}()
	return checked
}

// endsAfter reports whether a block, which should follow the given event, begins
// a batch that runs past the limit.
func endsAfter(block events.Block, previous, limit events.Seq) bool {
	for record, err := range block.Records() {
		return previous >= limit || err == nil && record.Last > limit && block.Check() == nil
	}
	return false
}
