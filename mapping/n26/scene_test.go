package n26_test

import (
	"cmp"
	"errors"
	"fmt"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A scene has the nodes and contexts for the test of one step. Its methods give the inputs
// of that step, and take the contexts as far as is needed for them.
type scene struct {
	amf n26.AMF
	mme n26.MME
	smf n26.SMF
	sgw n26.SGW

	atAMF n26.AMFContext
	atMME n26.MMEContext
	atSGW n26.SGWContext
	atSMF map[mapping.SessionID]*n26.SMFContext

	warnings []error
}

// sceneIn5GS has the given sessions, or else the scenario's: EBI 5 for session 1, and 6 and 7
// for session 2.
func sceneIn5GS(sessions ...n26.SMFContext) *scene {
	if len(sessions) == 0 {
		sessions = []n26.SMFContext{internet(), ims()}
	}
	s := &scene{atSMF: map[mapping.SessionID]*n26.SMFContext{}, atMME: arrivingAtMME()}
	warn := func(err error) { s.warnings = append(s.warnings, err) }
	s.amf = n26.AMF{GUAMI: guti5G().GUAMI(), MAC: ue.MAC, Warn: warn}
	s.mme = n26.MME{GUMMEI: guti().GUMMEI(), Warn: warn}
	s.smf = n26.SMF{Warn: warn}
	teid := uint32(0x400)
	s.sgw.NewTunnel = func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		teid++
		return at(hostSGW, teid), nil
	}
	s.atAMF = n26.AMFContext{Subscriber: subscriber(), AMFUENGAPID: 11, RANUENGAPID: 31, N26: at(hostAMF, 0x100), Security: security5GS()}
	for _, sm := range sessions {
		s.establish(sm)
	}
	return s
}

func (s *scene) establish(sm n26.SMFContext) {
	_, _, _ = mapping.Policy{}.AssignEBIs(&s.atAMF.Bearers, sm.Session)
	sm.BearerUplinks = map[mapping.EBI]ident.TunnelEndpoint{}
	for b := range s.atAMF.Bearers.Session(sm.ID) {
		sm.BearerUplinks[b.EBI] = at(hostUPF, 0x550+uint32(b.EBI))
		sure(0, sm.Bearers.Add(b))
	}
	s.atSMF[sm.ID] = &sm
	s.atAMF.Sessions = append(s.atAMF.Sessions, n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted})
}

// sceneInEPS has the same sessions as PDN connections, and an AMF that knows nothing yet.
func sceneInEPS(sessions ...n26.SMFContext) *scene {
	s := sceneIn5GS(sessions...)
	s.atMME.Subscriber = subscriber()
	s.atMME.Security = securityEPS()
	s.atMME.ENBUES1APID = 41
	s.atMME.SGW = at(hostSGW, 0x401)
	s.atMME.PDNConnections = s.retrieved()
	for _, c := range s.atMME.PDNConnections {
		for i := range c.BearerContexts {
			b := &c.BearerContexts[i]
			b.SGWFTEID = gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, at(hostSGW, 0x450+uint32(b.EBI)))
		}
	}
	s.atAMF = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}
	return s
}

func fteidAt(t gtpv2.InterfaceType, host byte, teid uint32) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(t, at(host, teid)))
}

func causeOf(v gtpv2.CauseValue) gtpv2.Cause { return gtpv2.Cause{Value: v} }

// refusal returns the error of a step that must fail with that kind.
func refusal(t *testing.T, err error, kind codec.Kind) *n26.Error {
	t.Helper()
	e, ok := errors.AsType[*n26.Error](err)
	if !ok || !errors.Is(err, kind) {
		t.Fatalf("got error %v, want one of kind %q", err, kind)
	}
	return e
}

// The inputs of a handover to EPS, in their order.

func (s *scene) requiredToEPS() *ngap.HandoverRequired {
	m := &ngap.HandoverRequired{
		AMFUENGAPID: s.atAMF.AMFUENGAPID, RANUENGAPID: s.atAMF.RANUENGAPID, HandoverType: ngap.HandoverTypeFiveGSToEPS,
		Cause: ngapCause(ngap.CauseRadioNetworkTimeCriticalHandover), TargetID: sure(mapping.TargetToNGAP(targetENB())),
		SourceToTargetTransparentContainer: toTarget(),
	}
	for _, session := range s.atAMF.Sessions {
		item := ngap.PDUSessionResourceItemHORqd{PDUSessionID: ngap.PDUSessionID(session.ID), HandoverRequiredTransfer: []byte{0}}
		m.PDUSessionResourceListHORqd = append(m.PDUSessionResourceListHORqd, item)
	}
	return m
}

