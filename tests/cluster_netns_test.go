//go:build linux

package tests

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// lan is network namespaces joined by a bridge in one more, with no way out.
type lan struct {
	rig
	ip, name string
}

func newLAN(r rig) *lan {
	if os.Geteuid() != 0 {
		r.Skip("making network namespaces needs root")
	}
	l := &lan{rig: r, ip: findProgram(r.TB, "ip"), name: fmt.Sprintf("rempli%d-", os.Getpid())}
	if text, err := exec.Command(l.ip, "netns", "add", l.name+"hub").CombinedOutput(); err != nil && os.Getenv("REMPLI_REQUIRE_TOOLS") == "1" {
		r.Fatalf("%v: %s", err, text)
	} else if err != nil {
		r.Skipf("this machine makes no network namespaces: %s", text)
	}
	r.Cleanup(func() { l.do("netns delete %shub", l.name) })
	l.do("-n %shub link add name switch type bridge", l.name)
	l.do("-n %shub link set dev switch up", l.name)
	return l
}

func (l *lan) do(format string, args ...any) {
	l.Helper()
	command := fmt.Sprintf(format, args...)
	if text, err := exec.Command(l.ip, strings.Fields(command)...).CombinedOutput(); err != nil {
		l.Fatalf("ip %s: %v: %s", command, err, text)
	}
}

// host adds the machine 192.0.2.n.
func (l *lan) host(n int) rig {
	namespace := fmt.Sprint(l.name, n)
	l.do("netns add %s", namespace)
	l.Cleanup(func() { l.do("netns delete %s", namespace) })
	l.do("-n %shub link add name port%d type veth peer name eth0 netns %s", l.name, n, namespace)
	l.do("-n %s address add 192.0.2.%d/24 dev eth0", namespace, n)
	l.do("-n %s link set dev eth0 up", namespace)
	l.do("-n %s link set dev lo up", namespace)
	l.plug(n)
	host := l.rig
	host.prefix = []string{l.ip, "netns", "exec", namespace}
	return host
}

func (l *lan) plug(n int) { l.do("-n %shub link set dev port%d master switch up", l.name, n) }

// unplug drops a host's packets without telling anyone.
func (l *lan) unplug(n int) { l.do("-n %shub link set dev port%d nomaster", l.name, n) }

func TestClusterSurvivesAPartitionBetweenMachines(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for workers to time out")
	}
	t.Parallel()
	r := newRig(t)
	l := newLAN(r)
	caller := l.host(9)
	first := l.host(1).worker("192.0.2.1:7400")
	second, third := l.host(2).join(first, "0.0.0.0:7400"), l.host(3).join(first, "192.0.2.3:7400")
	if second.address != "192.0.2.2:7400" {
		t.Errorf("on every interface, it calls itself %s", second.address)
	}
	tokenless := caller
	tokenless.token = ""
	tokenless.start("worker", "--listen", "0.0.0.0:7400").wantStatus(2).await("needs a secret: set REMPLI_TOKEN")
	tokenless.up(districtsFile, "--cluster "+first.address).wantStatus(2).await("needs a secret: set REMPLI_TOKEN")
	first.up(districtsFile, "--cluster 127.0.0.1:7400").wantStatus(3).await("no worker answers at 127.0.0.1:7400: connection refused")

	run := caller.up(districtsFile, longSplit+" --cluster "+first.address)
	third.await("running a task")
	l.unplug(3)
	wantLost(t, run.wantSame(r.up(districtsFile, longSplit)), third)
	third.await("a caller (left|vanished)")
	first.await("left: worker=" + third.address)

	l.plug(3)
	first.await("(?s)left: worker=" + third.address + ".*joined: worker=" + third.address)
	const short = "--var split=true"
	healed := caller.up(districtsFile, short+" --cluster "+first.address).wantSame(r.up(districtsFile, short))
	if len(healed.Placement) != 3 {
		t.Errorf("after the partition: %+v", healed.Placement)
	}

	// The caller reaches all three, but two of them not each other.
	l.do("-n %s2 route add blackhole 192.0.2.3", l.name)
	run = caller.up(districtsFile, short+" --cluster "+first.address)
	run.wantSame(r.up(districtsFile, short))
	run.await("starting the split island again: parts=2")
}
