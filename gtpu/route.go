package gtpu

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// route is a Rule as the table holds it. With 32 bytes and no pointer it lies in one
// cache line, and the collector passes over it. It never changes once a reader can
// reach it. The routes of a tunnel lie side by side.
type route struct {
	teid     uint32
	peerTEID uint32
	// addr has an IPv4 address in its first four octets, an IPv6 address, or in its
	// first four the number of a zoned one.
	addr [16]byte
	// flows has a bit for each QFI of one half, 0 to 31 or 32 to 63, so a rule with
	// both takes two routes. Zero takes all, and comes last.
	flows uint32
	port  uint16
	qfi   uint8
	marks uint8
}

// The marks of a route. The first two stand where a View's qfi field has the same meaning.
//
//	| by flow | last | upper half | zoned | IPv4 | spare | action, two bits |
const (
	markByFlow    = hasQFI
	markLast      = 0x40
	markUpperHalf = flowsPerRoute
	markZoned     = 0x10
	markIPv4      = 0x08
	markAction    = 0x03

	flowsPerRoute = 32
)

func (r *route) action() Action { return Action(r.marks & markAction) }

// isLast reports whether r is the last route of its tunnel.
func (r *route) isLast() bool { return r.marks&markLast != 0 }

// takes reports whether the route is for a packet with that qfi field of a View.
func (r *route) takes(qfi uint8) bool {
	return r.flows == 0 || (r.marks^qfi)&(markByFlow|markUpperHalf) == 0 && r.flows>>(qfi%flowsPerRoute)&1 != 0
}

// match returns the route of the first tunnel in routes that takes qfi, or nil.
func match(routes []route, qfi uint8) *route {
	for i := range routes {
		r := &routes[i]
		if r.takes(qfi) {
			return r
		}
		if r.isLast() {
			break
		}
	}
	return nil
}

// peer returns where the route leads.
func (r *route) peer(zoned *zonedPeers) netip.AddrPort {
	addr := netip.AddrFrom16(r.addr)
	switch {
	case r.marks&markIPv4 != 0:
		addr = netip.AddrFrom4([4]byte(r.addr[:]))
	case r.marks&markZoned != 0:
		addr = (*zoned.list.Load())[binary.BigEndian.Uint32(r.addr[:])]
	}
	return netip.AddrPortFrom(addr, r.port)
}

// zonedPeers numbers the link-local addresses of a table, whose zones do not fit a route.
type zonedPeers struct {
	list    atomic.Pointer[[]netip.Addr] // only ever grows
	mu      sync.Mutex
	numbers map[netip.Addr]uint32
}

func (z *zonedPeers) numberOf(addr netip.Addr) uint32 {
	z.mu.Lock()
	defer z.mu.Unlock()
	if number, known := z.numbers[addr]; known {
		return number
	}
	var list []netip.Addr
	if z.numbers == nil {
		z.numbers = make(map[netip.Addr]uint32)
	} else {
		list = *z.list.Load()
	}
	number := uint32(len(list))
	z.numbers[addr] = number
	list = append(list, addr)
	z.list.Store(&list)
	return number
}

// compile returns the routes of each tunnel that rules name.
func compile(rules []Rule, zoned *zonedPeers) (tunnels, error) {
	compiled := make(tunnels)
	for i := range rules {
		rule := &rules[i]
		err := rule.check()
		if err == nil {
			compiled[rule.TEID], err = addRule(compiled[rule.TEID], rule, newRoute(rule, zoned))
		}
		if err != nil {
			return nil, rooted(fault.InItem(err, i), "Rules")
		}
	}
	for _, routes := range compiled {
		routes[len(routes)-1].marks |= markLast
	}
	return compiled, nil
}

// newRoute returns one that does what the rule does, for all flows.
func newRoute(rule *Rule, zoned *zonedPeers) route {
	r := route{teid: rule.TEID, peerTEID: rule.PeerTEID, port: rule.Peer.Port(), qfi: rule.QFI, marks: uint8(rule.Action)}
	switch addr := rule.Peer.Addr(); {
	case addr.Is4():
		r.marks |= markIPv4
		*(*[4]byte)(r.addr[:]) = addr.As4()
	case addr.Zone() != "":
		r.marks |= markZoned
		binary.BigEndian.PutUint32(r.addr[:], zoned.numberOf(addr))
	default:
		r.addr = addr.As16()
	}
	return r
}

// addRule adds r to the routes of its tunnel, narrowed to the flows of the rule.
func addRule(routes []route, rule *Rule, r route) ([]route, *codec.Error) {
	byFlow := len(routes)
	if byFlow > 0 && routes[byFlow-1].flows == 0 {
		byFlow--
	}
	if len(rule.MatchQFIs) == 0 {
		if byFlow < len(routes) {
			return nil, fault.In(fault.New(codec.ErrRepeated, "an earlier rule takes all of 0x%08x", rule.TEID), "TEID")
		}
		return append(routes, r), nil
	}

	lower, upper := r, r
	lower.marks |= markByFlow
	upper.marks |= markByFlow | markUpperHalf
	for _, qfi := range rule.MatchQFIs {
		if match(routes[:byFlow], qfi|hasQFI) != nil {
			return nil, fault.In(fault.New(codec.ErrRepeated, "an earlier rule for TEID 0x%08x has one of %d", rule.TEID, rule.MatchQFIs), "MatchQFIs")
		}
		if qfi < flowsPerRoute {
			lower.flows |= 1 << qfi
		} else {
			upper.flows |= 1 << (qfi - flowsPerRoute)
		}
	}
	for _, half := range [...]route{upper, lower} {
		if half.flows != 0 {
			routes = slices.Insert(routes, byFlow, half)
		}
	}
	return routes, nil
}
