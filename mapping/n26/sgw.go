package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// SGW is the configuration of an SGW's steps, which never change it. They cover what a
// move between the systems asks of an SGW, and not the rest of S11.
type SGW struct {
	// NewTunnel gives a fresh endpoint of the SGW on one of S11S4SGWControl,
	// S5S8SGWControl, S1USGW, S5S8SGWUser and SGWUPFDownlinkForwarding. It is called
	// only once a request has been found sound.
	NewTunnel func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error)
}

// SGWContext is one UE at an SGW. It starts empty, and encoding/json stores it whole.
type SGWContext struct {
	IMSI ident.IMSI `json:"imsi,omitzero"`
	MEI  gtpv2.MEI  `json:"mei,omitzero"`
	// S11 is the SGW's own control endpoint for this UE, and MME the MME's.
	S11            ident.TunnelEndpoint `json:"s11,omitzero"`
	MME            ident.TunnelEndpoint `json:"mme,omitzero"`
	ServingNetwork ident.PLMN           `json:"servingNetwork,omitzero"`
	TimeZone       *gtpv2.UETimeZone    `json:"timeZone,omitzero"`
	// RATType is the one to tell the PGW.
	RATType  gtpv2.RATType `json:"ratType,omitzero"`
	Sessions []SGWSession  `json:"sessions,omitzero"`
	// Forwarding relays the tunnels of indirect forwarding. Give it to [gtpu.Table.Set]
	// after a step that creates or deletes them.
	Forwarding []gtpu.Rule `json:"forwarding,omitzero"`
}

// SGWSession is what an SGW knows of a PDN connection.
type SGWSession struct {
	LinkedEBI mapping.EBI `json:"linkedEBI"`
	// S5 is the SGW's own control endpoint for the connection, and PGW the PGW's.
	S5      ident.TunnelEndpoint `json:"s5"`
	PGW     ident.TunnelEndpoint `json:"pgw"`
	Bearers []SGWBearer          `json:"bearers"`
	// Pending says that the PGW has yet to accept this SGW, as until a handover is completed.
	Pending bool `json:"pending,omitzero"`
}

// SGWBearer is a bearer's two paths through an SGW: uplink from S1U to PGW, and
// downlink from S5U to ENB, which is zero while no eNB has the bearer. One that came
// marked for removal has only S5U.
type SGWBearer struct {
	EBI mapping.EBI          `json:"ebi"`
	S1U ident.TunnelEndpoint `json:"s1u,omitzero"`
	PGW ident.TunnelEndpoint `json:"pgw,omitzero"`
	S5U ident.TunnelEndpoint `json:"s5u"`
	ENB ident.TunnelEndpoint `json:"enb,omitzero"`
}

func (g SGW) newTunnel(s *step, on gtpv2.InterfaceType) ident.TunnelEndpoint {
	at := own("SGW.NewTunnel")
	if s.failed() || !s.need(at, g.NewTunnel != nil) {
		return ident.TunnelEndpoint{}
	}
	e, err := g.NewTunnel(on)
	s.check(at, err)
	s.reachable(at, e)
	s.need(at, e.TEID != 0)
	if s.failed() {
		s.cause.Value = gtpv2.CauseNoResourcesAvailable
	}
	return e
}

func (session *SGWSession) bearers() (set mapping.EBISet) {
	for _, b := range session.Bearers {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

func (ue *SGWContext) bearers() (set mapping.EBISet) {
	for i := range ue.Sessions {
		set |= ue.Sessions[i].bearers()
	}
	return set
}

func (ue *SGWContext) expectKnown(s *step, h gtpv2.Header) {
	if !ue.S11.IsValid() || h.TEID != ue.S11.TEID {
		s.refuse("TEID", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "%#x is not this UE's", h.TEID)
	}
}

// answer has a TEID of zero for a UE that is not known (TS 29.274 5.5.2).
func (ue *SGWContext) answer(request gtpv2.Header) gtpv2.Header {
	if request.TEID != ue.S11.TEID {
		return answer(request, 0)
	}
	return answer(request, ue.MME.TEID)
}

// DeleteSessionResponse drops the PDN connection that the request names, or all of them if
// it names none. With OI set, toPGW is the request that releases the connection at its PGW.
// The context's Forwarding goes with the last connection.
func (g SGW) DeleteSessionResponse(ue *SGWContext, request *gtpv2.DeleteSessionRequest) (response *gtpv2.DeleteSessionResponse, toPGW *gtpv2.DeleteSessionRequest, err error) {
	s := step{message: "DeleteSessionRequest"}
	if !s.arrived(request != nil) {
		return nil, nil, s.unanswered()
	}
	ue.expectKnown(&s, request.Header)
	indication := valueOf(request.Indication)
	if indication.OI && indication.SI {
		s.fail(conditional("Indication", gtpv2.IETypeIndication, 0), codec.ErrInvalid, "both OI and SI are set")
	}
	s.need(conditional("LinkedEBI", gtpv2.IETypeEBI, 0), request.LinkedEBI != nil || !indication.OI)
	i := slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return c.LinkedEBI == mapping.EBI(valueOf(request.LinkedEBI)) })
	if request.LinkedEBI != nil && i < 0 {
		s.refuse("LinkedEBI", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "%d is no default bearer of the UE", *request.LinkedEBI)
	}
	response = &gtpv2.DeleteSessionResponse{Header: ue.answer(request.Header), Cause: accepted()}
	if !s.failed() && indication.OI {
		toPGW = deletionAtPGW(&ue.Sessions[i], request)
		s.checkSendable(toPGW)
	}
	if s.failed() {
		return nil, nil, s.toPeer(response, &response.Cause)
	}
	if request.LinkedEBI == nil {
		ue.Sessions = nil
		ue.Forwarding = nil
		return response, nil, nil
	}
	ue.drop(i)
	return response, toPGW, nil
}

// deletionAtPGW has the IEs that table 7.2.9.1-1 of TS 29.274 asks an SGW to forward.
func deletionAtPGW(session *SGWSession, request *gtpv2.DeleteSessionRequest) *gtpv2.DeleteSessionRequest {
	return &gtpv2.DeleteSessionRequest{
		Header:             gtpv2.Header{TEID: session.PGW.TEID},
		Cause:              request.Cause,
		LinkedEBI:          request.LinkedEBI,
		ULI:                request.ULI,
		ULITimestamp:       request.ULITimestamp,
		UETimeZone:         request.UETimeZone,
		PCO:                request.PCO,
		EPCO:               request.EPCO,
		RANNASReleaseCause: request.RANNASReleaseCause,
		MMEOverloadControl: request.MMEOverloadControl,

		SecondaryRATUsageDataReports: usageForPGW(request.SecondaryRATUsageDataReports),
	}
}

// drop makes a new list of sessions, since a copy of the context may share the old one.
func (ue *SGWContext) drop(index int) {
	ue.Sessions = slices.Concat(ue.Sessions[:index], ue.Sessions[index+1:])
	if len(ue.Sessions) == 0 {
		ue.Forwarding = nil
	}
}
