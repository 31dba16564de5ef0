package meter

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/kernel"
)

// The codes in the event log.
const (
	eventPowerDown    = 1
	eventPowerUp      = 2
	eventClockFrom    = 4
	eventClockTo      = 5
	eventImageReady   = 17
	eventImageActive  = 18
	eventImageBad     = 51
	eventDisconnected = 62
	eventReconnected  = 63

	eventCapacity = 200
)

// alarmPowerBack is the bit of the alarm register that the end of an outage sets.
const alarmPowerBack = 1 << 2

// Meter is what a meter keeps through a restart or a power cut.
// Moments are seconds since 1970, by the true time unless they are called stamps.
type Meter struct {
	Serial   uint32
	Terms    *server.Terms
	Counters server.Counters
	// Now is the true time, in the meter's zone, whose offset must be fixed.
	Now func() time.Time

	house         house
	outages, idle spans // idle: without power, or disconnected
	dark, open    bool
	switchedAt    int64
	settings      []clockSetting
	events        []event
	alarms        uint32
	message       []byte
	firmware      Firmware
	image         image
}

// clockSetting says by how much the clock is ahead from a moment on.
type clockSetting struct{ at, ahead int64 }

type event struct {
	stamp int64
	code  uint8
}

// New makes a meter whose household follows from seed.
func New(serial uint32, seed uint64, terms *server.Terms, now func() time.Time) *Meter {
	_, offset := now().Zone()
	return &Meter{
		Serial: serial, Terms: terms, Now: now, Counters: server.Counters{Next: 1},
		house: house{kernel.Mix(seed, 0), int64(offset)}, firmware: Firmware{Name: "factory"},
	}
}

// Title is the meter's system title: "SIM" and its serial number, in digits while five are enough.
func (m *Meter) Title() []byte {
	if m.Serial < 100000 {
		return fmt.Appendf(nil, "SIM%05d", m.Serial)
	}
	return axdr.AppendNumber([]byte("SIM"), uint64(m.Serial), 5)
}

func (m *Meter) now() int64 { return m.Now().Unix() }

func (m *Meter) stamp() int64 {
	if len(m.settings) == 0 {
		return m.now()
	}
	return m.now() + m.settings[len(m.settings)-1].ahead
}

func (m *Meter) timeValue(stamp int64) axdr.Value {
	return axdr.Time(time.Unix(stamp, 0).In(m.Now().Location()))
}

func (m *Meter) log(code uint8) {
	m.events = append(m.events[max(len(m.events)+1-eventCapacity, 0):], event{m.stamp(), code})
}

// SetPower tells the meter that the mains have gone or come back.
func (m *Meter) SetPower(on bool) {
	if m.dark != on {
		return
	}
	if m.dark = !on; on {
		m.log(eventPowerUp)
		m.alarms |= alarmPowerBack
	} else {
		m.log(eventPowerDown)
	}
	m.outages.set(m.now(), m.dark, nil)
	m.idle.set(m.now(), m.dark || m.open, m.house.energy)
}

func (m *Meter) setSupply(on bool) {
	if m.open != on {
		return
	}
	if m.open, m.switchedAt = !on, m.now(); on {
		m.log(eventReconnected)
	} else {
		m.log(eventDisconnected)
	}
	m.idle.set(m.now(), m.dark || m.open, m.house.energy)
}

// HadSupply reports whether the disconnector was in that position at any time since then.
func (m *Meter) HadSupply(on bool, since time.Time) bool {
	return m.open != on || m.switchedAt >= since.Unix()
}

// setClock leaves the rows so far as they were stamped.
func (m *Meter) setClock(stamp int64) {
	const remembered = 256
	m.log(eventClockFrom)
	m.settings = append(m.settings[max(len(m.settings)+1-remembered, 0):], clockSetting{m.now(), stamp - m.now()})
	m.log(eventClockTo)
}

// Alarm is the body of a push: the values of the objects that the push setup lists.
func (m *Meter) Alarm() axdr.Value {
	return axdr.Struct(m.name(), axdr.Of(axdr.Uint32, m.alarms))
}

func (m *Meter) name() axdr.Value { return axdr.Bytes(fmt.Appendf(nil, "SIM%013d", m.Serial)) }
