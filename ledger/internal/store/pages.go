package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"os"
)

// bbolt trusts its pages. A bad count or a loop makes it allocate until the process
// is killed, which no recover can catch, so its structure is read here first.

const (
	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10

	pageHeaderBytes = 16
	elementBytes    = 16
)

var native = binary.NativeEndian

type pageID = uint64

type pageChecker struct {
	file     *os.File
	pageSize uint64
	pages    pageID
	used     map[pageID]bool
	whole    bool // read the log's leaves too, which are most of the file
}

type page struct {
	id          pageID
	kind, count uint16
	size        uint64
}

func damagedPage(id pageID, problem string) error {
	return fmt.Errorf("%w: page %d %s", ErrDamaged, id, problem)
}

// checkPages returns [ErrDamaged] unless the pages in use form a tree, and none of them is
// also listed as free.
func checkPages(path string, whole bool) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	c := &pageChecker{file: file, pageSize: uint64(os.Getpagesize()), used: map[pageID]bool{}, whole: whole}
	meta := c.newestMeta()
	if meta == nil {
		return nil // bbolt says what is wrong
	}
	c.pages = native.Uint64(meta[40:])
	if c.pageSize == 0 || c.pages > uint64(info.Size())/c.pageSize {
		return fmt.Errorf("%w: it has been cut short", ErrDamaged)
	}
	if _, err := c.tree(native.Uint64(meta[16:]), false); err != nil {
		return err
	}
	return c.freelist(native.Uint64(meta[32:]))
}

// newestMeta returns the later of bbolt's two meta pages that passes its checksum, or nil.
func (c *pageChecker) newestMeta() (newest []byte) {
	for id := range uint64(2) {
		meta := make([]byte, 64)
		sum := fnv.New64a()
		if _, err := c.file.ReadAt(meta, int64(id*c.pageSize+pageHeaderBytes)); err != nil {
			continue
		}
		_, _ = sum.Write(meta[:56])
		if sum.Sum64() != native.Uint64(meta[56:]) {
			continue
		}
		c.pageSize = uint64(native.Uint32(meta[8:]))
		if newest == nil || native.Uint64(meta[48:]) > native.Uint64(newest[48:]) {
			newest = meta
		}
	}
	return newest
}

// claim marks a page as used, and fails if it was already.
func (c *pageChecker) claim(id pageID) error {
	if id < 2 || id >= c.pages || c.used[id] {
		return damagedPage(id, "is out of range, or is used twice")
	}
	c.used[id] = true
	return nil
}

func (c *pageChecker) open(id pageID) (page, error) {
	if err := c.claim(id); err != nil {
		return page{}, err
	}
	header, err := c.read(page{id: id, size: c.pageSize}, 0, pageHeaderBytes)
	if err != nil {
		return page{}, err
	}
	overflow := pageID(native.Uint32(header[12:]))
	if native.Uint64(header) != id || overflow >= c.pages-id {
		return page{}, damagedPage(id, "has a bad header")
	}
	for next := id + 1; c.whole && next <= id+overflow && err == nil; next++ {
		err = c.claim(next)
	}
	return page{id, native.Uint16(header[8:]), native.Uint16(header[10:]), (overflow + 1) * c.pageSize}, err
}

func (c *pageChecker) read(p page, offset, length uint64) ([]byte, error) {
	if offset > p.size || length > p.size-offset {
		return nil, damagedPage(p.id, "points past its end")
	}
	data := make([]byte, length)
	_, err := c.file.ReadAt(data, int64(p.id*c.pageSize+offset))
	return data, err
}

// tree checks a page and those below it, and reports whether it is a leaf.
func (c *pageChecker) tree(id pageID, inLog bool) (leaf bool, err error) {
	p, err := c.open(id)
	if err != nil {
		return false, err
	}
	if p.kind != leafPage && (p.kind != branchPage || p.count == 0) {
		return false, damagedPage(id, "is not part of a tree")
	}
	elements, err := c.read(p, pageHeaderBytes, uint64(p.count)*elementBytes)
	overLeaves := false
	for at := uint64(0); at < uint64(len(elements)) && err == nil; at += elementBytes {
		element := elements[at:]
		switch {
		case p.kind == leafPage:
			err = c.value(p, pageHeaderBytes+at, element)
		case pageHeaderBytes+at+uint64(native.Uint32(element))+uint64(native.Uint32(element[4:])) > p.size:
			err = damagedPage(id, "points past its end")
		case overLeaves && inLog && !c.whole && at+elementBytes < uint64(len(elements)):
			// The quick check reads only the last of these leaves, as a write does.
			err = c.claim(native.Uint64(element[8:]))
		default:
			overLeaves, err = c.tree(native.Uint64(element[8:]), inLog)
		}
	}
	return p.kind == leafPage, err
}

// value checks a leaf's element, and any bucket that it holds.
func (c *pageChecker) value(p page, at uint64, element []byte) error {
	const isBucket = 1
	const bucketHeaderBytes = 16
	start := at + uint64(native.Uint32(element[4:]))
	keySize := uint64(native.Uint32(element[8:]))
	valueSize := uint64(native.Uint32(element[12:]))
	if start+keySize+valueSize > p.size {
		return damagedPage(p.id, "points past its end")
	}
	if native.Uint32(element)&isBucket == 0 {
		return nil
	}
	pair, err := c.read(p, start, keySize+valueSize)
	if err != nil {
		return err
	}
	bucket := pair[keySize:]
	switch {
	case len(bucket) >= bucketHeaderBytes && native.Uint64(bucket) != 0:
		_, err := c.tree(native.Uint64(bucket), bytes.Equal(pair[:keySize], blocksBucket))
		return err
	case len(bucket) < bucketHeaderBytes+pageHeaderBytes || native.Uint16(bucket[bucketHeaderBytes+8:]) != leafPage:
		return damagedPage(p.id, "holds a bad bucket")
	default:
		return nil
	}
}

// freelist refuses a page that is both free and in use, since a write would destroy it.
func (c *pageChecker) freelist(id pageID) error {
	if id == 1<<64-1 {
		return nil // it is not stored
	}
	p, err := c.open(id)
	if err != nil {
		return err
	}
	start := uint64(pageHeaderBytes)
	count := uint64(p.count)
	if p.count == 0xffff {
		long, err := c.read(p, start, 8)
		if err != nil {
			return err
		}
		start += 8
		count = native.Uint64(long)
	}
	if p.kind != freelistPage || count > c.pages {
		return damagedPage(id, "is not a list of free pages")
	}
	free, err := c.read(p, start, 8*count)
	for ; len(free) > 0 && err == nil; free = free[8:] {
		err = c.claim(native.Uint64(free))
	}
	return err
}
