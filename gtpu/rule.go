package gtpu

import (
	"net/netip"
	"slices"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Action is what a Rule does to the PDU Session Container.
type Action uint8

// The actions. The zero Action is not valid.
const (
	// Relay leaves it as it is, as an SGW does.
	Relay Action = iota + 1
	// InsertQFI puts a downlink container with the rule's QFI first in the
	// chain, in place of any that was there: from EPS to 5GS.
	InsertQFI
	// RemoveQFI takes it out: from 5GS to EPS.
	RemoveQFI
)

// String returns the name of the constant.
func (a Action) String() string {
	switch a {
	case Relay:
		return "Relay"
	case InsertQFI:
		return "InsertQFI"
	case RemoveQFI:
		return "RemoveQFI"
	}
	return "Action(" + strconv.Itoa(int(a)) + ")"
}

// Rule sends the G-PDUs and End Markers of a local tunnel, or of some of its
// QoS flows, to a peer's tunnel.
type Rule struct {
	// TEID is the local tunnel. It is not zero (TS 29.281 5.1).
	TEID uint32
	// MatchQFIs narrows the rule to these flows. If it is empty, the rule takes
	// whatever no other rule of the tunnel does, with or without a QFI.
	MatchQFIs []uint8

	Action Action
	// QFI is what InsertQFI inserts, 1 to 63. It is zero with the other actions.
	QFI uint8

	// Peer is where the packet goes, usually at Port.
	Peer netip.AddrPort
	// PeerTEID is the TEID that the peer gave its tunnel. It may be zero.
	PeerTEID uint32
}

// Equal reports whether all fields are equal. It lets go-cmp compare Peer.
func (r Rule) Equal(other Rule) bool {
	return r.TEID == other.TEID && slices.Equal(r.MatchQFIs, other.MatchQFIs) &&
		r.Action == other.Action && r.QFI == other.QFI && r.Peer == other.Peer && r.PeerTEID == other.PeerTEID
}

func (r *Rule) check() *codec.Error {
	switch {
	case r.TEID == 0:
		return fault.In(fault.New(codec.ErrInvalid, "a local TEID is never zero"), "TEID")
	case r.Action < Relay || r.Action > RemoveQFI:
		return fault.In(fault.New(codec.ErrInvalid, "%v is none of Relay, InsertQFI and RemoveQFI", r.Action), "Action")
	case r.QFI > maxQFI:
		return outOfRange("QFI", uint32(r.QFI), maxQFI)
	case r.QFI == 0 && r.Action == InsertQFI:
		// The gNB would drop every packet of the tunnel.
		return fault.In(fault.New(codec.ErrMissing, "InsertQFI needs one, and no flow is given QFI 0 (TS 24.501 9.11.4.12)"), "QFI")
	case r.QFI != 0 && r.Action != InsertQFI:
		return fault.In(fault.New(codec.ErrInvalid, "%v inserts no QFI; MatchQFIs selects flows", r.Action), "QFI")
	case !r.Peer.IsValid() || r.Peer.Addr().Unmap().IsUnspecified() || r.Peer.Port() == 0:
		return fault.In(fault.New(codec.ErrInvalid, "%v is not a destination", r.Peer), "Peer")
	case len(r.MatchQFIs) > 0 && slices.Max(r.MatchQFIs) > maxQFI:
		return outOfRange("MatchQFIs", uint32(slices.Max(r.MatchQFIs)), maxQFI)
	}
	return nil
}

// route is a Rule as the table holds it, in 48 bytes. It never changes once a
// reader can reach it. The routes of a tunnel lie side by side.
type route struct {
	teid     uint32
	peerTEID uint32
	flows    uint64 // a bit for each QFI; zero takes all, and comes last
	addr     netip.Addr
	port     uint16
	action   Action
	last     bool // of its tunnel
	qfi      uint8
}

// compile returns the routes of each tunnel that rules name.
func compile(rules []Rule) (tunnels, error) {
	compiled := make(tunnels)
	for i := range rules {
		rule := &rules[i]
		err := rule.check()
		if err == nil {
			compiled[rule.TEID], err = addRoute(compiled[rule.TEID], rule)
		}
		if err != nil {
			return nil, rooted(fault.InItem(err, i), "Rules")
		}
	}
	for _, routes := range compiled {
		routes[len(routes)-1].last = true
	}
	return compiled, nil
}

// addRoute adds rule to the routes of its tunnel, before any that takes all flows.
func addRoute(routes []route, rule *Rule) ([]route, *codec.Error) {
	added := route{teid: rule.TEID, peerTEID: rule.PeerTEID, addr: rule.Peer.Addr(), port: rule.Peer.Port(), action: rule.Action, qfi: rule.QFI}
	for _, qfi := range rule.MatchQFIs {
		added.flows |= 1 << qfi
	}
	for i := range routes {
		switch earlier := &routes[i]; {
		case earlier.flows&added.flows != 0:
			return nil, fault.In(fault.New(codec.ErrRepeated, "an earlier rule for TEID 0x%08x has one of %d", rule.TEID, rule.MatchQFIs), "MatchQFIs")
		case earlier.flows == 0 && added.flows == 0:
			return nil, fault.In(fault.New(codec.ErrRepeated, "an earlier rule takes all of 0x%08x", rule.TEID), "TEID")
		case earlier.flows == 0:
			return slices.Insert(routes, i, added), nil
		}
	}
	return append(routes, added), nil
}

// takes reports whether the route is for a packet with that qfi field of a View.
func (r *route) takes(qfi uint8) bool {
	return r.flows == 0 || r.flows&(uint64(qfi>>7)<<(qfi&maxQFI)) != 0
}

// match returns the route of the first tunnel in routes that takes qfi, or nil.
func match(routes []route, qfi uint8) *route {
	for i := range routes {
		r := &routes[i]
		if r.takes(qfi) {
			return r
		}
		if r.last {
			break
		}
	}
	return nil
}
