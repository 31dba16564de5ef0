package mesh

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"sync"

	"github.com/asynkron/protoactor-go/cluster"
)

// provider is the ClusterProvider. A member's is fed by memberlist, and a
// client's by its visits. When a worker leaves, Proto.Actor ends the endpoint,
// and with it every link to that worker.
type provider struct {
	started chan struct{}
	cluster *cluster.Cluster

	mutex    sync.Mutex
	members  map[string]*cluster.Member // by address
	arrivals int
}

func newProvider() *provider {
	return &provider{started: make(chan struct{}), members: map[string]*cluster.Member{}}
}

func (p *provider) StartMember(c *cluster.Cluster) error {
	p.cluster = c
	close(p.started)
	return nil
}

func (p *provider) StartClient(c *cluster.Cluster) error { return p.StartMember(c) }

func (p *provider) Shutdown(bool) error { return nil }

// add gives a worker a new identity at each arrival, because Proto.Actor never
// readmits one that has left.
func (p *provider) add(address string) {
	_, portText, _ := net.SplitHostPort(address)
	port, _ := strconv.Atoi(portText)
	p.change(func() {
		p.arrivals++
		p.members[address] = &cluster.Member{Id: fmt.Sprintf("%s#%d", address, p.arrivals), Host: hostOf(address), Port: int32(port)}
	})
}

func (p *provider) remove(address string) { p.change(func() { delete(p.members, address) }) }

func (p *provider) change(edit func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	edit()
	p.cluster.MemberList.UpdateClusterTopology(slices.Collect(maps.Values(p.members)))
}

// addresses reads Proto.Actor's member list.
func (p *provider) addresses() []string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	var addresses []string
	for _, member := range p.cluster.MemberList.Members().Members() {
		addresses = append(addresses, member.Address())
	}
	slices.Sort(addresses)
	return addresses
}
