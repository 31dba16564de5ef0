package topologies

import (
	"encoding/hex"
	"math"
	"net"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/internal/plan"
)

const (
	leastAPDU, mostAPDU = 128, math.MaxUint16
	maxPasswordBytes    = 64
)

// meterBlock is the key under which the loader remembers the dlms block of a device.
type meterBlock int

func (l *loader) decodeMeters(b *block) {
	m := plan.Meters{Name: b.name(), Settings: dlms.DefaultSettings()}
	var named bool
	if m.Nodes, named = l.selectDevices(b, "nodes", plan.Node, plan.Bridge); !named {
		m.Nodes = l.allOf(plan.Node)
	}
	if len(m.Nodes) == 0 && l.errors == 0 {
		b.warnf("nodes", "dlms %q has no nodes, so it does nothing.", m.Name)
	}
	for _, device := range m.Nodes {
		if other, taken := l.memo[meterBlock(device)]; taken {
			b.errorf("nodes", "%q already has its meter from dlms %q. A node belongs to one dlms block.", l.plan.Devices[device].Name, other)
			break
		}
		l.memo[meterBlock(device)] = m.Name
	}
	decodeMeterSettings(b, &m.Settings)
	decodeMeterPorts(b, &m)
	l.plan.Meters = append(l.plan.Meters, m)
}

func decodeMeterSettings(b *block, s *dlms.Settings) {
	if b.text("password", &s.Password) && (s.Password == "" || len(s.Password) > maxPasswordBytes) {
		b.errorf("password", "password must have from 1 to %d bytes.", maxPasswordBytes)
	}
	b.choice("security", (*string)(&s.Security), string(dlms.Password), string(dlms.Ciphered), string(dlms.GMAC))
	b.key("encryption_key", &s.EncryptionKey)
	b.key("authentication_key", &s.AuthenticationKey)
	b.integer("max_apdu", &s.MaxAPDU, leastAPDU, mostAPDU)
}

func (b *block) key(name string, into *[16]byte) {
	var text string
	if !b.text(name, &text) {
		return
	}
	key, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil || len(key) != len(into) {
		b.errorf(name, `%s must be 32 hexadecimal digits, such as "000102030405060708090A0B0C0D0E0F".`, name)
		return
	}
	*into = [16]byte(key)
}

// decodeMeterPorts claims a port for each meter. With port 0 each takes a free one.
func decodeMeterPorts(b *block, m *plan.Meters) {
	first, ok := b.address("listen", &m.Listen, 0)
	if !ok || first == 0 {
		return
	}
	if last := first + uint64(len(m.Nodes)) - 1; last > math.MaxUint16 {
		b.errorf("listen", "%d meters from port %d on would need port %d, and the last is 65535. Begin lower, or serve fewer.", len(m.Nodes), first, last)
		return
	}
	host, _, _ := net.SplitHostPort(m.Listen)
	for n := range m.Nodes {
		if !b.claimAddress("listen", net.JoinHostPort(host, strconv.Itoa(int(first)+n))) {
			return
		}
	}
}

// installMeters marks the devices that dlms blocks and jobs name, and if there are any, the access points.
func (l *loader) installMeters() {
	install := func(devices []int) {
		for _, device := range devices {
			l.plan.Devices[device].DLMS = true
		}
	}
	wanted := len(l.plan.Meters) > 0
	for i := range l.plan.Meters {
		install(l.plan.Meters[i].Nodes)
	}
	for i := range l.plan.Traffic {
		if t := &l.plan.Traffic[i]; t.IsJob() {
			wanted = true
			install(t.To)
		}
	}
	if wanted {
		install(l.allOf(plan.AccessPoint))
	}
}
