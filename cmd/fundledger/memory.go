package main

import (
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The first touch of each small page can cost more than the work done in it, above all in
// a virtual machine. So the heap is given huge pages before it needs them.

// reserve prepares a heap of some size, and collects only when it is full. Once what
// is alive leaves too little room, the heap grows by a percentage between collections.
func reserve(size, percent int) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	used := make([]byte, heap.HeapIdle) // so that the room is all fresh, and needs no clearing
	prepare(make([]byte, size))
	runtime.KeepAlive(used)
	runtime.GC()
	debug.SetMemoryLimit(int64(size + size/12 + 16<<20)) // the limit covers more than the heap
	limitWhileRoomy(size, percent)
}

// limitWhileRoomy lifts the limit after the first collection that leaves too little of it free.
func limitWhileRoomy(size, percent int) {
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		if live[0].Value.Uint64()/100*uint64(100+percent) < uint64(size) {
			limitWhileRoomy(size, percent)
			return
		}
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(math.MaxInt64)
	}, struct{}{})
}

// makeRoom prepares for a large file, all of whose rows stay alive until they are admitted.
func makeRoom(rows int) {
	const bytesPerRow = 360 // its text, its row in the batch and in admission, and its stored form
	if rows >= 50_000 {
		reserve(min(rows, 1<<20)*bytesPerRow, 25)
	}
}

// makeRoomToReplay prepares for reading a large log, most of whose bytes are soon dropped.
func (a *app) makeRoomToReplay() {
	const heapBytes = 48 << 20
	log, err := os.Stat(filepath.Join(a.settings.Data, "ledger.db"))
	if err == nil && a.settings.Server == "" && log.Size() > heapBytes {
		reserve(heapBytes, 100)
	}
}

// makeRoomForPayees prepares for a command that needs some heap for each payee. It judges their
// number by the store's size, since the ledger is not yet open. The percentage is as for reserve.
func (a *app) makeRoomForPayees(heapBytes, percent int) {
	const storedBytes = 200 // for each payee
	store, err := os.Stat(filepath.Join(a.settings.Data, "payees"))
	if err != nil || a.settings.Server != "" {
		return
	}
	if payees := int(min(store.Size()/storedBytes, 100_000)); payees >= 20_000 {
		reserve(payees*heapBytes, percent)
	}
}
