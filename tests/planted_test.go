package tests

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

// plantedBug changes the source in one build, in which $PLANTED_BUG switches one of them on.
type plantedBug struct {
	name, file   string
	sound, buggy string // planted is true in buggy while the bug is on
	check        string
	mostFaults   int
}

// planting puts a statement at the start of a function.
func planting(name, file, function, statement, violation string) plantedBug {
	return plantedBug{name: name, file: file, sound: function, buggy: function + " if planted { " + statement + " };", check: violation}
}

const (
	rcimFile   = "actors/transport/rcim.go"
	driverFile = "actors/driver/driver.go"
	indicate   = "func (r *rcim) indicate(m *arrived) {"
	endCommand = "func (r *rcim) end(op *operation, outcome *Outcome) {"
	issueOrder = "func (d *driver) issue(o *Order) {"
)

func onArrival(name, pdu, statement, violation string) plantedBug {
	return planting(name, rcimFile, indicate, "if m.header.Type == wire."+pdu+" { "+statement+" }", violation)
}

const (
	spoil       = "m.data = append([]byte{^m.data[0]}, m.data[1:]...)"
	repeat      = "if m.header.Length >= 0 { again := *m; again.header.Length = -1; r.RCIM.Send(&again) }"
	onlyConfirm = "r.QM.Send(&reply{back: m.back, Label: m.Label}); return"
)

// plantedDefects break each service and each invariant of a network without faults.
// check is the kind of violation, the traffic that it names, and a part of its text.
var plantedDefects = []plantedBug{
	onArrival("a request is spoilt", "Request", spoil, "corrupted reads wrong bytes"),
	onArrival("a request is delivered twice", "Request", repeat, "duplicate reads twice"),
	onArrival("a request is answered without being delivered", "Request", onlyConfirm, "undelivered commands never reached"),
	planting("a response is cut short", rcimFile, endCommand, "outcome.Data = outcome.Data[:len(outcome.Data)/2]", "corrupted reads response"),
	onArrival("sent data is spoilt", "Unconfirmed", spoil, "corrupted files wrong bytes"),
	onArrival("sent data is delivered twice", "Unconfirmed", repeat, "duplicate files twice"),
	planting("sent data goes to the neighbour", driverFile, issueOrder, "if o.Service == transport.Send { o.To = []uint32{o.To[0] + 1} }", "corrupted files wrong device"),
	onArrival("a multicast is spoilt", "Multicast", spoil, "corrupted tariff wrong bytes"),
	onArrival("a multicast is delivered twice", "Multicast", repeat, "duplicate tariff twice"),
	planting("a multicast reaches one too many", driverFile, issueOrder, "if o.Service == transport.Multicast { o.To = append(o.To, o.To[0]+1) }", "corrupted tariff wrong device"),
	planting("the status is always 0", rcimFile, endCommand, "outcome.Status = 0", "corrupted health status bits"),
	planting("the status is another's", rcimFile, endCommand, "outcome.Status ^= 1", "corrupted health status bits"),
	onArrival("an alarm is confirmed without being delivered", "Alarm", onlyConfirm, "undelivered tamper never reached"),
	planting("an alarm is confirmed without being sent", "actors/transport/rcim_alarm.go", "func (r *rcim) attemptAlarm(op *operation) {",
		"r.end(op, &Outcome{}); return", "undelivered tamper never reached"),
	onArrival("an alarm is spoilt", "Alarm", spoil, "corrupted tamper wrong bytes"),
	onArrival("an alarm names another source", "Alarm", "m.header.Device++", "corrupted tamper wrong device"),
	onArrival("an alarm is delivered twice", "Alarm", "m.header.Number++; "+repeat, "duplicate tamper twice"),
	planting("an order is forgotten", driverFile, issueOrder, "return", "no_outcome reads timeout"),
	planting("an operation ends twice", rcimFile, endCommand, "defer op.Driver.Send(outcome)", "second_outcome reads twice"),
	planting("an actor panics", driverFile, issueOrder, `panic("a slip")`, "panic - a slip"),
	planting("an actor keeps itself busy", driverFile, issueOrder, "d.cell.Send(o); return", "livelock - time pass"),
	planting("bytes go where nothing listens", driverFile, issueOrder, "d.cell.Shard().Post(d.cell.Shard().ID(), 77, d.cell.Now()+1e9, nil)", "wiring - nothing listens"),
	planting("a stranger is logged in", "actors/link/port.go", "func (p *Port) Login(peer Peer) {",
		"if p.Side == MasterSide { p.Observer.LoggedIn(p.Serial, Peer{Serial: 999}) }", "phantom_login - no device"),
}

func TestObserversCatchEachPlantedDefect(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program with defects")
	}
	buggy := buildWithPlantedBugs(t)
	run := func(t *testing.T, defect string) (r rempli.Result, status int) {
		text, status := commandOutput(t, ".", []string{"PLANTED_BUG=" + defect}, buggy, "up", "testdata/every_service.hcl", "--json", "--threads", "1", "--out", t.TempDir())
		if err := json.Unmarshal([]byte(text), &r); err != nil {
			t.Fatal(err)
		}
		return r, status
	}
	if r, status := run(t, "none"); status != 0 {
		t.Fatalf("without a defect: %v, %+v", r.Expectations, r.Violations)
	}
	for _, defect := range plantedDefects {
		t.Run(defect.name, func(t *testing.T) {
			want := strings.SplitN(defect.check, " ", 3)
			r, status := run(t, defect.name)
			if status != 1 || !slices.ContainsFunc(r.Violations, func(v rempli.Violation) bool {
				return v.Kind == want[0] && (want[1] == "-" || strings.Contains(v.Text, `"`+want[1]+`"`)) && strings.Contains(v.Text, want[2])
			}) {
				t.Errorf("status %d, want %q among %+v", status, defect.check, r.Violations)
			}
		})
	}
}

// A restarted device shows 0 for a moment, and alarms are repeated and rerouted. Neither is a defect.
func TestObserversAllowWhatFaultsCause(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"rempli", "basic"} {
		network, err := rempli.Load("testdata/every_service.hcl", rempli.Var("faults", "true"), rempli.Var("protocol", protocol))
		if r := runSound(t, network, err); r.Traffic["health"].Delivered < 100 || r.Traffic["tamper"].Delivered < 20 {
			t.Errorf("%s: too little was checked: %+v, %+v", protocol, r.Traffic["health"], r.Traffic["tamper"])
		}
	}
}
