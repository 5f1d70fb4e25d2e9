//go:build !linux

package main

import (
	"os"
	"syscall"
)

func peakMB(*os.ProcessState) int64 { return 0 }

func unprivileged(string) *syscall.SysProcAttr { return nil }
