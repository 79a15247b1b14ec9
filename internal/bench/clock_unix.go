//go:build unix

package main

import (
	"syscall"
	"time"
)

// processorTime returns the user time of all the process's threads, the garbage collector's too.
func processorTime() (time.Duration, error) {
	var usage syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano()), err
}
