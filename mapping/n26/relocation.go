package n26

import (
	"fmt"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// Relocation is what a node remembers between the steps of a move. The steps
// keep it, Release clears it, and the zero value is a UE that is not moving.
type Relocation struct {
	Procedure Procedure `json:"procedure,omitzero"`
	State     State     `json:"state,omitzero"`
	// Peer is the other node's N26 endpoint, once it is known. Messages to the
	// peer go to its address.
	Peer ident.TunnelEndpoint `json:"peer,omitzero"`
	// SequenceNumber is, at the target, that of the Forward Relocation Request.
	SequenceNumber uint32         `json:"sequenceNumber,omitzero"`
	Forwarding     ForwardingMode `json:"forwarding,omitzero"`
	// Offered are the bearers passed on towards the target, and Admitted those
	// that it took. A dedicated bearer is in neither without its default bearer.
	Offered  mapping.EBISet `json:"offered,omitzero"`
	Admitted mapping.EBISet `json:"admitted,omitzero"`
	// Sessions has bit n for each session n that an AMF had when the handover was
	// completed. Release spares any that came later.
	Sessions uint16 `json:"sessions,omitzero"`
	// SessionOf has the session of each EBI at that time.
	SessionOf [16]mapping.SessionID `json:"sessionOf,omitzero"`
	// Stranded has, in the form of Sessions, the sessions that an SMF created and the AMF could not
	// take. StrandedVisited are those of them that are home-routed.
	Stranded        uint16 `json:"stranded,omitzero"`
	StrandedVisited uint16 `json:"strandedVisited,omitzero"`
	// Unaccounted are the default bearers of connections that the MME has given up, and that
	// its SGW may hold all the same.
	Unaccounted mapping.EBISet `json:"unaccounted,omitzero"`

	// OldPLMN is, at the new node in idle mode, that of the identity which the UE gave.
	// At the target of a handover it is the source's, if that is another.
	OldPLMN ident.PLMN `json:"oldPLMN,omitzero"`
	// NASSequenceNumber is what the source AMF tells the UE of the downlink count
	// from which it derived the mapped key.
	NASSequenceNumber uint8 `json:"nasSequenceNumber,omitzero"`
	// ForInitialAMF says that another AMF asked the SMFs, and cancels them if the handover fails.
	ForInitialAMF bool `json:"forInitialAMF,omitzero"`
	// HoldsRAN says that the target RAN node may hold resources for the UE.
	HoldsRAN bool `json:"holdsRAN,omitzero"`
	// HoldsTunnels says that the MME's SGW may hold forwarding tunnels.
	HoldsTunnels bool `json:"holdsTunnels,omitzero"`
	// ForwardingSGW is the S11 endpoint of that SGW if it is not the UE's own. It has no TEID
	// until the SGW has answered.
	ForwardingSGW ident.TunnelEndpoint `json:"forwardingSGW,omitzero"`
	// Idle is the rest of a move that is no handover.
	Idle IdleMove `json:"idle,omitzero"`
}

// Procedure is a way of moving, as seen from the node that holds the context.
type Procedure string

// The procedures. Out is at the node that the UE leaves, In at the one it comes to.
const (
	HandoverOut Procedure = "handover out"
	HandoverIn  Procedure = "handover in"
	IdleOut     Procedure = "idle mode move out"
	IdleIn      Procedure = "idle mode move in"
	SRVCC       Procedure = "SRVCC" // out of an AMF, to UTRAN
)

// State is how far a Procedure has come.
type State string

// The states, in their order. A procedure need not pass through each.
const (
	Started   State = "started"   // the target has the context, and is asking its SMFs or SGW
	Preparing State = "preparing" // the request has gone on, and its answer is awaited
	HandedOn  State = "handed on" // another AMF has been asked to go on with it
	Prepared  State = "prepared"  // the target is ready, and the UE is awaited
	Completed State = "completed" // the UE has arrived
	Cancelled State = "cancelled" // the source withdrew, or the target RAN node refused
)

// ForwardingMode is the way by which downlink data follows the UE during a handover.
type ForwardingMode string

// The modes of TS 38.300 9.3.2.4 and 9.3.3.1.
const (
	NoForwarding       ForwardingMode = ""
	DirectForwarding   ForwardingMode = "direct"   // from RAN node to RAN node, a tunnel for each E-RAB
	IndirectForwarding ForwardingMode = "indirect" // by way of UPF and SGW
)

// ForwardingPolicy limits the modes that a node allows. The zero value has direct
// forwarding where the source RAN node reports a path, and indirect elsewhere.
type ForwardingPolicy struct {
	NoDirect, NoIndirect bool
}

func (p ForwardingPolicy) atSource(directPath bool) ForwardingMode {
	return p.atTarget(directPath && !p.NoDirect)
}

// atTarget can only agree to the source's choice or do without.
func (p ForwardingPolicy) atTarget(direct bool) ForwardingMode {
	switch {
	case direct && !p.NoDirect:
		return DirectForwarding
	case !direct && !p.NoIndirect:
		return IndirectForwarding
	}
	return NoForwarding
}

func (r *Relocation) incoming() bool { return r.Procedure == HandoverIn || r.Procedure == IdleIn }

// arrived reports whether the UE has come to this node.
func (r *Relocation) arrived() bool { return r.incoming() && r.State == Completed }

// left reports whether the UE has gone from this node.
func (r *Relocation) left() bool { return !r.incoming() && r.State == Completed }

// abandoned reports whether this node took the context of a UE that then did not come.
func (r *Relocation) abandoned() bool {
	onlyAsked := r.Procedure == IdleIn && r.State == Preparing
	return r.incoming() && r.State != Completed && !onlyAsked
}

func sessionBit(id mapping.SessionID) uint16 { return 1 << id }

const allBearers = ^mapping.EBISet(0)

// has and add take an EBI as GTPv2 carries it.
func has(set mapping.EBISet, ebi gtpv2.EBI) bool { return set.Has(mapping.EBI(ebi)) }

func add(set *mapping.EBISet, ebi gtpv2.EBI) { *set |= 1 << ebi }

// links gives the default bearer of each of a UE's bearers.
type links [16]mapping.EBI

// usable returns those of the bearers whose default bearer is among them.
func (l *links) usable(bearers mapping.EBISet) mapping.EBISet {
	kept := bearers
	for ebi := range bearers.All() {
		if l[ebi] == 0 || !bearers.Has(l[ebi]) {
			kept &^= mapping.EBIs(ebi)
		}
	}
	return kept
}

// expect fails unless r is at one of the states of the procedure.
func (s *step) expect(r *Relocation, p Procedure, states ...State) {
	// SRVCC runs as an outgoing handover does.
	if (r.Procedure == p || r.Procedure == SRVCC && p == HandoverOut) && slices.Contains(states, r.State) {
		return
	}
	s.refuse("", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "%s", r.progress())
}

// expectRest fails if a procedure has not been ended with Release.
func (s *step) expectRest(r *Relocation) {
	if r.Procedure != "" {
		s.refuse("", ErrUnexpected, busy, gtpv2.CauseTemporarilyRejectedDueToMobility, "%s", r.progress())
	}
}

func (r *Relocation) progress() string {
	if r.Procedure == "" {
		return "the UE is not moving"
	}
	return fmt.Sprintf("the UE's %s is %s", r.Procedure, r.State)
}

// expectTEID allows zero, which a peer sends when it lacks ours (TS 29.274 5.5.2).
func (s *step) expectTEID(h gtpv2.Header, local ident.TunnelEndpoint) {
	if h.TEID != 0 && h.TEID != local.TEID {
		s.refuse("TEID", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "%#x, but the UE's is %#x", h.TEID, local.TEID)
	}
}

// header is that of the target's Forward Relocation Response.
func (r *Relocation) header() gtpv2.Header {
	return gtpv2.Header{TEID: r.Peer.TEID, SequenceNumber: r.SequenceNumber}
}

// answer is the header of a response to a peer's request.
func answer(request gtpv2.Header, peerTEID uint32) gtpv2.Header {
	return gtpv2.Header{TEID: peerTEID, SequenceNumber: request.SequenceNumber, Priority: request.Priority}
}

func accepted() gtpv2.Cause { return gtpv2.Cause{Value: gtpv2.CauseRequestAccepted} }