func (s *scene) retrieved() (connections []n26.PDNConnection) {
	for _, r := range sure(s.amf.RetrieveRequests(&s.atAMF, s.requiredToEPS())) {
		connections = append(connections, sure(s.smf.PDNConnection(s.atSMF[r.Session], r)))
	}
	return connections
}

func (s *scene) requestToEPS() *gtpv2.ForwardRelocationRequest {
	return sure(s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), s.retrieved()))
}

func (s *scene) createdAtSGW(request *gtpv2.ForwardRelocationRequest) (responses []*gtpv2.CreateSessionResponse) {
	for _, r := range sure(s.mme.CreateSessionRequests(&s.atMME, request)) {
		r.TEID = s.atSGW.S11.TEID
		response, _, err := s.sgw.CreateSessionResponse(&s.atSGW, r)
		responses = append(responses, sure(response, err))
	}
	return responses
}

func (s *scene) askedENB() *s1ap.HandoverRequest {
	request := s.requestToEPS()
	return sure(s.mme.HandoverRequest(&s.atMME, request, s.createdAtSGW(request)))
}

// admittedByENB has a forwarding tunnel for each E-RAB, whose TEID is 0xf00 plus its ID.
func admittedByENB(erabs ...s1ap.ERABID) *s1ap.HandoverRequestAcknowledge {
	m := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: 21, ENBUES1APID: 41, TargetToSourceTransparentContainer: toSource()}
	for _, id := range erabs {
		address, teid := s1Tunnel(at(hostENB, 0xd00+uint32(id)))
		item := s1ap.ERABAdmittedItem{ERABID: id, TransportLayerAddress: *address, GTPTEID: *teid}
		item.DLTransportLayerAddress, item.DLGTPTEID = s1Tunnel(at(hostENB, 0xf00+uint32(id)))
		m.ERABAdmittedList = append(m.ERABAdmittedList, item)
	}
	return m
}

// tunnelsAtSGW has the tunnel 0xa00 plus the EBI for each bearer, in instance 0.
func tunnelsAtSGW(bearers ...gtpv2.EBI) *gtpv2.CreateIndirectDataForwardingTunnelResponse {
	m := &gtpv2.CreateIndirectDataForwardingTunnelResponse{Cause: causeOf(gtpv2.CauseRequestAccepted)}
	for _, ebi := range bearers {
		m.BearerContexts = append(m.BearerContexts, gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext{
			EBI: ebi, Cause: m.Cause, S1USGWDownlinkFTEID: fteidAt(gtpv2.InterfaceSGWUPFDownlinkForwarding, hostSGW, 0xa00+uint32(ebi)),
		})
	}
	return m
}

// acceptance is a target's, with the gateway's tunnel 0xb00 plus the EBI for each bearer.
func acceptance(bearers ...gtpv2.EBI) *gtpv2.ForwardRelocationResponse {
	m := &gtpv2.ForwardRelocationResponse{
		Cause:                      causeOf(gtpv2.CauseRequestAccepted),
		SenderFTEID:                fteidAt(gtpv2.InterfaceS10N26MME, hostMME, 0x200),
		EUTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerEUTRAN, Data: toSource()},
	}
	for _, ebi := range bearers {
		tunnel := fteidAt(gtpv2.InterfaceSGWUPFDownlinkForwarding, hostSGW, 0xb00+uint32(ebi))
		m.SetUpBearers = append(m.SetUpBearers, n26.BearerSetup{EBI: new(ebi), SGWDownlinkFTEID: tunnel})
	}
	return m
}

// forwardedTo gives the TEID that each bearer of a response is forwarded to, or zero.
func forwardedTo(bearers []n26.BearerSetup) map[gtpv2.EBI]uint32 {
	teids := map[gtpv2.EBI]uint32{}
	for _, b := range bearers {
		teids[*b.EBI] = cmp.Or(b.SGWDownlinkFTEID, b.ENodeBDownlinkFTEID, new(gtpv2.FTEID)).TEID
	}
	return teids
}

// arrivedInEPS completes a handover at the MME, with the E-RABs that the eNB admits.
func (s *scene) arrivedInEPS(erabs ...s1ap.ERABID) *s1ap.HandoverNotify {
	s.askedENB()
	sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(erabs...), nil))
	notify := &s1ap.HandoverNotify{MMEUES1APID: 21, ENBUES1APID: 41}
	sure(s.mme.ForwardRelocationCompleteNotification(&s.atMME, notify))
	return notify
}

// The inputs of a handover to 5GS.

func (s *scene) requiredTo5GS() *s1ap.HandoverRequired {
	return &s1ap.HandoverRequired{
		MMEUES1APID: 21, ENBUES1APID: 41, HandoverType: s1ap.HandoverTypeEPSTo5GS,
		Cause: s1apCause(s1ap.CauseRadioNetworkTimeCriticalHandover), TargetID: sure(mapping.TargetToS1AP(targetGNB())),
		SourceToTargetTransparentContainer: toTarget(),
	}
}

