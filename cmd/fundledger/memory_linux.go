package main

import (
	"reflect"

	"golang.org/x/sys/unix"
)

// prepare asks for huge pages, and has another core fetch them. Neither changes any
// byte, so the memory may be put to use meanwhile.
func prepare(room []byte) {
	_ = unix.Madvise(room, unix.MADV_HUGEPAGE) // it is only advice
	start := reflect.ValueOf(room).Pointer()
	length := uintptr(len(room))
	go func() {
		const step = 8 << 20
		for at := uintptr(0); at < length; at += step {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+at, min(step, length-at), unix.MADV_POPULATE_WRITE)
		}
	}()
}
