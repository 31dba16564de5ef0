package trle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// confirm is MLME-TRLE-MANAGEMENT.confirm (clause 6.2.23.4). It shows in the
// timeline under the device, whichever end asked.
func (s *station) confirm(r *request, status frame.ManagementStatus, findings string) {
	i := slices.Index(s.requests, r)
	if i < 0 {
		return
	}
	s.requests = slices.Delete(s.requests, i, i+1)
	r.timeout.Stop()
	s.withdraw(r.entry) // it must not take effect after it has been given up
	outcome := [...]string{"successful", "denied", "not_reached"}[min(status, frame.NotReached)]
	s.count("management_" + r.Name + "_" + outcome)
	device, detail := r.serial, fmt.Sprintf("%s (%s): %s", r.Name, r.Type, outcome)
	if r.Inward {
		device = s.socket.Serial
	}
	if findings != "" {
		detail += "; " + findings
	}
	s.socket.Observer.Event(device, "management_confirm", detail)
}

// report puts a response into words.
func (s *station) report(r *request, response *frame.ManagementResponse) string {
	var parts []string
	say := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
	switch r.subject {
	case frame.Time:
		say("slot began at %.6f s", response.Time.Near(s.cell.Now()).Seconds())
	case frame.Hello, frame.Device:
		for _, d := range response.Devices {
			say("%s", wordsFor(d))
		}
	case frame.Path:
		say("repeaters on the path: %d", len(response.Path))
		for _, step := range response.Path {
			say("0x%04x in tier %d at superframe %d", step.Address, step.Relaying.Tier, step.Relaying.Superframe)
		}
	case frame.PowerConfiguration, frame.PowerControl:
		say("sends at %d dBm", response.Power.PowerDBm)
		for _, n := range response.Power.Neighbours {
			for _, l := range n.Links {
				say("hears 0x%04x with LQI %d", n.Address, l.LQI)
			}
		}
	}
	return strings.Join(parts, "; ")
}

func wordsFor(d frame.DeviceDescriptor) string {
	if d.Relaying.Tier == 0 {
		return "PAN coordinator"
	}
	words := fmt.Sprintf("endpoint in tier %d", d.Relaying.Tier)
	if d.Relaying.Repeater {
		words = fmt.Sprintf("repeater in tier %d at superframe %d", d.Relaying.Tier, d.Relaying.Superframe)
	}
	words += fmt.Sprintf(", primary slot %d of superframe %d, behind 0x%04x", d.PrimarySlot%cycle.Slots, d.PrimarySlot/cycle.Slots, d.Inner)
	if d.InnerLink.LQI > 0 {
		words += fmt.Sprintf(" with LQI %d", d.InnerLink.LQI)
	}
	return words
}
