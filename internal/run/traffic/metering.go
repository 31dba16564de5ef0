package traffic

import (
	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// SpeaksDLMS reports whether an application is for meters and concentrators, and not for other drivers.
func (a *Assignment) SpeaksDLMS(application uint32) bool {
	traffic, ours := Block(a.plan, link.Label{Application: application})
	return application == dlms.Application || ours && a.plan.Traffic[traffic].IsJob()
}

var defaultSettings = dlms.DefaultSettings()

func settingsByDevice(p *plan.Plan) map[int]*dlms.Settings {
	settings := map[int]*dlms.Settings{}
	for i := range p.Meters {
		for _, device := range p.Meters[i].Nodes {
			settings[device] = &p.Meters[i].Settings
		}
	}
	return settings
}

func (a *Assignment) settingsOf(device int) *dlms.Settings {
	if settings := a.meterSettings[device]; settings != nil {
		return settings
	}
	return &defaultSettings
}

// Meter makes a device's meter, against which the findings of jobs are checked.
func (o *Office) Meter(device int) *dlms.Meter {
	if o.meters == nil {
		o.meters = map[int]*dlms.Meter{}
	}
	o.meters[device] = &dlms.Meter{Settings: o.settingsOf(device), Serial: o.plan.Devices[device].Serial, Begins: o.plan.Calendar.Begins()}
	return o.meters[device]
}

func (o *Office) check(n *note) {
	if err := o.meters[n.Device].Check(n.Finding); err != nil {
		o.witnesses[n.Device].corrupted(n.Label, "is wrong: "+err.Error())
	}
}

// jobWitness watches an access point's concentrator. It implements [dlms.Witness].
type jobWitness struct {
	*Witness
	alarmed func(source uint32)
}

// Concentrator makes an access point's concentrator and its witness.
// alarmed is given the address of each meter whose alarm arrives.
func (o *Office) Concentrator(device int, alarmed func(source uint32)) (*Witness, *dlms.Concentrator) {
	w := &Witness{office: o, device: device}
	o.witnesses[device].jobs = w
	return w, &dlms.Concentrator{Serial: o.plan.Devices[device].Serial, Begins: o.plan.Calendar.Begins(), Witness: jobWitness{w, alarmed}}
}

// job is the concentrator's message for an order.
func (w *Witness) job(n *note) *dlms.Job {
	o, block := w.office, w.office.block(n.Label)
	return &dlms.Job{
		Task: *n.Task, Label: n.Label, To: n.Addresses, Settings: o.settingsOf(n.Subject),
		Priority: block.Priority, Timeout: block.Timeout, Deadline: n.At,
	}
}

func (w jobWitness) Found(label link.Label, finding *dlms.Finding) {
	o := w.office
	if order, held := w.held[label]; held {
		o.send(order.ledger, &note{Kind: noteFound, Label: label, At: o.shard.Now(), Finding: finding})
	} else {
		w.violate("second_outcome", label, "has a finding after its outcome")
	}
}

func (w jobWitness) Filled(label link.Label, blocks int) {
	w.office.collection(int(label.Application) - 1).BlocksFilled += int64(blocks)
}

func (w jobWitness) Alarmed(alarm *transport.Indication) { w.alarmed(alarm.From) }
