// Package sockets carries the simulated nodes' GTPv2-C, PFCP and GTP-U on UDP, with package
// transport, and their Nsmf on HTTP/2. Each node has an address of its own and the standard
// ports, so that another program can stand in for the SGW or the UPF. NGAP and S1AP stay in memory.
package sockets

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

// Setup says where the nodes are.
type Setup struct {
	// Base is an IPv4 address. The nodes take those that differ from it in the last octet.
	Base netip.Addr
	// SGW and UPF, if set, are the control addresses of other programs that play those nodes.
	SGW, UPF netip.Addr
	// Open5GS has the nodes depart from the specifications as far as that core needs.
	Open5GS bool
}

// Config returns the scenario on these addresses. The UE's addresses are loopback ones too,
// since a real gateway would send to any other.
func (s Setup) Config() (sim.Config, error) {
	c := sim.Scenario()
	if !s.Base.Is4() {
		return c, fmt.Errorf("the nodes' address %v is not IPv4", s.Base)
	}
	c.Plan = sim.NewPlan(s.Base, netip.Addr{})
	for role, address := range map[sim.Role]netip.Addr{sim.SGW: s.SGW, sim.UPF: s.UPF} {
		if !address.IsValid() {
			continue
		}
		if !address.Is4() || address.IsLoopback() != s.Base.IsLoopback() {
			return c, fmt.Errorf("the %v at %v cannot be reached from %v", role, address, s.Base)
		}
		if holder, taken := c.Plan.RoleAt(address); taken && holder != role {
			return c, fmt.Errorf("the %v cannot be at %v, which the %v has", role, address, holder)
		}
		c.Plan[role], c.Outside[role] = sim.Addresses{IPv4: address}, true
	}
	c.Correspondent = sim.Addresses{IPv4: netip.MustParseAddr("127.46.0.1"), IPv6: netip.IPv6Loopback()}
	for i := range c.Sessions {
		sm := &c.Sessions[i]
		sm.IPv4 = netip.AddrFrom4([4]byte{127, 45, 0, byte(sm.ID)})
		if sm.IPv6.IsValid() {
			sm.IPv6 = netip.IPv6Loopback()
		}
	}
	if s.Open5GS {
		c.MME.Interop, c.SMF.Interop, c.Radio.UplinkContainers = n26.Open5GS(), n26.Open5GS(), true
	}
	if s.SGW.IsValid() || s.UPF.IsValid() {
		c.Linger = 100 * time.Millisecond
	}
	return c, nil
}

// Play runs a procedure on sockets.
func Play(p sim.Procedure, c sim.Config) (*sim.World, error) {
	var network *network
	world, err := p.Play(c, func(w *sim.World) (err error) {
		network, err = open(w)
		return err
	})
	return world, errors.Join(err, network.close())
}

// network is the Carrier of a world whose nodes have sockets.
type network struct {
	world  *sim.World
	gtpv2  map[sim.Role]*transport.GTPv2
	pfcp   map[sim.Role]*transport.PFCP
	user   map[sim.Role]*userSocket
	sbi    *sbi
	opened []io.Closer
	// busy counts the goroutines that the network has started.
	busy sync.WaitGroup
}

// options wait less long than a real node, since the peers are near.
var options = transport.Options{Timeout: time.Second, Retries: 4}

func open(w *sim.World) (*network, error) {
	n := &network{world: w, gtpv2: map[sim.Role]*transport.GTPv2{}, pfcp: map[sim.Role]*transport.PFCP{}, user: map[sim.Role]*userSocket{}}
	w.Carrier = n
	for _, role := range sim.Roles() {
		if w.Outside[role] {
			continue
		}
		if err := n.openNode(role); err != nil {
			return n, err
		}
	}
	var err error
	if n.sbi, err = n.openSBI(); err != nil {
		return n, err
	}
	n.opened = append(n.opened, n.sbi)
	return n, nil
}

// openNode gives a node a socket for each protocol, whether it speaks it or not.
func (n *network) openNode(role sim.Role) error {
	conn, err := n.listen(role, gtpv2.Port)
	if err != nil {
		return err
	}
	n.gtpv2[role], err = transport.NewGTPv2(&tap{conn, n, role, "gtpv2"}, transport.GTPv2Config{Handler: handler[gtpv2.Message](n, role), Options: options})
	if err != nil {
		return errors.Join(err, conn.Close())
	}
	n.opened = append(n.opened, n.gtpv2[role])

	if conn, err = n.listen(role, pfcp.Port); err != nil {
		return err
	}
	config := transport.PFCPConfig{Handler: handler[pfcp.Message](n, role), NodeID: pfcp.NodeID{Addr: n.world.Plan[role].Primary()}, Started: sim.Start, Options: options}
	if n.pfcp[role], err = transport.NewPFCP(&tap{conn, n, role, "pfcp"}, config); err != nil {
		return errors.Join(err, conn.Close())
	}
	n.opened = append(n.opened, n.pfcp[role])

	if conn, err = n.listen(role, gtpu.Port); err != nil {
		return err
	}
	n.user[role] = &userSocket{conn: conn}
	n.opened = append(n.opened, conn)
	n.busy.Go(func() { n.readPackets(role, conn) })
	return nil
}

func (n *network) listen(role sim.Role, port uint16) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(n.addressOf(role, port)))
	if err != nil {
		return nil, fmt.Errorf("the %v: %w", role, err)
	}
	return conn, nil
}

func (n *network) addressOf(role sim.Role, port uint16) netip.AddrPort {
	return netip.AddrPortFrom(n.world.Plan[role].Primary(), port)
}

// roleAt takes an address that is not in the plan for the user plane of an outside gateway.
func (n *network) roleAt(address netip.Addr) sim.Role {
	if role, ok := n.world.Plan.RoleAt(address); ok {
		return role
	}
	if n.world.Outside[sim.SGW] {
		return sim.SGW
	}
	return sim.UPF
}

func (n *network) close() error {
	var errs []error
	for _, socket := range slices.Backward(n.opened) {
		errs = append(errs, socket.Close())
	}
	n.busy.Wait()
	return errors.Join(errs...)
}
