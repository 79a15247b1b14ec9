package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/pfcp"
)

// This file has each node's part in a move to EPS without N26 (TS 23.502 4.11.2.2). Those of
// the MME and the SGW are mostly an ordinary PDN connectivity request, which the library lacks.

// The EBIs of an MME that supports eight bearers.
const firstEBI, lastEBI = 5, 12

func (e *mme) takeSessionsWithoutN26() {
	e.release()
	e.inTurn(&e.amf.turn, e.amf.endEarlierMove)
	e.inTurn(&e.smf.turn, e.revokeBearers)
	e.ue = e.newContext()
	sessions := e.registerWithoutN26(&e.ue.Subscriber)
	e.whileMoving(func() {
		var moved []*smfSession
		for _, id := range sessions {
			if sm := e.smf.byID(id); e.connect(sm) {
				moved = append(moved, sm)
			}
		}
		e.inTurn(&e.sgw.turn, func() {}) // it may still have the copy of a request that names one bearer
		e.inTurn(&e.smf.turn, func() {
			for _, sm := range moved {
				e.addDedicatedBearers(sm)
			}
		})
		e.forgetAt(AMF)
	})
}

// revokeBearers leaves the sessions as they are in a network without N26, which assigns no EBIs.
func (w *World) revokeBearers() {
	w.amf.ue.Bearers = mapping.BearerTable{}
	for _, sm := range w.smf.sessions {
		w.smf.endEarlierMove(sm)
		sm.Bearers = mapping.BearerTable{}
		sm.BearerUplinks = nil
		w.smf.updateRules(sm, w.smf.atOnce, false)
	}
}

// connect serves the UE's PDN Connectivity Request for a session, and reports whether it moved.
func (e *mme) connect(sm *smfSession) bool {
	ebi := mapping.EBI(firstEBI)
	for e.bearers().Has(ebi) {
		ebi++
	}
	if ebi > lastEBI {
		return false
	}
	tai, _ := enbID.TAI()
	request, err := e.MME.HandoverAttachRequest(&e.ue, n26.HandoverAttach{
		APN:     sm.DNN,
		Type:    must(e.MME.Policy.SessionTypeToEPS(sm.Type)),
		Options: nas.UplinkPCO{PDUSessionID: sm.ID},
		PGW:     e.Plan[SMF].Primary(),
		EBI:     ebi,
		// The subscription's QoS gives way to the session's.
		QoS:  mapping.BearerQoS{QCI: 9, ARP: mapping.ARP{Priority: 15, Preemptable: true}},
		AMBR: mapping.BitRates{Uplink: mapping.Mbps, Downlink: mapping.Mbps},
		TAI:  tai,
		ECGI: gtpv2.ECGI{PLMN: plmn, ECI: eutranCell},
	})
	if !e.ok(err) {
		return false
	}
	response := e.createSessions([]*gtpv2.CreateSessionRequest{request})[0]
	if response == nil || !response.Cause.Value.IsAcceptance() {
		return false
	}
	if response.PAA.IPv4 != sm.IPv4 || response.PAA.IPv6.Addr() != sm.IPv6 {
		e.fail("session %d comes to EPS with the addresses %v", sm.ID, response.PAA)
	}
	connection := connectionOf(request, response)
	connection.PGWNodeName = &sm.PGWName // as the HSS has it
	e.ue.PDNConnections = append(slices.Clip(e.ue.PDNConnections), connection)
	e.connectBearer(connection.BearerContexts[0])

	toSGW := gtpv2.Header{TEID: e.ue.SGW.TEID}
	enb := gtpv2.NewFTEID(gtpv2.InterfaceS1UENB, e.enb.serving.erab(ebi).downlink)
	modified := ask[*gtpv2.ModifyBearerResponse](e.link, SGW, &gtpv2.ModifyBearerRequest{
		Header:         toSGW,
		RATType:        new(gtpv2.RATTypeEUTRAN),
		Indication:     &gtpv2.Indication{HI: true},
		BearerContexts: []gtpv2.ModifyBearerRequestBearerContext{{EBI: gtpv2.EBI(ebi), S1UENodeBFTEID: &enb}},
	})
	if modified != nil && modified.Cause.Value.IsAcceptance() {
		return true
	}
	e.dropBearers(mapping.EBIs(ebi))
	e.enb.serving.erabs = without(e.enb.serving.erabs, func(b *erab) bool { return b.id == ebi })
	e.insist(SGW, &gtpv2.DeleteSessionRequest{Header: toSGW, LinkedEBI: &connection.LinkedEBI, Indication: &gtpv2.Indication{OI: true}})
	return false
}

func connectionOf(request *gtpv2.CreateSessionRequest, response *gtpv2.CreateSessionResponse) n26.PDNConnection {
	created := response.BearerContexts[0]
	c := n26.PDNConnection{
		APN:       request.APN,
		LinkedEBI: created.EBI,
		PGWFTEID:  *response.PGWFTEID,
		APNAMBR:   *response.APNAMBR,
		BearerContexts: []gtpv2.ForwardRelocationRequestBearerContext{
			{EBI: created.EBI, SGWFTEID: *created.S1USGWFTEID, PGWFTEID: created.S5UPGWFTEID, BearerQoS: *created.BearerQoS},
		},
	}
	paa := response.PAA
	if paa.IPv4.IsValid() {
		c.IPv4Address = &gtpv2.IPAddress{Addr: paa.IPv4}
	}
	if paa.IPv6.IsValid() {
		c.IPv6Address = &gtpv2.IPAddress{Addr: paa.IPv6.Addr()}
	}
	if c.IPv4Address == nil && c.IPv6Address == nil {
		c.PDNType = &paa.Type
	}
	return c
}

