package n26

import (
	"cmp"
	"errors"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
)

// This file has the SMF's part in a move to EPS without N26, or to an ePDG.

// HandoverAttachSession returns the PDU session that a Create Session Request is to take
// over from 5GS (TS 23.502 4.11.2.4.1 step 13, 4.11.4.2). It is for a request whose Indication
// has HI set, and its error has the rejection as Reply. The ID is in the UE's PCO or extended
// PCO, or in an ePDG's APCO.
func (f SMF) HandoverAttachSession(request *gtpv2.CreateSessionRequest) (mapping.SessionID, error) {
	s := step{message: "CreateSessionRequest"}
	if !s.arrived(request != nil) {
		return 0, s.unanswered()
	}
	id := s.sessionIn(request)
	if s.failed() {
		return 0, s.refuseAttach(request)
	}
	return id, nil
}

// sessionIn is content with one IE that has the ID, whatever is wrong with the others.
func (s *step) sessionIn(request *gtpv2.CreateSessionRequest) mapping.SessionID {
	s.need(conditional("Indication.HI", gtpv2.IETypeIndication, 0), valueOf(request.Indication).HI)
	pco := conditional("PCO", gtpv2.IETypePCO, 0)
	unreadable := s.part()
	present := false
	for _, ie := range []struct {
		at     place
		octets []byte
	}{
		{conditional("EPCO", gtpv2.IETypeEPCO, 0), request.EPCO},
		{pco, request.PCO},
		{conditional("APCO", gtpv2.IETypeAPCO, 0), request.APCO},
	} {
		if ie.octets == nil {
			continue
		}
		present = true
		var options nas.UplinkPCO
		unreadable.check(ie.at, options.UnmarshalBinary(ie.octets))
		if options.PDUSessionID != 0 {
			return options.PDUSessionID
		}
	}
	s.need(pco, present)
	s.failAs(&unreadable)
	s.refuse("PCO", codec.ErrMissing, failureInTarget, gtpv2.CauseContextNotFound, "no PDU session ID")
	return 0
}

func (s *step) refuseAttach(request *gtpv2.CreateSessionRequest) *Error {
	reply := &gtpv2.CreateSessionResponse{Header: answer(request.Header, request.SenderFTEID.TEID)}
	return s.toPeer(reply, &reply.Cause)
}

