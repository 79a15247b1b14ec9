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