// addDedicatedBearers stands in for the bearer procedures that follow, and tells the UE of the
// whole connection.
func (e *mme) addDedicatedBearers(sm *smfSession) {
	linked := bearersOf(&sm.Bearers)
	sm.dropFlows(e.assignBearers(sm))
	e.smf.updateRules(sm, e.smf.atOnce, false)
	e.extendInEPS(sm, bearersOf(&sm.Bearers)&^linked)

	target := n26.Capabilities{NonIP: true, Ethernet: e.MME.Policy.EthernetPDN}
	whole, err := e.SMF.PDNConnection(&sm.SMFContext, n26.RetrieveRequest{Session: sm.ID, Target: target})
	e.ok(err)
	for _, c := range e.ue.PDNConnections {
		for _, b := range whole.BearerContexts {
			if b.EBI == c.LinkedEBI {
				c.BearerContexts[0].TFT = b.TFT
			}
		}
	}
	if ies, err := e.describe(&sm.SMFContext, flowsOf(&sm.SMFContext), bearersOf(&sm.Bearers)); e.ok(err) {
		e.ok(e.UE.Update(uint8(sm.ID), ies))
	}
	e.amf.dropSession(sm.ID) // as the SMF's status notification has it
}

// openConnection relays the request for a PDN connection that the SGW does not have yet.
func (g *sgw) openConnection(request *gtpv2.CreateSessionRequest) *gtpv2.CreateSessionResponse {
	if request.TEID == 0 {
		g.ue = n26.SGWContext{S11: g.nextTunnel(control), MME: request.SenderFTEID.Endpoint()}
		g.ue.IMSI = *request.IMSI
		g.ue.ServingNetwork = *request.ServingNetwork
		g.ue.TimeZone = request.UETimeZone
	}
	asked := request.BearerContexts[0]
	bearer := n26.SGWBearer{EBI: mapping.EBI(asked.EBI), S1U: g.nextTunnel(access), S5U: g.nextTunnel(core)}
	session := n26.SGWSession{LinkedEBI: bearer.EBI, S5: g.nextTunnel(control)}
	asked.S5USGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWUser, bearer.S5U))
	toPGW := *request
	toPGW.Header = gtpv2.Header{}
	toPGW.SenderFTEID = gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWControl, session.S5)
	toPGW.PGWFTEID = nil
	toPGW.BearerContexts = []gtpv2.CreateSessionRequestBearerContext{asked}

	response := ask[*gtpv2.CreateSessionResponse](g.link, SMF, &toPGW)
	if response == nil {
		response = &gtpv2.CreateSessionResponse{Cause: gtpv2.Cause{Value: gtpv2.CauseRemotePeerNotResponding}}
	}
	toMME := *response
	toMME.Header = gtpv2.Header{TEID: g.ue.MME.TEID, SequenceNumber: request.SequenceNumber}
	if !response.Cause.Value.IsAcceptance() {
		return &toMME
	}
	created := response.BearerContexts[0]
	bearer.PGW = created.S5UPGWFTEID.Endpoint()
	session.PGW = response.PGWFTEID.Endpoint()
	session.Bearers = []n26.SGWBearer{bearer}
	g.dropBearers(mapping.EBIs(bearer.EBI))
	g.ue.Sessions = append(g.ue.Sessions, session)

	created.S1USGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, bearer.S1U))
	created.ChargingID = nil
	toMME.BearerContexts = []gtpv2.CreateSessionResponseBearerContext{created}
	toMME.SenderFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, g.ue.S11))
	return &toMME
}

// acceptAttach gets the UPF's tunnel for the default bearer, and accepts the SGW's request.
func (s *smf) acceptAttach(request *gtpv2.CreateSessionRequest) (*gtpv2.CreateSessionResponse, error) {
	id, err := s.SMF.HandoverAttachSession(request)
	if err != nil {
		return nil, err
	}
	sm := s.byID(id)
	ebi := request.BearerContexts[0].EBI
	rules := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: sm.SEID}}
	s.createRules(rules, sm, int(ebi), sm.Downlink)
	created := s.install(rules)
	if created == nil || created.Cause != pfcp.CauseRequestAccepted {
		header := gtpv2.Header{TEID: request.SenderFTEID.TEID, SequenceNumber: request.SequenceNumber}
		return &gtpv2.CreateSessionResponse{Header: header, Cause: gtpv2.Cause{Value: gtpv2.CauseNoResourcesAvailable}}, nil
	}
	sm.rules[ebi] = true
	return s.SMF.HandoverAttachResponse(&sm.SMFContext, request, created.CreatedPDRs[0].LocalFTEID.Endpoint())
}

func (s *smf) completeAttach(sm *smfSession, request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	response, err := s.SMF.HandoverAttachComplete(&sm.SMFContext, request)
	if err == nil {
		s.updateRules(sm, s.overN4, false)
	}
	return response, err
}
