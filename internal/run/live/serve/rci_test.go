package serve

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/run/live/control"
)

// nextOf skips other kinds of notification.
func nextOf(t *testing.T, channel *rci.Notifications, kind rci.Kind) *rci.Message {
	t.Helper()
	for {
		if m := must[*rci.Message](t)(channel.Next()); m.Kind == kind {
			return m
		}
	}
}

func TestEveryService(t *testing.T) {
	r, ctx := start(t, "", ""), t.Context()
	headEnd, meter := r.dial(r.RCI.Address, ""), r.dial(r.RCI.Exposed["meter"], "")

	var names []string
	for _, route := range must[[]rci.Route](t)(headEnd.Logins(ctx)) {
		names = append(names, route.Name)
	}
	if !slices.Equal(names, []string{"bridge", "meter", "plain", "lone"}) {
		t.Errorf("logged in: %v", names)
	}
	large := bytes.Repeat([]byte("0123456789"), 1000)
	if echo, err := headEnd.Request(ctx, 100, large, patient); !bytes.Equal(echo, large) {
		t.Errorf("echo of %d bytes (%v)", len(echo), err)
	}

	atHeadEnd, atMeter := r.listen(r.RCI.Address), r.listen(r.RCI.Exposed["meter"])
	responses := make(chan string)
	go func() {
		response, err := headEnd.Request(ctx, 100, []byte("read"), rci.Options{Priority: rci.Critical, Application: 1, Timeout: patient.Timeout})
		responses <- fmt.Sprint(string(response), " ", err)
	}()
	request := nextOf(t, atMeter, rci.NotifyRequest)
	if string(request.Payload) != "read" || request.Application != 1 || request.Priority != rci.Critical {
		t.Errorf("notified of %+v", request)
	}
	first, second := meter.Respond(ctx, request.ID, []byte("42 kWh")), meter.Respond(ctx, request.ID, []byte("again"))
	if response := <-responses; response != "42 kWh <nil>" || first != nil || reasonOf(second) != "expired" {
		t.Errorf("response %q; responding gave %v, then %v", response, first, second)
	}

	if err := headEnd.Send(ctx, 100, []byte("tariff"), patient); err != nil || string(nextOf(t, atMeter, rci.NotifySend).Payload) != "tariff" {
		t.Errorf("send: %v", err)
	}
	// A multicast is not repeated, and the line is lossy.
	for range 10 {
		if unreached, err := headEnd.Multicast(ctx, []uint32{200, 100, 7777}, []byte("time"), patient); err != nil || !slices.Equal(unreached, []uint32{7777}) {
			t.Errorf("multicast missed %v (%v)", unreached, err)
		}
	}
	if m := nextOf(t, atMeter, rci.NotifyMulticast); string(m.Payload) != "time" {
		t.Errorf("multicast %+v", m)
	}
	if err := meter.Alarm(ctx, []byte("tamper"), patient); err != nil {
		t.Fatal(err)
	}
	if m := nextOf(t, atHeadEnd, rci.NotifyAlarm); string(m.Payload) != "tamper" || m.Address != 100 || m.FromTraffic {
		t.Errorf("alarm %+v", m)
	}
	if err := meter.SetStatus(ctx, 0x15); err != nil {
		t.Fatal(err)
	}
	r.pass("1m")
	if bits, err := headEnd.Status(ctx, 100); bits != 0x15 {
		t.Errorf("status %#x (%v)", bits, err)
	}
}

