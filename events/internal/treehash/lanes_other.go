//go:build !amd64 || purego

package treehash

import "golang.org/x/mod/sumdb/tlog"

const hasLanes = false

func sumLanes(*[lanes]tlog.Hash, *[lanes]message, *[lanes]int32) {
	panic("treehash: this processor has no lanes")
}
