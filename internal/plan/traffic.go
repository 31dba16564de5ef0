package plan

import (
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

// TrafficKind is the transport service that a traffic block uses.
type TrafficKind string

// The kinds of traffic.
const (
	Request    TrafficKind = "request"
	Send       TrafficKind = "send"
	Multicast  TrafficKind = "multicast"
	Status     TrafficKind = "status"
	Alarm      TrafficKind = "alarm"
	Profile    TrafficKind = "profile"
	Disconnect TrafficKind = "disconnect"
	Firmware   TrafficKind = "firmware"
)

// TrafficKinds is the one list of the kinds, each with the transport service that it uses.
var TrafficKinds = map[TrafficKind]transport.Service{
	Request: transport.Request, Send: transport.Send, Multicast: transport.Multicast, Status: transport.Status, Alarm: transport.Alarm,
	Profile: transport.Request, Disconnect: transport.Request, Firmware: transport.Request,
}

// Traffic makes one operation for each of its subjects in every period.
type Traffic struct {
	Name         string
	Kind         TrafficKind
	From         []int // alarms: the sources. Otherwise the access points to try in turn; empty means all
	To           []int // empty for alarms
	Size         int
	ResponseSize int
	Priority     link.Priority
	Start        time.Duration
	Stop         time.Duration // 0 means never
	Every        time.Duration // 0 means a single round, all at Start
	Count        int           // of rounds; 0 means no limit
	Timeout      time.Duration
	Repair       bool   // a multicast's gaps are found and filled
	Application  string // the kind that receives it; empty means the driver
	Deadline     Deadline
	Job          Job
}

// IsJob reports whether the block speaks DLMS.
func (t *Traffic) IsJob() bool {
	return t.Kind == Profile || t.Kind == Disconnect || t.Kind == Firmware
}

// Subjects are the devices that get one operation each in a round.
func (t *Traffic) Subjects() []int {
	if t.Kind == Alarm {
		return t.From
	}
	return t.To
}