// HandoverAttachResponse accepts the request of an SGW or ePDG for the session that
// HandoverAttachSession named, with the addresses and the QoS that it has (TS 23.502 4.11.2.2
// step 13, 4.11.4.2). uplink is the UPF's endpoint for the default bearer. Add the PCO for
// the UE, and reject a session of a LADN beforehand.
//
// For an SGW the session stays in 5GS until HandoverAttachComplete, and Release calls the
// move off. For an ePDG it has then moved, as HandoverAttachComplete describes.
func (f SMF) HandoverAttachResponse(sm *SMFContext, request *gtpv2.CreateSessionRequest, uplink ident.TunnelEndpoint) (*gtpv2.CreateSessionResponse, error) {
	s := step{message: "CreateSessionRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	epdg := request.SenderFTEID.InterfaceType == gtpv2.InterfaceS2bEPDGControl
	r := sm.readHandoverAttach(&s, request, epdg)
	r.Idle.Uplink = s.reachable(own("uplink"), uplink)
	if sm.requiresIntegrity() && !epdg && !valueOf(request.Indication).UPIPSI {
		s.refuse("Indication", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "no UPIPSI, and the session requires user plane integrity protection")
	}
	sm.checkAPNRestriction(&s, valueOf(request.MaximumAPNRestriction))
	bearers := f.defaultBearerOnly(&s, sm, r.Admitted.First())
	response := f.attachResponse(&s, sm, request, &bearers)
	if !s.failed() {
		sm.addAnchor(&s, response, uplink, epdg)
	}
	s.checkEncodes(own("SMFContext"), response)
	if s.failed() {
		s.spare(&sm.Relocation)
		return nil, s.refuseAttach(request)
	}
	sm.Relocation = r
	if epdg {
		sm.attach(bearers)
		sm.EPDG = true
	}
	return response, nil
}

// readHandoverAttach returns the state to keep, but for the uplink.
func (sm *SMFContext) readHandoverAttach(s *step, request *gtpv2.CreateSessionRequest, epdg bool) Relocation {
	id := s.sessionIn(request)
	if id != sm.ID || !sameNetwork(request.APN, sm.DNN) {
		s.refuse("APN", ErrUnexpected, failureInTarget, gtpv2.CauseContextNotFound, "session %d of %q, but the context is of %d of %q", id, request.APN, sm.ID, sm.DNN)
	}
	sm.expectNoHandover(s)
	r := Relocation{Procedure: TransferOut, State: Started}
	r.Peer = s.endpoint(mandatory("SenderFTEID", gtpv2.IETypeFTEID, 0), &request.SenderFTEID)
	if !s.need(mandatory("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0) {
		return r
	}
	b := &request.BearerContexts[0]
	s.checkNewEBI(bearerEBI(), b.EBI, 0)
	add(&r.Admitted, b.EBI)
	if epdg {
		r.Idle.Downlink = s.endpoint(bearerFTEID("S2bUEPDGFTEID", 5), b.S2bUEPDGFTEID)
	} else {
		r.Idle.Downlink = s.endpoint(bearerFTEID("S5USGWFTEID", 2), b.S5USGWFTEID)
	}
	return r
}

// checkAPNRestriction refuses a session that may not stand beside the UE's other connections,
// unless it is an emergency call (TS 23.401 5.3.2.1 steps 12 and 13).
func (sm *SMFContext) checkAPNRestriction(s *step, maximum gtpv2.APNRestriction) {
	if sm.APNRestriction == gtpv2.APNRestrictionNone || sameNetwork(sm.DNN, wellKnownEmergency) {
		return
	}
	// The pairs that TS 29.274 table 8.57-1 allows are those that add up to 4 or less.
	const largestSum = 4
	if int(maximum)+int(sm.APNRestriction) > largestSum {
		s.refuse("MaximumAPNRestriction", ErrNotTransferable, failureInTarget, gtpv2.CauseAPNRestrictionIncompatible, "%v, but the session's is %v", maximum, sm.APNRestriction)
	}
}

// defaultBearerOnly returns a table with one bearer, which has the flows that need none of
// their own.
func (f SMF) defaultBearerOnly(s *step, sm *SMFContext, ebi mapping.EBI) mapping.BearerTable {
	if s.failed() {
		return mapping.BearerTable{}
	}
	// What the MME can take is in its request, and is checked apart.
	policy := f.Policy
	policy.IPOnly = false
	var assigned mapping.BearerTable
	_, _, err := policy.AssignEBIs(&assigned, sm.Session)
	s.checkTransferable(err)
	bearer, _ := assigned.DefaultBearer(sm.ID)
	bearer.EBI = ebi
	table, err := mapping.NewBearerTable(bearer)
	s.check(own("SMFContext.Session"), err)
	return table
}

// checkTransferable tells a session that EPS cannot have, as for its SSC mode, from a
// context that is faulty.
func (s *step) checkTransferable(err error) {
	if errors.Is(err, mapping.ErrUnmappable) {
		s.refuse("", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "%s", fault.From(err).Detail)
	}
	s.check(own("SMFContext.Session"), err)
}

// attachResponse fills in what is the same on S5/S8 and S2b (TS 29.274 table 7.2.2-1).
func (f SMF) attachResponse(s *step, sm *SMFContext, request *gtpv2.CreateSessionRequest, bearers *mapping.BearerTable) *gtpv2.CreateSessionResponse {
	asked := cmp.Or(valueOf(request.PAA).Type, valueOf(request.PDNType))
	s.need(conditional("PAA", gtpv2.IETypePAA, 0), asked != 0)
	policy := f.Policy
	policy.IPOnly = false
	policy.EthernetPDN = asked == gtpv2.PDNTypeEthernet
	connection, _, err := policy.SessionToEPS(bearers, sm.Session)
	s.checkTransferable(err)
	if s.failed() {
		return nil
	}

	ambr, err := mapping.AMBRToGTPv2(connection.AMBR)
	s.check(own("SMFContext.AMBR"), err)
	qos, err := mapping.BearerQoSToGTPv2(connection.Bearers[0].QoS)
	s.check(own("SMFContext.Flows"), err)
	response := &gtpv2.CreateSessionResponse{
		Header:  answer(request.Header, request.SenderFTEID.TEID),
		Cause:   gtpv2.Cause{Value: s.causeForType(asked, connection.Type)},
		PAA:     sm.addresses(s, connection.Type),
		APNAMBR: &ambr,
		BearerContexts: []gtpv2.CreateSessionResponseBearerContext{{
			EBI:        gtpv2.EBI(connection.LinkedEBI),
			Cause:      accepted(),
			BearerQoS:  &qos,
			ChargingID: sm.ChargingID,
		}},
	}
	if sm.Security != nil && valueOf(request.Indication).UPIPSI {
		response.UPSecurityPolicy = new(upSecurityPolicyOf(sm.Security))
	}
	return response
}

// causeForType accepts a request for both families where the session has one. Any other
// difference would cost the UE an address.
func (s *step) causeForType(asked, has gtpv2.PDNType) gtpv2.CauseValue {
	if asked == gtpv2.PDNTypeIPv4v6 && (has == gtpv2.PDNTypeIPv4 || has == gtpv2.PDNTypeIPv6) {
		return gtpv2.CauseNewPDNTypeNetworkPreference
	}
	if asked != has {
		s.refuse("PAA", ErrNotTransferable, failureInTarget, gtpv2.CausePreferredPDNTypeNotSupported, "%v, but the session is %v", asked, has)
	}
	return gtpv2.CauseRequestAccepted
}

func (sm *SMFContext) addresses(s *step, t gtpv2.PDNType) *gtpv2.PAA {
	const prefixLength = 64 // TS 29.274 8.14
	var c PDNConnection
	sm.addAddresses(s, &c, t)
	paa := &gtpv2.PAA{Type: t, IPv4: valueOf(c.IPv4Address).Addr}
	if c.IPv6Address != nil {
		paa.IPv6 = netip.PrefixFrom(c.IPv6Address.Addr, prefixLength)
	}
	return paa
}

// addAnchor adds what differs between S5/S8 and S2b.
func (sm *SMFContext) addAnchor(s *step, response *gtpv2.CreateSessionResponse, uplink ident.TunnelEndpoint, epdg bool) {
	bearer := &response.BearerContexts[0]
	if epdg {
		response.PGWFTEID = new(s.ownFTEID("SMFContext.PGW", gtpv2.InterfaceS2bPGWControl, sm.PGW))
		bearer.S2bUPGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS2bPGWUser, uplink))
		return
	}
	response.PGWFTEID = new(s.ownFTEID("SMFContext.PGW", gtpv2.InterfaceS5S8PGWControl, sm.PGW))
	response.APNRestriction = new(sm.APNRestriction)
	bearer.S5UPGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8PGWUser, uplink))
}

