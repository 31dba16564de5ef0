// Command meter is a Modbus TCP server that stands for a real meter behind a tunnel.
//
//	go run ./docs/examples/meter [HOST:PORT]
package main

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/simonvetter/modbus"
)

type meter struct{ started time.Time }

// read gives tenths of a volt, hundredths of an ampere and of a hertz, and watt-hours.
func (m meter) read(first, count uint16) ([]uint16, error) {
	registers := []uint16{2301, 512, 4998, uint16(time.Since(m.started) / (3 * time.Second))}
	if int(first)+int(count) > len(registers) {
		return nil, modbus.ErrIllegalDataAddress
	}
	return registers[first : first+count], nil
}

func (m meter) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	if r.IsWrite {
		return nil, modbus.ErrIllegalFunction
	}
	return m.read(r.Addr, r.Quantity)
}

func (m meter) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return m.read(r.Addr, r.Quantity)
}

func (meter) HandleCoils(*modbus.CoilsRequest) ([]bool, error) {
	return nil, modbus.ErrIllegalFunction
}

func (meter) HandleDiscreteInputs(*modbus.DiscreteInputsRequest) ([]bool, error) {
	return nil, modbus.ErrIllegalFunction
}

func main() {
	address := "127.0.0.1:5021"
	if len(os.Args) > 1 {
		address = os.Args[1]
	}
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + address, Timeout: time.Hour, MaxClients: 64}, meter{time.Now()})
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Serving Modbus TCP on", address)
	select {}
}
