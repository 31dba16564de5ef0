package meter

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
)

var (
	profileStatus = apdu.Named(1, 0, 0, 96, 10, 1)
	eventCode     = apdu.Named(1, 0, 0, 96, 11, 0)
	alarmRegister = apdu.Named(1, 0, 0, 97, 98, 0)
	activeImport  = apdu.Named(3, 1, 0, 1, 8, 0)
	activeExport  = apdu.Named(3, 1, 0, 2, 8, 0)
	securitySetup = apdu.Named(64, 0, 0, 43, 0, 0)
)

// How a meter pushes its alarm: after a random delay, then again until it is confirmed.
const (
	PushDelayS      = 60
	PushRetries     = 5
	PushRetryDelayS = 600
)

var objects []*object

// The association lists the objects, so Go cannot order this by itself.
func init() {
	const watt, wattHour, ampere, volt = 27, 30, 33, 35
	objects = []*object{
		association(), clock(),
		public(datum(apdu.DeviceName, func(m asked) axdr.Value { return m.name() }, nil)),
		public(datum(apdu.Named(1, 0, 0, 96, 1, 0), func(m asked) axdr.Value { return axdr.Bytes(fmt.Appendf(nil, "%08d", m.Serial)) }, nil)),
		public(datum(apdu.Named(1, 0, 0, 43, 1, 0), func(m asked) axdr.Value { return axdr.Of(axdr.Uint32, m.Counters.Highest) }, nil)),
		datum(apdu.FirmwareName, func(m asked) axdr.Value { return axdr.Bytes([]byte(m.firmware.Name)) }, nil),
		datum(profileStatus, func(m asked) axdr.Value { return m.row(quarterHours, entry{at: m.now()})[1] }, nil),
		datum(eventCode, latestEvent, nil),
		datum(alarmRegister, func(m asked) axdr.Value { return axdr.Of(axdr.Uint32, m.alarms) },
			taking(axdr.Uint32, func(m asked, v axdr.Value) { m.alarms &^= uint32(v.Number) })),
		datum(apdu.Named(1, 0, 0, 96, 13, 0), func(m asked) axdr.Value { return axdr.Bytes(m.message) }, setMessage),
		register(activeImport, axdr.Uint32, 0, wattHour, func(m *Meter) int64 { return m.registers(m.now()).in }),
		register(activeExport, axdr.Uint32, 0, wattHour, func(m *Meter) int64 { return m.registers(m.now()).out }),
		register(apdu.Named(3, 1, 0, 1, 7, 0), axdr.Uint32, 0, watt, (*Meter).watts),
		register(apdu.Named(3, 1, 0, 32, 7, 0), axdr.Uint16, -1, volt, (*Meter).decivolts),
		register(apdu.Named(3, 1, 0, 31, 7, 0), axdr.Uint16, -2, ampere, func(m *Meter) int64 { return m.watts() * 1000 / m.decivolts() }),
		quarterHours.object(apdu.LoadProfile), midnights.object(apdu.Named(7, 1, 0, 99, 2, 0)), eventLog.object(apdu.Named(7, 0, 0, 99, 98, 0)),
		disconnector(), imageTransfer(), pushSetup(), security(),
	}
}

func public(o *object) *object {
	o.public = true
	return o
}

func datum(name apdu.Object, get func(asked) axdr.Value, set method) *object {
	return &object{Object: name, attributes: []attribute{{get, set}}}
}

func register(name apdu.Object, tag axdr.Tag, scaler, unit int, read func(*Meter) int64) *object {
	return &object{Object: name, methods: make([]method, 1), attributes: []attribute{
		{get: func(m asked) axdr.Value { return axdr.Of(tag, read(m.Meter)) }},
		fixed(axdr.Struct(axdr.Of(axdr.Int8, scaler), axdr.Of(axdr.Enum, unit))),
	}}
}

func latestEvent(m asked) axdr.Value {
	if len(m.events) == 0 {
		return axdr.Of(axdr.Uint8, 255)
	}
	return axdr.Of(axdr.Uint8, m.events[len(m.events)-1].code)
}

func setMessage(m asked, v axdr.Value) apdu.Result {
	const maxBytes = 4096
	if v.Tag != axdr.Octets || len(v.Bytes) > maxBytes {
		return apdu.WrongType
	}
	m.message = slices.Clone(v.Bytes)
	return apdu.Success
}