func TestEventsAndTrafficAreNotified(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	r := start(t, `traffic "alarm" "a" {
  from  = "plain"
  every = "1m"
}`, "")
	channel := r.listen(r.RCI.Address)
	if m := nextOf(t, channel, rci.NotifyAlarm); !m.FromTraffic || m.Application != 1 || m.Address != 101 {
		t.Errorf("alarm %+v", m)
	}
	r.inject("power_off", "lone")
	r.pass("10m")
	var change rci.RouteChange
	if m := nextOf(t, channel, rci.NotifyRoute); m.Decode(&change) != nil || m.Address != 200 || change.Exists || change.AccessPoint != "other" {
		t.Errorf("%+v about %d", change, m.Address)
	}
	r.inject("crash", "ap-1/rcim")
	var device string
	if err := nextOf(t, channel, rci.NotifyReset).Decode(&device); device != "ap-1" {
		t.Errorf("reset of %q (%v)", device, err)
	}
	if _, err := rci.Listen(t.Context(), r.RCI.Address, rci.Hello{Device: "ap-0"}); reasonOf(err) != "busy" {
		t.Errorf("a second notification channel: %v", err)
	}
	channel.Close()
	r.await("the channel is free", func(s *control.Status) bool { return s.RCI.Channels == 0 })
	r.listen(r.RCI.Address)
}

func TestOnlyWhatIsExposedCanBeChosen(t *testing.T) {
	r := start(t, "", "")
	for _, refused := range [][2]string{{r.RCI.Address, "plain"}, {r.RCI.Address, "nobody"}, {r.RCI.Exposed["meter"], "ap-0"}} {
		if _, err := rci.Dial(t.Context(), refused[0], rci.Hello{Device: refused[1]}); reasonOf(err) != "refused" {
			t.Errorf("%s: %v", refused[1], err)
		}
	}
	if _, err := r.dial(r.RCI.Address, "other").Request(t.Context(), 100, nil, patient); reasonOf(err) != "no_route" {
		t.Errorf("from another island: %v", err)
	}
}

func TestTheHeadEndPassesOverADeadAccessPoint(t *testing.T) {
	r := start(t, "", "")
	r.inject("power_off", "ap-0")
	r.pass("1s")
	_, direct := r.dial(r.RCI.Address, "ap-0").Request(t.Context(), 100, nil, patient)
	if _, err := r.dial(r.RCI.Address, "").Request(t.Context(), 100, nil, patient); err != nil || reasonOf(direct) != "source_down" {
		t.Errorf("the head-end got %v, and the dead one %v", err, direct)
	}
}

// The client takes a second reply, or one to no command, for a broken channel.
func TestFiftyClientsGetOneReplyEachWhileThingsBreak(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	r := start(t, "", "")
	var clients sync.WaitGroup
	var mutex sync.Mutex
	outcomes := map[string]int{}
	r.post("pause", struct{}{})
	for i := range 50 {
		client := r.dial(r.RCI.Address, "")
		for _, to := range []uint32{100, 101, 200} {
			clients.Go(func() {
				for round := range 4 {
					data := fmt.Append(nil, i, to, round)
					echo, err := client.Request(t.Context(), to, data, patient)
					mutex.Lock()
					if outcomes[reasonOf(err)]++; err == nil && !bytes.Equal(echo, data) {
						t.Errorf("sent %q and got %q", data, echo)
					}
					mutex.Unlock()
				}
			})
		}
	}
	r.await("all have asked", func(s *control.Status) bool { return s.Commands.Open == 150 })
	for _, fault := range [][2]string{{"hang", "ap-0/rcim"}, {"crash", "ap-0/driver"}, {"crash", "bridge/qm"}, {"crash", "other"}} {
		r.post("step", control.Step{Duration: "500ms"})
		r.inject(fault[0], fault[1])
	}
	r.post("resume", struct{}{})
	clients.Wait()
	counted := r.status().Commands
	if outcomes["<nil>"] == 0 || counted != (control.Commands{Succeeded: int64(outcomes["<nil>"]), Failed: int64(600 - outcomes["<nil>"])}) {
		t.Errorf("clients saw %v, and the network %+v", outcomes, counted)
	}
	for reason := range outcomes {
		if !slices.Contains([]string{"<nil>", "source_down", "restarted", "no_route", "link_lost", "timeout"}, reason) {
			t.Errorf("a command ended with %s", reason)
		}
	}
}
