package sfn

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// concerned sets wanted to those hearers of a signal whose modems pass it to their actors.
func (a *slotActor) concerned(signal *signal, wanted medium.Set) {
	rx := &signal.rx
	slavesToo := a.plain || rx.kind == invitation || rx.kind == broadcast
	for w, hearers := range signal.hearers {
		if !slavesToo {
			hearers &^= a.slaves[w]
		}
		wanted[w] = hearers
	}
	if signal.addressee != nobody && signal.hearers.Has(signal.addressee) {
		wanted.Add(signal.addressee)
	}
}

// post sends frames to the hearers in other shards, and leaves the rest until end.
func (a *slotActor) post(end kernel.Time) {
	pending := slices.Max(a.confused) != 0
	for _, signal := range a.signals {
		afar := a.twice
		a.concerned(signal, afar)
		for w, hearers := range signal.hearers {
			pending = pending || hearers&^a.afar[w] != 0 || hearers != 0 && signal.rx.level > 0
			afar[w] &= a.afar[w]
		}
		a.keepBack(&signal.rx, afar)
		a.postTo(afar, heardFrame, signal, end)
		if a.segment.Shard.Traced() {
			a.noteAfar(signal, without(signal.hearers, afar), end)
		}
	}
	if pending {
		a.register.cell.At(end, slotEnded{})
	}
}

func (a *air) postTo(stations medium.Set, kind parcelKind, signal *signal, end kernel.Time) {
	var parcel []byte
	for station := range stations.All() {
		if parcel == nil {
			parcel = a.parcels.pack(kind, 0, int64(signal.rx.slot), signal.frame)
		}
		a.segment.ToStation(station, end, parcel)
	}
}

// deliver ends the slot for the modems, and for the actors of the home shard.
func (a *slotActor) deliver() {
	for _, signal := range a.signals {
		if signal.rx.level > 0 && !a.plain {
			a.repeat(signal)
		}
		wanted := a.twice
		a.concerned(signal, wanted)
		for w := range wanted {
			wanted[w] &^= a.afar[w]
		}
		a.keepBack(&signal.rx, wanted)
		if a.segment.Shard.Traced() {
			a.noteAtHome(signal, without(signal.hearers, wanted))
		}
		for station := range wanted.All() {
			a.cells[station].Send(&signal.rx)
		}
	}
	for station := range a.confused.All() {
		a.cells[station].Send(&a.garbled)
	}
}

// noteAfar and noteAtHome show a trace the receptions that modems have dealt with alone.
func (a *air) noteAfar(signal *signal, hearers medium.Set, end kernel.Time) {
	atHome := without(hearers, a.afar)
	a.postTo(without(hearers, atHome), notedFrame, signal, end)
}

func (a *air) noteAtHome(signal *signal, hearers medium.Set) {
	for station := range without(hearers, a.afar).All() {
		a.segment.Shard.Note(a.registers[signal.rx.channel].cell, a.cells[station], &signal.rx)
	}
}

func without(stations, left medium.Set) medium.Set {
	rest := slices.Clone(stations)
	for w := range rest {
		rest[w] &^= left[w]
	}
	return rest
}
