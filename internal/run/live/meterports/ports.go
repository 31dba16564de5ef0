package meterports

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"syscall"

	"github.com/remplictl/rempli/internal/plan"
)

const (
	maxConnections = 8192 // to all meters together
	// reservedFiles are left for the other servers, the recording and the results.
	reservedFiles = 32
	// leastConnections must be possible for a run to start.
	leastConnections = 8
)

// Ports are the listeners of the meters.
type Ports struct {
	listeners map[int]net.Listener // by device
	room      int                  // for connections
}

// Open opens a port for each meter that is to be served, through listen, whose caller closes them.
func Open(p *plan.Plan, listen func(what, address string) (net.Listener, error)) (*Ports, error) {
	ports, served := &Ports{listeners: map[int]net.Listener{}}, 0
	for i := range p.Meters {
		if p.Meters[i].Listen != "" {
			served += len(p.Meters[i].Nodes)
		}
	}
	if served == 0 {
		return ports, nil
	}
	spare := spareFiles(served + maxConnections + reservedFiles)
	if ports.room = spare - served - reservedFiles; ports.room < leastConnections {
		return nil, fmt.Errorf("%d meters need a file descriptor each for their ports and one for each connection, and the limit on open files leaves %d. %s",
			served, spare, remedy(served))
	}
	// Fixed ports come first, or a free port might take one of them.
	for _, free := range []bool{false, true} {
		for i := range p.Meters {
			if err := ports.openBlock(p, &p.Meters[i], free, listen); err != nil {
				return nil, err
			}
		}
	}
	return ports, nil
}

func (ports *Ports) openBlock(p *plan.Plan, m *plan.Meters, free bool, listen func(what, address string) (net.Listener, error)) (err error) {
	host, portText, _ := net.SplitHostPort(m.Listen)
	port, _ := strconv.Atoi(portText)
	if m.Listen == "" || free != (port == 0) {
		return nil
	}
	for _, device := range m.Nodes {
		ports.listeners[device], err = listen(fmt.Sprintf("dlms %q, meter %q", m.Name, p.Devices[device].Name), net.JoinHostPort(host, strconv.Itoa(port)))
		if err != nil {
			return err
		} else if !free {
			port++
		}
	}
	return nil
}

func remedy(meters int) string {
	return fmt.Sprintf("Raise the limit (`ulimit -n %d`), or serve fewer nodes", 2*meters+8*reservedFiles)
}

// spareFiles counts how many more files can be open, up to most. Trying works on every system.
func spareFiles(most int) int {
	for spare := range most {
		file, err := os.Open(os.DevNull)
		if errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE) {
			return spare
		} else if err != nil {
			break
		}
		defer file.Close() // all must be open at once
	}
	return most
}
