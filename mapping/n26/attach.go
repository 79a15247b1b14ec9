package n26

import (
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

// HandoverAttach is a UE's request to move one PDU session to EPS without N26: a PDN
// Connectivity Request of type "handover", and what the subscription says of its APN.
type HandoverAttach struct {
	APN  gtpv2.APN
	Type gtpv2.PDNType
	// Options are the UE's, which must have the PDU session ID. They go on in the
	// extended PCO IE if Extended is set, as the UE sent them.
	Options  nas.UplinkPCO
	Extended bool

	// PGW is the S5/S8 control address of the SMF that the HSS names for the APN.
	PGW netip.Addr
	// EBI is the one that the MME assigns to the default bearer.
	EBI  mapping.EBI
	QoS  mapping.BearerQoS
	AMBR mapping.BitRates

	TAI  ident.TAI
	ECGI gtpv2.ECGI
}

// HandoverAttachRequest returns the request by which an MME without N26 has the SMF
// move a PDU session to EPS, keeping its addresses (TS 23.502 4.11.2.2 steps 10 and 13).
// Of the context it needs the identity and S11, and it changes nothing: the rest is an
// ordinary attach.
func (m MME) HandoverAttachRequest(ue *MMEContext, attach HandoverAttach) (*gtpv2.CreateSessionRequest, error) {
	s := step{message: "HandoverAttach"}
	s.need(own("Subscriber.IMSI"), ue.IMSI.IsValid() || ue.MEI != "")
	s.need(field("Options.PDUSessionID"), attach.Options.PDUSessionID != 0)
	s.need(field("APN"), attach.APN != "")
	s.need(field("TAI"), attach.TAI.IsValid())
	s.need(field("ECGI"), attach.ECGI.PLMN.IsValid())
	s.checkNewEBI(field("EBI"), gtpv2.EBI(attach.EBI), bearersOf(ue.PDNConnections...))
	if !isEmergency(&PDNConnection{APN: attach.APN}, m.EmergencyAPN) {
		ue.checkAccess(&s, "", destination{m.plmn(&s), mapping.AccessEPC | mapping.AccessEUTRA})
	}

	request := m.createSession(&s, ue, attach.Type)
	request.Indication.HI, request.Indication.NoN26 = true, request.Indication.Interworking5GS
	request.ULI = &gtpv2.ULI{TAI: attach.TAI, ECGI: attach.ECGI}
	request.PGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8PGWControl, s.reachable(field("PGW"), ident.NewTunnelEndpoint(0, attach.PGW))))
	request.APN, request.SelectionMode = attach.APN, new(gtpv2.SelectionModeVerified)
	request.PDNType, request.PAA = new(attach.Type), new(gtpv2.DynamicPAA(attach.Type))
	request.APNAMBR = new(must(mapping.AMBRToGTPv2(attach.AMBR)).in(&s, field("AMBR")))
	request.BearerContexts = []gtpv2.CreateSessionRequestBearerContext{{
		EBI:       gtpv2.EBI(attach.EBI),
		BearerQoS: must(mapping.BearerQoSToGTPv2(attach.QoS)).in(&s, field("QoS")),
	}}
	request.MaximumAPNRestriction = new(gtpv2.APNRestrictionNone)
	for i := range ue.PDNConnections {
		*request.MaximumAPNRestriction = max(*request.MaximumAPNRestriction, valueOf(ue.PDNConnections[i].APNRestriction))
	}
	if attach.Extended {
		request.EPCO = must(attach.Options.AppendExtended(nil)).in(&s, field("Options"))
	} else {
		request.PCO = must(attach.Options.MarshalBinary()).in(&s, field("Options"))
	}
	// The APN and the type are the UE's word, and the codec knows what is wrong with them.
	if must(request.MarshalBinary()).in(&s, field("")); s.failed() {
		return nil, s.unanswered()
	}
	return request, nil
}

// HandoverAttachSession returns the PDU session that a Create Session Request is to take
// over from 5GS (TS 23.502 4.11.2.4.1 step 13). It is for a request whose Indication has
// HI set, and its error has the rejection as Reply.
func (f SMF) HandoverAttachSession(request *gtpv2.CreateSessionRequest) (mapping.SessionID, error) {
	s := step{message: "CreateSessionRequest"}
	if !s.arrived(request != nil) {
		return 0, s.unanswered()
	}
	s.need(conditional("Indication.HI", gtpv2.IETypeIndication, 0), valueOf(request.Indication).HI)
	at, octets := conditional("PCO", gtpv2.IETypePCO, 0), []byte(request.PCO)
	if request.EPCO != nil {
		at, octets = conditional("EPCO", gtpv2.IETypeEPCO, 0), request.EPCO
	}
	var options nas.UplinkPCO
	if s.need(at, octets != nil) {
		s.check(at, options.UnmarshalBinary(octets))
	}
	if options.PDUSessionID == 0 {
		s.refuse(at.path, codec.ErrMissing, failureInTarget, gtpv2.CauseContextNotFound, "no PDU session ID")
	}
	if s.failed() {
		reply := &gtpv2.CreateSessionResponse{Header: answer(request.Header, request.SenderFTEID.TEID)}
		return 0, s.toPeer(reply, &reply.Cause)
	}
	return options.PDUSessionID, nil
}
