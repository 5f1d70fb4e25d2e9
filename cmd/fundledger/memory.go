package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
)

// makeRoom prepares the heap for a large file. All of its rows stay alive until they are
// admitted, so collecting before then only costs time, and so does each first touch of a page.
func makeRoom(rows int) {
	const bytesPerRow = 760
	if rows < 50_000 || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	size := min(rows, 1<<20) * bytesPerRow
	debug.SetGCPercent(-1)
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	used := make([]byte, heap.HeapIdle) // so that the room is all fresh, and needs no clearing
	prepare(make([]byte, size))
	runtime.KeepAlive(used)
	runtime.GC() // which frees that room for whatever comes next
	debug.SetMemoryLimit(int64(size) + 64<<20)
	runtime.AddCleanup(new([32]byte), func(int) { // after one collection, the heap may grow in small steps
		debug.SetGCPercent(45)
		debug.SetMemoryLimit(math.MaxInt64)
	}, 0)
}