func clock() *object {
	const crystal = 1
	never := axdr.Bytes([]byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x80, 0, 0xFF})
	set := func(m asked, v axdr.Value) apdu.Result {
		t, ok := v.Time(m.Now().Location())
		if !ok || t.Unix() < installed {
			return apdu.WrongType
		}
		m.setClock(t.Unix())
		return apdu.Success
	}
	return &object{Object: apdu.Clock, public: true, methods: make([]method, 6), attributes: []attribute{
		{func(m asked) axdr.Value { return m.timeValue(m.stamp()) }, set},
		{get: func(m asked) axdr.Value { return axdr.Of(axdr.Int16, -m.house.offset/60) }},
		fixed(axdr.Of(axdr.Uint8, 0)),
		fixed(never), fixed(never), fixed(axdr.Of(axdr.Int8, 0)), fixed(axdr.Bool(false)), // no summer time
		fixed(axdr.Of(axdr.Enum, crystal)),
	}}
}

func disconnector() *object {
	const remoteBothWays = 2
	supply := func(on bool) method {
		return func(m asked, _ axdr.Value) apdu.Result {
			m.setSupply(on)
			return apdu.Success
		}
	}
	return &object{Object: apdu.Disconnector, methods: []method{supply(false), supply(true)}, attributes: []attribute{
		{get: func(m asked) axdr.Value { return axdr.Bool(!m.open) }},
		{get: func(m asked) axdr.Value { return axdr.Value{Tag: axdr.Enum, Number: axdr.Bool(!m.open).Number} }},
		fixed(axdr.Of(axdr.Enum, remoteBothWays)),
	}}
}

func association() *object {
	const associated = 2
	// An object identifier under the DLMS User Association, spelt out.
	identifier := func(kind int, last byte) axdr.Value {
		small := func(n int) axdr.Value { return axdr.Of(axdr.Uint8, n) }
		return axdr.Struct(small(2), small(16), axdr.Of(axdr.Uint16, 756), small(5), small(8), small(kind), small(int(last)))
	}
	terms := func(m asked) axdr.Value {
		size := axdr.Of(axdr.Uint16, m.Terms.MaxAPDU)
		conformance := axdr.Value{Tag: axdr.BitString, Number: 24, Bytes: axdr.AppendNumber(nil, uint64(m.who.Conformance), 3)}
		return axdr.Struct(conformance, size, size, axdr.Of(axdr.Uint8, apdu.Version), axdr.Of(axdr.Int8, 0), axdr.Bytes(nil))
	}
	return &object{Object: apdu.CurrentAssociation, version: 1, public: true, methods: make([]method, 4), attributes: []attribute{
		{get: objectList},
		{get: func(m asked) axdr.Value {
			return axdr.Struct(axdr.Of(axdr.Int8, m.who.Port), axdr.Of(axdr.Uint16, apdu.LogicalDevice))
		}},
		{get: func(m asked) axdr.Value { return identifier(1, m.who.Context) }},
		{get: terms},
		{get: func(m asked) axdr.Value { return identifier(2, m.who.Mechanism) }},
		{}, // the password
		fixed(axdr.Of(axdr.Enum, associated)),
		fixed(axdr.Bytes(securitySetup.Code[:])),
	}}
}

func security() *object {
	const authenticatedAndEncrypted = 3
	policy := func(m asked) axdr.Value {
		if m.Terms.Policy == server.Password {
			return axdr.Of(axdr.Enum, 0)
		}
		return axdr.Of(axdr.Enum, authenticatedAndEncrypted)
	}
	return &object{Object: securitySetup, methods: make([]method, 2), attributes: []attribute{
		{get: policy}, fixed(axdr.Of(axdr.Enum, 0)),
		{get: func(m asked) axdr.Value { return axdr.Bytes(m.who.Title) }},
		{get: func(m asked) axdr.Value { return axdr.Bytes(m.Title()) }},
	}}
}

func pushSetup() *object {
	destination := axdr.Struct(axdr.Of(axdr.Enum, 0), axdr.Bytes(nil), axdr.Of(axdr.Enum, 0))
	return &object{Object: apdu.Named(40, 0, 0, 25, 9, 0), methods: make([]method, 1), attributes: []attribute{
		fixed(columns(apdu.DeviceName, alarmRegister)), fixed(destination), fixed(axdr.List()),
		fixed(axdr.Of(axdr.Uint16, PushDelayS)), fixed(axdr.Of(axdr.Uint8, PushRetries)), fixed(axdr.Of(axdr.Uint16, PushRetryDelayS)),
	}}
}
