package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/presence"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// member is the coordinator's record of a meter or repeater.
type member struct {
	link.Peer
	address  mac.Short
	proven   bool // a Hello has come from that address since it was given
	loggedIn bool
	visit    uint32
	number   uint16
	session  uint16
	period   time.Duration
	timer    kernel.Timer
	silent   silent
}

type silent struct{ member *member }

func (c *coordinator) record(serial uint32, address mac.Short) *member {
	m := c.bySerial[serial]
	if m == nil {
		m = &member{Peer: link.Peer{Serial: serial}}
		m.silent.member, c.bySerial[serial] = m, m
	}
	delete(c.byAddress, m.address)
	m.address, c.byAddress[address] = address, m
	return m
}

// giveAddress gives a device its old address, or else the next in order. One that never
// came to be used is not given again: neighbours may hold another's frame counter for it.
func (c *coordinator) giveAddress(device uint64) mac.Short {
	m := c.bySerial[uint32(device)]
	if m != nil {
		c.logOut(m, "it joined anew")
	}
	if m == nil || !m.proven {
		for taken := true; taken; taken = c.byAddress[c.lastGiven] != nil {
			c.lastGiven = c.lastGiven%lastAddress + 1
		}
		m = c.record(uint32(device), c.lastGiven)
	}
	m.proven = false
	return m.address
}

func (c *coordinator) greet(from mac.Short, hello *presence.Message, hops int) {
	m := c.byAddress[from]
	switch known := c.bySerial[hello.Serial]; {
	case known != nil && known != m, known == nil && (m != nil || c.config.KickStrangers):
		c.kick(from, hello.Serial)
		return
	case m == nil:
		m = c.record(hello.Serial, from) // it joined before the restart, as its group key shows
	case hello.Visit < m.visit || hello.Visit == m.visit && int16(hello.Number-m.number) < 0:
		return
	case hello.Visit > m.visit:
		c.logOut(m, "it logged in anew")
	}
	m.proven, m.visit, m.number, m.Status, m.RelayOnly = true, hello.Visit, hello.Number, hello.Status, hello.RelayOnly
	if !c.reaches(from) {
		return
	}
	m.period = c.config.keepAlivePeriod(c.hops).Truncate(time.Second)
	c.heardFrom(m, hops)
	if m.loggedIn {
		c.port.Update(m.Peer)
	} else {
		c.lastSession++
		m.loggedIn, m.session, c.hops = true, c.lastSession, c.hops+hops
		c.port.Login(m.Peer)
	}
	c.sendPresence(from, &presence.Message{
		Type: presence.Welcome, Serial: c.socket.Serial, Visit: m.visit, Number: m.number,
		Boot: c.boot(), Session: m.session, PeriodSeconds: uint32(m.period / time.Second), Broadcasts: c.broadcasts,
	})
}

func (c *coordinator) heardFrom(m *member, hops int) {
	if m.loggedIn {
		c.hops += hops - m.Hops
	}
	m.Hops, m.Transit = hops, c.transit(m.address, hops)
	m.timer.Set(c.cell, c.Now()+silence(m.period), &m.silent)
}

func (c *coordinator) logOut(m *member, reason string) {
	if m.loggedIn {
		m.loggedIn, c.hops = false, c.hops-m.Hops
		m.timer.Stop()
		c.port.Logout(m.Serial, reason)
	}
}

// kick expels a meter that uses an address which the coordinator's table does not give it.
func (c *coordinator) kick(address mac.Short, serial uint32) {
	if c.reaches(address) {
		c.Count("kicks", 1)
		c.node.SendBootstrap(address, &lbp.Message{Type: lbp.Kick, Device: eui(serial)})
	}
}

func (c *coordinator) callRoll(to mac.Short) {
	c.sendPresence(to, &presence.Message{Type: presence.RollCall, Boot: c.boot()})
}
