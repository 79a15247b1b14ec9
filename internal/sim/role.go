package sim

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/ident"
)

// A Role names a node.
type Role uint8

// The roles, in the order of a ladder diagram's lanes.
const (
	GNB Role = iota + 1
	AMF
	SMF
	UPF
	SGW
	MME
	ENB
	MSC

	ForwardingSGW
	VSMF
	VUPF
	roleLimit
)

var roleNames = [roleLimit]string{
	GNB: "gNB", AMF: "AMF", SMF: "SMF", UPF: "UPF", SGW: "SGW", MME: "MME", ENB: "eNB", MSC: "MSC",
	ForwardingSGW: "SGW2", VSMF: "VSMF", VUPF: "VUPF",
}

func (r Role) String() string { return roleNames[r] }

// Roles returns them all.
func Roles() (all []Role) {
	for role := GNB; role < roleLimit; role++ {
		all = append(all, role)
	}
	return all
}

// MarshalText returns the role's name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads a role's name.
func (r *Role) UnmarshalText(name []byte) error {
	i := slices.Index(roleNames[:], string(name))
	if i < int(GNB) {
		return fmt.Errorf("no node is called %q", name)
	}
	*r = Role(i)
	return nil
}

// Addresses are those of one node. It has at least one.
type Addresses struct{ IPv4, IPv6 netip.Addr }

// Primary returns the IPv4 address if there is one.
func (a Addresses) Primary() netip.Addr {
	if a.IPv4.IsValid() {
		return a.IPv4
	}
	return a.IPv6
}

// Towards returns the address from which the node sends to another, or none if it lacks that family.
func (a Addresses) Towards(to netip.Addr) netip.Addr {
	if to.Is4() {
		return a.IPv4
	}
	return a.IPv6
}

// Choose returns the address of a tunnel that the node can reach.
func (a Addresses) Choose(to ident.TunnelEndpoint) netip.Addr {
	if a.IPv4.IsValid() && to.IPv4.IsValid() || !to.IPv6.IsValid() {
		return to.IPv4
	}
	return to.IPv6
}

// A Plan gives each node its addresses.
type Plan [roleLimit]Addresses

// NewPlan numbers the nodes in the last octet of either address, which may be zero.
func NewPlan(ipv4, ipv6 netip.Addr) (plan Plan) {
	for role := GNB; role < roleLimit; role++ {
		plan[role] = Addresses{withLastOctet(ipv4, byte(role)), withLastOctet(ipv6, byte(role))}
	}
	return plan
}

func withLastOctet(base netip.Addr, last byte) netip.Addr {
	octets := base.AsSlice()
	if len(octets) > 0 {
		octets[len(octets)-1] = last
	}
	address, _ := netip.AddrFromSlice(octets)
	return address
}

// RoleAt returns the node that has an address.
func (p *Plan) RoleAt(address netip.Addr) (Role, bool) {
	for role := GNB; role < roleLimit; role++ {
		if address.IsValid() && (p[role].IPv4 == address || p[role].IPv6 == address) {
			return role, true
		}
	}
	return 0, false
}

// A purpose is what a tunnel is for.
type purpose uint32

const (
	access     purpose = 0xa // N3 and S1-U
	core       purpose = 0xb // S5-U
	control    purpose = 0xc
	forwarding purpose = 0xf
)

// tunnel returns an endpoint whose TEID is easy to follow in a capture: 0x7f05 is forwarding
// tunnel 5 of node 7. A real node makes its TEIDs unpredictable.
func (l *link) tunnel(p purpose, number uint8) ident.TunnelEndpoint {
	own := l.Plan[l.role]
	teid := l.serial()<<16 | uint32(l.role)<<12 | uint32(p)<<8 | uint32(number)
	usual := ident.TunnelEndpoint{TEID: teid, IPv4: own.IPv4, IPv6: own.IPv6}
	if l.probe != nil {
		return l.probe.Tunnel(l.role, usual)
	}
	return usual
}

// serial returns what sets a new identifier apart from the node's earlier ones.
func (l *link) serial() uint32 {
	if l.FreshIDs {
		l.issued++
	}
	return l.issued
}
