package replay

import (
	"context"
	"sync"

	"github.com/fundledger/fundledger/events"
)

// A checkedBlock is a block whose hashes have been checked and whose events are decoded.
type checkedBlock struct {
	records []events.Record
	tree    events.Tree // with the block in it
	err     error       // which follows the records
}

// blocksAhead is small so that the records are still in the processor's cache when they are applied.
const blocksAhead = 8

var spareBlocks = sync.Pool{New: func() any { return new(checkedBlock) }}

// readAhead checks and decodes, on another core, the blocks that follow those in the tree, and
// adds them to it. The caller must drain the channel, and may then read the tree and put each
// block in spareBlocks.
func (r *runner) readAhead(ctx context.Context, log Log, tree *events.Tree, at events.Seq) <-chan *checkedBlock {
	checked := make(chan *checkedBlock, blocksAhead)
	go func() {
		defer close(checked)
		for block, err := range log.Blocks(tree.Size() + 1) {
			if err == nil && at != 0 && endsAfter(block, tree.Size(), at) {
				return
			}
			next := spareBlocks.Get().(*checkedBlock)
			next.records = next.records[:0]
			if err == nil {
				err = tree.Extend(block)
			}
			if err == nil {
				next.records, err = block.AppendRecords(next.records)
			}
			next.tree = *tree
			next.err = err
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