func (s *scene) requestTo5GS() *gtpv2.ForwardRelocationRequest {
	return sure(s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS()))
}

func (s *scene) createdAtSMFs(request *gtpv2.ForwardRelocationRequest) (created []n26.CreateResponse) {
	for _, r := range sure(s.amf.CreateRequests(&s.atAMF, request)) {
		id := mapping.SessionID(r.PDNConnection.PGWFTEID.TEID - 0x300)
		created = append(created, sure(s.smf.CreateResponse(s.atSMF[id], r)))
	}
	return created
}

func (s *scene) askedGNB() *ngap.HandoverRequest {
	request := s.requestTo5GS()
	return sure(s.amf.HandoverRequest(&s.atAMF, request, s.createdAtSMFs(request)))
}

// setUpByGNB accepts the flows, and their forwarded data.
func setUpByGNB(flows ...ngap.QosFlowIdentifier) *ngap.HandoverRequestAcknowledgeTransfer {
	t := &ngap.HandoverRequestAcknowledgeTransfer{DLNGUUPTNLInformation: *ngTunnel(at(hostGNB, 0xd00)), DLForwardingUPTNLInformation: ngTunnel(at(hostGNB, 0xf00))}
	for _, qfi := range flows {
		item := ngap.QosFlowItemWithDataForwarding{QosFlowIdentifier: qfi, DataForwardingAccepted: new(ngap.DataForwardingAcceptedDataForwardingAccepted)}
		t.QosFlowSetupResponseList = append(t.QosFlowSetupResponseList, item)
	}
	return t
}

func admittedByGNB(sessions ...ngap.PDUSessionID) *ngap.HandoverRequestAcknowledge {
	m := &ngap.HandoverRequestAcknowledge{AMFUENGAPID: 12, RANUENGAPID: 32, TargetToSourceTransparentContainer: toSource()}
	for _, id := range sessions {
		m.PDUSessionResourceAdmittedList = append(m.PDUSessionResourceAdmittedList, ngap.PDUSessionResourceAdmittedItem{PDUSessionID: id})
	}
	return m
}

// installedAtUPF accepts a request, and gives each PDR the tunnel of its own number.
func installedAtUPF(request *pfcp.SessionModificationRequest) *pfcp.SessionModificationResponse {
	m := &pfcp.SessionModificationResponse{Cause: pfcp.CauseRequestAccepted}
	for _, pdr := range request.CreatePDRs {
		m.CreatedPDRs = append(m.CreatedPDRs, pfcp.CreatedPDR{PDRID: pdr.PDRID, LocalFTEID: pfcp.NewFTEID(at(hostUPF, uint32(pdr.PDRID)))})
	}
	return m
}

// arrivedIn5GS completes a handover at the AMF, with the sessions and bearers that are admitted.
func (s *scene) arrivedIn5GS(ack *ngap.HandoverRequestAcknowledge, bearers ...gtpv2.EBI) {
	s.askedGNB()
	sure(s.amf.ForwardRelocationResponse(&s.atAMF, ack, acceptance(bearers...).SetUpBearers))
	sure(s.amf.ForwardRelocationCompleteNotification(&s.atAMF, &ngap.HandoverNotify{AMFUENGAPID: 12, RANUENGAPID: 32}))
}

// leftEPS completes a handover at the source MME.
func (s *scene) leftEPS(admitted ...gtpv2.EBI) *gtpv2.ForwardRelocationCompleteAcknowledge {
	s.requestTo5GS()
	sure(s.mme.HandoverCommand(&s.atMME, acceptance(admitted...), nil))
	return sure(s.mme.ForwardRelocationCompleteAcknowledge(&s.atMME, &gtpv2.ForwardRelocationCompleteNotification{}))
}

func (s *scene) ebisAtAMF() (set mapping.EBISet) {
	for b := range s.atAMF.Bearers.All() {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

func ebisOf(connections []n26.PDNConnection) (set mapping.EBISet) {
	for _, c := range connections {
		for _, b := range c.BearerContexts {
			set |= mapping.EBIs(mapping.EBI(b.EBI))
		}
	}
	return set
}

// deleted describes what a release asks of the SGW.
func deleted(r n26.MMERelease) (got []string) {
	for _, m := range r.Bearers {
		for _, b := range m.BearerContexts {
			got = append(got, fmt.Sprintf("bearer %d", b.EBI))
		}
	}
	for _, m := range r.Sessions {
		text := "all"
		if m.LinkedEBI != nil {
			text = fmt.Sprintf("connection %d", *m.LinkedEBI)
		}
		if m.Indication != nil && m.Indication.OI {
			text += " OI"
		}
		if m.Indication != nil && m.Indication.SI {
			text += " SI"
		}
		got = append(got, text)
	}
	return got
}
