package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
)

// cancel names the UE, since the target may not have given its TEID yet (table 7.3.16-1).
func (r *Relocation) cancel(u *Subscriber) *gtpv2.RelocationCancelRequest {
	m := &gtpv2.RelocationCancelRequest{
		Header:     gtpv2.Header{TEID: r.Peer.TEID},
		IMSI:       optional(u.IMSI),
		Indication: flags(gtpv2.Indication{UIMSI: u.Unauthenticated && u.IMSI.IsValid()}),
	}
	if u.Unauthenticated || !u.IMSI.IsValid() {
		m.MEI = optional(u.MEI)
	}
	r.State = Cancelled
	return m
}

func (r *Relocation) cancelResponse(m *gtpv2.RelocationCancelRequest, u *Subscriber, local ident.TunnelEndpoint) (*gtpv2.RelocationCancelResponse, error) {
	s := step{message: "RelocationCancelRequest"}
	if !s.arrived(m != nil) {
		return nil, s.unanswered()
	}
	s.expectTEID(m.Header, local)
	named := m.IMSI != nil || m.MEI != nil
	if !named && m.TEID == 0 {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseConditionalIEMissing, "nothing names the UE")
	}
	byMEI := m.MEI != nil && (m.IMSI == nil || valueOf(m.Indication).UIMSI)
	if byMEI && *m.MEI != u.MEI || named && valueOf(m.IMSI) != u.IMSI {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseIMSIOrIMEINotKnown, "another UE's")
	}
	s.expect(r, HandoverIn, Started, Preparing, HandedOn, Prepared, Cancelled)
	if s.failed() {
		reply := &gtpv2.RelocationCancelResponse{Header: answer(m.Header, 0)}
		return nil, s.toPeer(reply, &reply.Cause)
	}
	r.State = Cancelled
	r.ForInitialAMF = false
	return &gtpv2.RelocationCancelResponse{Header: answer(m.Header, r.Peer.TEID), Cause: accepted()}, nil
}

// expectCancelled lets any Relocation Cancel Response of this UE pass, and none: the
// RAN node's cancellation cannot fail (TS 38.413 8.4.5.3).
func (s *step) expectCancelled(r *Relocation, m *gtpv2.RelocationCancelResponse, local ident.TunnelEndpoint) {
	s.expect(r, HandoverOut, Cancelled)
	if m != nil {
		s.expectTEID(m.Header, local)
	}
}
