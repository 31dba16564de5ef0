package errno

import (
	"io/fs"
	"net"
	"syscall"
	"testing"
)

func TestEachSystemHasItsOwnNumbers(t *testing.T) {
	full := &fs.PathError{Err: syscall.Errno(112)}
	if !DiskFull.causedOn("windows", full) || DiskFull.causedOn("linux", full) || AddressInUse.causedOn("windows", full) || DiskFull.Caused(nil) {
		t.Error("112 is a full disk on Windows, and nothing else")
	}
}

func TestThisSystemsFailuresAreKnown(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := net.Listen("tcp", listener.Addr().String()); !AddressInUse.Caused(err) {
		t.Errorf("listening twice: %v", err)
	}
	listener.Close()
	if _, err := net.Dial("tcp", listener.Addr().String()); !ConnectionRefused.Caused(err) {
		t.Errorf("dialling the closed port: %v", err)
	}
}
