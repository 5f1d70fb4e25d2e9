//go:build !purego

package treehash

import (
	"golang.org/x/mod/sumdb/tlog"
	"golang.org/x/sys/cpu"
)

var hasLanes = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW

// sumLanes sets each sum to the SHA-256 of so many blocks of its message. The sum of a
// lane with no blocks has no meaning.
//
//go:noescape
func sumLanes(sums *[lanes]tlog.Hash, messages *[lanes]message, blocks *[lanes]int32)
