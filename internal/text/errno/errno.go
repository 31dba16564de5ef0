// Package errno tells apart the failures of the operating system that get a message of their own.
// Windows has other numbers for them, which errors.Is does not match with those of package syscall.
//
// It imports nothing from this module.
package errno

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
)

// Failure is one failure, on any system.
type Failure struct {
	usual   syscall.Errno
	windows []syscall.Errno
}

// The failures.
var (
	DiskFull          = Failure{syscall.ENOSPC, []syscall.Errno{39, 112}}     // ERROR_HANDLE_DISK_FULL, ERROR_DISK_FULL
	AddressInUse      = Failure{syscall.EADDRINUSE, []syscall.Errno{10048}}   // WSAEADDRINUSE
	ConnectionRefused = Failure{syscall.ECONNREFUSED, []syscall.Errno{10061}} // WSAECONNREFUSED
)

// Caused reports whether err is, or wraps, the failure.
func (f Failure) Caused(err error) bool { return f.causedOn(runtime.GOOS, err) }

func (f Failure) causedOn(system string, err error) bool {
	number, found := errors.AsType[syscall.Errno](err)
	return found && (number == f.usual || system == "windows" && slices.Contains(f.windows, number))
}