// HandoverAttachComplete answers the Modify Bearer Request by which the SGW says that the
// UE has its bearer, and moves the session to EPS (TS 23.502 4.11.2.4.1 step 23a). No Release
// is needed. A copy of the request is ErrUnexpected, and its Reply accepts again.
//
// The caller then points the session's FARs at BearerDownlinks, creates a dedicated bearer for
// each flow that is not in Bearers, and releases the session in 5GS without telling the UE
// (4.11.2.2 step 14).
func (f SMF) HandoverAttachComplete(sm *SMFContext, request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	s := step{message: "ModifyBearerRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	r := &sm.Relocation
	response := &gtpv2.ModifyBearerResponse{Header: answer(request.Header, 0), Cause: accepted()}
	s.expectTEID(request.Header, sm.PGW)
	// A rejection of the copy would have the SGW drop the connection that has just moved.
	repeated := !s.failed() && r.Procedure == "" && sm.SGW.IsValid() && !sm.EPDG
	s.expect(r, TransferOut, Started)
	if repeated {
		response.TEID = sm.SGW.TEID
		return nil, &Error{Fault: s.fault, Reply: response, Cause: response.Cause}
	}
	if !s.failed() {
		response.TEID = r.Peer.TEID
	}
	s.need(conditional("Indication.HI", gtpv2.IETypeIndication, 0), valueOf(request.Indication).HI)
	// The request's bearer contexts are to be ignored (TS 29.274 table 7.2.7-1).
	bearers := f.defaultBearerOnly(&s, sm, r.Admitted.First())
	if s.failed() {
		return nil, s.toPeer(response, &response.Cause)
	}
	sm.attach(bearers)
	sm.EPDG = false
	return response, nil
}

// attach ends a move that the Relocation has prepared.
func (sm *SMFContext) attach(bearers mapping.BearerTable) {
	r := sm.Relocation
	ebi := r.Admitted.First()
	sm.Relocation = Relocation{}
	sm.Bearers = bearers
	sm.SGW = r.Peer
	sm.BearerUplinks = map[mapping.EBI]ident.TunnelEndpoint{ebi: r.Idle.Uplink}
	sm.BearerDownlinks = map[mapping.EBI]ident.TunnelEndpoint{ebi: r.Idle.Downlink}
	sm.Downlink = ident.TunnelEndpoint{}
}

func upSecurityPolicyOf(security *ngap.SecurityIndication) gtpv2.UPSecurityPolicy {
	switch security.IntegrityProtectionIndication {
	case ngap.IntegrityProtectionIndicationRequired:
		return gtpv2.UPSecurityPolicyRequired
	case ngap.IntegrityProtectionIndicationPreferred:
		return gtpv2.UPSecurityPolicyPreferred
	}
	return gtpv2.UPSecurityPolicyNotNeeded
}
