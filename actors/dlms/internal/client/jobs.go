package client

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// ReadDays reads the load profile of the days that begin at these midnights, one day at a time.
func (s *Session) ReadDays(midnights []time.Time, got func(i int, rows axdr.Value)) {
	var read func(i int)
	read = func(i int) {
		if i == len(midnights) {
			s.Release()
			return
		}
		item := apdu.LoadProfile.At(2)
		item.Selector = apdu.ByRange
		item.Selection = axdr.Struct(apdu.Clock.Column(), axdr.Time(midnights[i].Add(15*time.Minute)), axdr.Time(midnights[i].Add(24*time.Hour)), axdr.List())
		s.Do(apdu.Get, []apdu.Item{item}, func(values []axdr.Value) error {
			if values[0].Tag != axdr.Array {
				return axdr.ErrMalformed
			}
			got(i, values[0])
			read(i + 1)
			return nil
		})
	}
	read(0)
}

var noParameter = axdr.Of(axdr.Int8, 0)

// Switch turns the supply on or off, and reads back that it is so.
func (s *Session) Switch(on bool, done func()) {
	const disconnect, reconnect, output = 1, 2, 2
	method := byte(disconnect)
	if on {
		method = reconnect
	}
	s.Do(apdu.Action, []apdu.Item{apdu.Disconnector.At(method).With(noParameter)}, func([]axdr.Value) error {
		s.Do(apdu.Get, []apdu.Item{apdu.Disconnector.At(output)}, func(values []axdr.Value) error {
			if values[0].Tag != axdr.Boolean || (values[0].Number != 0) != on {
				return fmt.Errorf("%w: the disconnector has not moved", ErrRefused)
			}
			done()
			s.Release()
			return nil
		})
		return nil
	})
}
