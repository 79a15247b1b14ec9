package moves_test

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A spoilt message has one thing wrong with it. The network checks that the step which
// meets it changes no context.
type spoilt[M codec.Message] struct {
	path  string
	spoil func(M)
	kind  codec.Kind
}

// causeText gives a GTPv2 cause as its number, the offending IE's type and instance, and flags.
func causeText(c gtpv2.Cause) string {
	text := strconv.Itoa(int(c.Value))
	if c.OffendingIE != nil {
		text += fmt.Sprintf(" IE %d/%d", c.OffendingIE.Type, c.OffendingIE.Instance)
	}
	if c.PCE {
		text += " PCE"
	}
	if c.BCE {
		text += " BCE"
	}
	return text
}

func (c spoilt[M]) at(n *network, procedure func()) *n26.Error {
	n.tb.Helper()
	n.alter = altering(c.spoil)
	err := n.fails(procedure, c.kind)
	equal(n.tb, "path", err.Fault.Path, c.path)
	return err
}

func TestFaultyForwardRelocationRequest(t *testing.T) {
	type request = *gtpv2.ForwardRelocationRequest
	// A faulty connection refuses the request only if there is no other.
	alone := func(m request) *n26.PDNConnection {
		m.PDNConnections = m.PDNConnections[1:]
		return &m.PDNConnections[0]
	}
	// 69 is "mandatory IE incorrect", 70 "mandatory IE missing", 103 "conditional IE missing".
	for _, c := range []struct {
		path  string
		spoil func(request)
		kind  codec.Kind
		cause string
	}{
		{"SenderFTEID", func(m request) { m.SenderFTEID.IPv4 = netip.IPv4Unspecified() }, codec.ErrInvalid, "69 IE 87/0"},
		{"IMSI", func(m request) { m.IMSI, m.MMContext.EPS.UE.MEI = nil, "" }, codec.ErrMissing, "103 IE 1/0"},
		{"MMContext", func(m request) { m.MMContext = gtpv2.MMContext{} }, codec.ErrMissing, "70 IE 107/0"},
		{"MMContext", func(m request) { m.MMContext = gtpv2.MMContext{GSMTriplets: &gtpv2.GSMTripletsContext{}} }, mapping.ErrUnmappable, "69 IE 107/0"},
		{"MMContext", func(m request) { m.MMContext.EPS.NextHop = nil }, codec.ErrInvalid, "69 IE 107/0"},
		{"MMContext", func(m request) { m.MMContext.EPS.UE.NetworkCapability = nil }, codec.ErrInvalid, "69 IE 107/0"},
		{"TargetIdentification", func(m request) { m.TargetIdentification = nil }, codec.ErrMissing, "103 IE 121/0"},
		{"TargetIdentification", func(m request) { *m.TargetIdentification = sure(mapping.TargetToGTPv2(targetRNC())) }, codec.ErrInvalid, "81"},
		{"S1APCause", func(m request) { m.S1APCause = nil }, codec.ErrMissing, "103 IE 119/0"},
		{"EUTRANTransparentContainer", func(m request) { m.EUTRANTransparentContainer = nil }, codec.ErrMissing, "103 IE 118/0"},
		{"EUTRANTransparentContainer", func(m request) { m.EUTRANTransparentContainer.Type = gtpv2.ContainerBSS }, codec.ErrInvalid, "69 IE 118/0"},
		{"PDNConnections", func(m request) { m.PDNConnections = nil }, codec.ErrMissing, "103 IE 109/0"},
		{"PDNConnections.APN", func(m request) { alone(m).APN = "" }, codec.ErrMissing, "70 IE 71/0 PCE"},
		{"PDNConnections.APNAMBR", func(m request) { alone(m).Unknown = &gtpv2.Unknown{Missing: []string{"APNAMBR"}} }, codec.ErrMissing, "70 IE 72/0 PCE"},
		{"PDNConnections.IPv4Address", func(m request) { alone(m).IPv4Address = nil }, codec.ErrMissing, "103 IE 74/0 PCE"},
		{"PDNConnections.IPv6Address", func(m request) { alone(m).IPv6Address = address("192.0.2.9") }, codec.ErrInvalid, "69 IE 74/1 PCE"},
		{"PDNConnections.LinkedEBI", func(m request) { alone(m).LinkedEBI = 5 }, codec.ErrInvalid, "69 IE 73/0 PCE"},
		{"PDNConnections.BearerContexts", func(m request) { alone(m).BearerContexts = nil }, codec.ErrMissing, "103 IE 93/0 PCE"},
		{"PDNConnections.BearerContexts.EBI", func(m request) { c := alone(m); c.LinkedEBI, c.BearerContexts[0].EBI = 0, 0 }, codec.ErrInvalid, "69 IE 73/0 PCE BCE"},
		{"PDNConnections.BearerContexts.PGWFTEID", func(m request) { alone(m).BearerContexts[0].PGWFTEID = nil }, codec.ErrMissing, "103 IE 87/1 PCE BCE"},
		{"PDNConnections.BearerContexts.BearerQoS", func(m request) { alone(m).BearerContexts[0].BearerQoS.ARP.PriorityLevel = 0 }, codec.ErrInvalid, "69 IE 80/0 PCE BCE"},
	} {
		t.Run(c.path, func(t *testing.T) {
			s, toEPS, to5GS := spoilt[request]{"ForwardRelocationRequest." + c.path, c.spoil, c.kind}, in5GS(t), inEPS(t)
			for teid, err := range map[uint32]*n26.Error{0x100: s.at(toEPS, toEPS.handover), 0x200: s.at(to5GS, to5GS.handover)} {
				reply := err.Reply.(*gtpv2.ForwardRelocationResponse)
				equal(t, "header", reply.Header, gtpv2.Header{TEID: teid, SequenceNumber: 0x5e9})
				equal(t, "cause", []string{causeText(err.Cause), causeText(reply.Cause)}, []string{c.cause, c.cause})
			}
			equal(t, "target's context", toEPS.MME, arrivingAtMME())
		})
	}
}

func TestFaultyForwardRelocationResponse(t *testing.T) {
	type response = *gtpv2.ForwardRelocationResponse
	for _, c := range []spoilt[response]{
		{"Cause", func(m response) { m.Cause = gtpv2.Cause{} }, codec.ErrMissing},
		{"Cause", func(m response) { m.Cause.Value = gtpv2.CauseRequestAcceptedPartially }, n26.ErrRejected},
		{"SenderFTEID", func(m response) { m.SenderFTEID = nil }, codec.ErrMissing},
		{"EUTRANTransparentContainer", func(m response) { m.EUTRANTransparentContainer.Data = nil }, codec.ErrInvalid},
		{"SetUpBearers", func(m response) { m.SetUpBearers = nil }, codec.ErrMissing},
		{"SetUpBearers", func(m response) { m.SetUpBearers = m.SetUpBearers[2:] }, n26.ErrRejected},
		{"SetUpBearers.EBI", func(m response) { m.SetUpBearers = []n26.BearerSetup{{}} }, codec.ErrMissing},
		{"SetUpBearers.EBI", func(m response) { m.SetUpBearers = []n26.BearerSetup{{EBI: new(gtpv2.EBI(9))}} }, codec.ErrInvalid},
	} {
		t.Run(c.path, func(t *testing.T) {
			c.path = "ForwardRelocationResponse." + c.path
			n := in5GS(t)
			reply := c.at(n, n.handover).Reply.(*ngap.HandoverPreparationFailure)
			equal(t, "cause", reply.Cause, ngapCause(ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem))
			// The source can withdraw, so that the target frees what it holds.
			sure(n.mme.RelocationCancelResponse(&n.atStop.MME, sure(n.amf.RelocationCancelRequest(&n.atStop.AMF, nil))))
			n.complete(n.release).nothingHeld()

			n = inEPS(t)
			equal(t, "cause", c.at(n, n.handover).Reply.(*s1ap.HandoverPreparationFailure).Cause, s1apCause(s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem))
		})
	}
}

func TestFaultyNGAPHandoverRequired(t *testing.T) {
	type required = *ngap.HandoverRequired
	semantic := ngap.Cause{Protocol: new(ngap.CauseProtocolSemanticError)}
	for _, c := range []struct {
		path  string
		spoil func(required)
		kind  codec.Kind
		cause ngap.Cause
	}{
		{"AMFUENGAPID", func(m required) { m.AMFUENGAPID = 1<<32 - 1 }, n26.ErrUnexpected, ngapCause(ngap.CauseRadioNetworkUnknownLocalUENGAPID)},
		{"RANUENGAPID", func(m required) { m.RANUENGAPID++ }, n26.ErrUnexpected, ngapCause(ngap.CauseRadioNetworkInconsistentRemoteUENGAPID)},
		{"HandoverType", func(m required) { m.HandoverType = ngap.HandoverTypeIntra5GS }, codec.ErrInvalid, semantic},
		{"TargetID", func(m required) { m.TargetID = sure(mapping.TargetToNGAP(targetGNB())) }, codec.ErrInvalid, ngapCause(ngap.CauseRadioNetworkUnknownTargetID)},
		{"TargetID", func(m required) { m.Unknown = &ngap.Unknown{Missing: []string{"Cause", "TargetID"}} }, codec.ErrMissing, semantic},
		{"PDUSessionResourceListHORqd", func(m required) { m.PDUSessionResourceListHORqd = ngap.PDUSessionResourceListHORqd{{PDUSessionID: 9}} }, codec.ErrInvalid, ngapCause(ngap.CauseRadioNetworkUnknownPDUSessionID)},
		{"SourceToTargetTransparentContainer", func(m required) { m.SourceToTargetTransparentContainer = make([]byte, 70000) }, codec.ErrLimit, semantic},
	} {
		t.Run(c.path, func(t *testing.T) {
			n := in5GS(t)
			err := spoilt[required]{"HandoverRequired." + c.path, c.spoil, c.kind}.at(n, n.handover)
			equal(t, "cause", err.NGAPCause, c.cause)
			equal(t, "reply is an Error Indication", err.Reply.MessageName() == "ErrorIndication", c.kind == n26.ErrUnexpected)
			equal(t, "no count is used", n.AMF.Security.DownlinkCount, 7)
		})
	}
}

func TestFaultyS1APHandoverRequired(t *testing.T) {
	type required = *s1ap.HandoverRequired
	semantic := s1ap.Cause{Protocol: new(s1ap.CauseProtocolSemanticError)}
	for _, c := range []struct {
		path  string
		spoil func(required)
		kind  codec.Kind
		cause s1ap.Cause
	}{
		{"MMEUES1APID", func(m required) { m.MMEUES1APID++ }, n26.ErrUnexpected, s1apCause(s1ap.CauseRadioNetworkUnknownMMEUES1apID)},
		{"ENBUES1APID", func(m required) { m.ENBUES1APID++ }, n26.ErrUnexpected, s1apCause(s1ap.CauseRadioNetworkUnknownPairUES1apID)},
		{"HandoverType", func(m required) { m.HandoverType = s1ap.HandoverTypeFiveGSToEPS }, codec.ErrInvalid, semantic},
		{"TargetID", func(m required) { m.TargetID = sure(mapping.TargetToS1AP(targetENB())) }, codec.ErrInvalid, s1apCause(s1ap.CauseRadioNetworkUnknownTargetID)},
		{"SourceToTargetTransparentContainer", func(m required) { m.SourceToTargetTransparentContainer = nil }, codec.ErrMissing, semantic},
	} {
		t.Run(c.path, func(t *testing.T) {
			n := inEPS(t)
			err := spoilt[required]{"HandoverRequired." + c.path, c.spoil, c.kind}.at(n, n.handover)
			equal(t, "cause", err.S1APCause, c.cause)
			equal(t, "reply is an Error Indication", err.Reply.MessageName() == "ErrorIndication", c.kind == n26.ErrUnexpected)
		})
	}
}

// The Cause IE has criticality ignore.
func TestHandoverGoesOnWithoutACause(t *testing.T) {
	toEPS, to5GS := in5GS(t), inEPS(t)
	toEPS.alter = altering(func(m *ngap.HandoverRequired) {
		m.Cause, m.Unknown = ngap.Cause{}, &ngap.Unknown{Missing: []string{"Cause"}}
	})
	to5GS.alter = altering(func(m *s1ap.HandoverRequired) {
		m.Cause, m.Unknown = s1ap.Cause{}, &s1ap.Unknown{Missing: []string{"Cause"}}
	})
	equal(t, "to EPS", only[*s1ap.HandoverRequest](toEPS.complete(toEPS.handover)).Cause, s1apCause(s1ap.CauseRadioNetworkResourceOptimisationHandover))
	equal(t, "to 5GS", only[*ngap.HandoverRequest](to5GS.complete(to5GS.handover)).Cause, ngapCause(ngap.CauseRadioNetworkHandoverDesirableForRadioReason))
}

func relocationFails[M codec.Message](t *testing.T, start func(testing.TB, ...n26.SMFContext) *network, run func(*network), message string, cases []spoilt[M]) {
	for _, c := range cases {
		t.Run(message+"."+c.path, func(t *testing.T) {
			n := start(t)
			c.path = message + "." + c.path
			reply := c.at(n, func() { run(n) }).Reply.(*gtpv2.ForwardRelocationResponse)
			equal(t, "cause and sequence number", []string{causeText(reply.Cause), fmt.Sprintf("%#x", reply.SequenceNumber)}, []string{"81", "0x5e9"})
		})
	}
}

func TestFaultsAtTheTargetMME(t *testing.T) {
	type ack = *s1ap.HandoverRequestAcknowledge
	relocationFails(t, in5GS, (*network).handover, "HandoverRequestAcknowledge", []spoilt[ack]{
		{"ENBUES1APID", func(m ack) { m.Unknown = &s1ap.Unknown{Missing: []string{"ENBUES1APID"}} }, codec.ErrMissing},
		{"ERABAdmittedList", func(m ack) { m.ERABAdmittedList = m.ERABAdmittedList[:1]; m.ERABAdmittedList[0].ERABID = 9 }, codec.ErrInvalid},
		{"ERABAdmittedList", func(m ack) { m.ERABAdmittedList = s1ap.ERABAdmittedList{{ERABID: 5}} }, codec.ErrInvalid},
		{"ERABFailedToSetupListHOReqAck", func(m ack) {
			m.ERABFailedToSetupListHOReqAck = []s1ap.ERABFailedToSetupItemHOReqAck{{ERABID: 5}, {ERABID: 6}, {ERABID: 7}}
		}, codec.ErrInvalid},
	})
	type created = *gtpv2.CreateSessionResponse
	relocationFails(t, in5GS, (*network).handover, "CreateSessionResponse", []spoilt[created]{
		{"BearerContexts", func(m created) { m.Cause.Value = gtpv2.CauseNoResourcesAvailable }, n26.ErrRejected},
		{"BearerContexts.EBI", func(m created) { m.BearerContexts[0].EBI = 9 }, codec.ErrInvalid},
		{"BearerContexts.S1USGWFTEID", func(m created) { m.BearerContexts[0].S1USGWFTEID = nil }, codec.ErrMissing},
		{"SenderFTEID", func(m created) { m.SenderFTEID = nil }, codec.ErrMissing},
	})
}

func TestFaultsAtTheTargetAMF(t *testing.T) {
	type ack = *ngap.HandoverRequestAcknowledge
	relocationFails(t, inEPS, (*network).handover, "HandoverRequestAcknowledge", []spoilt[ack]{
		{"RANUENGAPID", func(m ack) { m.Unknown = &ngap.Unknown{Missing: []string{"RANUENGAPID"}} }, codec.ErrMissing},
		{"PDUSessionResourceAdmittedList", func(m ack) {
			m.PDUSessionResourceAdmittedList = ngap.PDUSessionResourceAdmittedList{{PDUSessionID: 9, HandoverRequestAcknowledgeTransfer: []byte{0}}}
		}, codec.ErrInvalid},
		{"PDUSessionResourceFailedToSetupListHOAck", func(m ack) {
			m.PDUSessionResourceFailedToSetupListHOAck = []ngap.PDUSessionResourceFailedToSetupItemHOAck{{PDUSessionID: 1}, {PDUSessionID: 2}}
		}, codec.ErrInvalid},
		{"TargetToSourceTransparentContainer", func(m ack) { m.TargetToSourceTransparentContainer = nil }, codec.ErrMissing},
	})
}

func TestFaultyTransferCostsOnlyItsSession(t *testing.T) {
	type transfer = *ngap.HandoverRequestAcknowledgeTransfer
	for name, spoil := range map[string]func(transfer){
		"unreadable": nil,
		"no address": func(m transfer) {
			m.DLNGUUPTNLInformation = *ngTunnel(ident.NewTunnelEndpoint(1, netip.IPv4Unspecified()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := inEPS(t)
			n.alter = altering(func(m *ngap.HandoverRequestAcknowledge) {
				encoded := &m.PDUSessionResourceAdmittedList[1].HandoverRequestAcknowledgeTransfer
				decoded := sure(encoded.Decode())
				if *encoded = (*encoded)[:3]; spoil != nil {
					spoil(decoded)
					*encoded = sure(decoded.Encode())
				}
			})
			n.complete(n.prepareHandover)
			equal(t, "causes", nsmfCauses(n), []string{"N2_SM_ERROR"})
			equal(t, "command", commandedInEPS(only[*s1ap.HandoverCommand](n))[1:], []string{"release E-RAB 6", "release E-RAB 7"})
		})
	}
}

func TestFaultyContextResponse(t *testing.T) {
	type response = *gtpv2.ContextResponse
	for cause, c := range map[string]spoilt[response]{
		"":             {"Cause", func(m response) { m.Cause.Value = gtpv2.CauseIMSIOrIMEINotKnown }, n26.ErrRejected},
		"103 IE 107/0": {"MMContext", func(m response) { m.MMContext = nil }, codec.ErrMissing},
		"103 IE 87/0":  {"SenderFTEID", func(m response) { m.SenderFTEID = nil }, codec.ErrMissing},
		"103 IE 87/1 PCE BCE": {"PDNConnections.BearerContexts.PGWFTEID", func(m response) {
			m.PDNConnections = m.PDNConnections[:1]
			m.PDNConnections[0].BearerContexts[0].PGWFTEID = nil
		}, codec.ErrMissing},
		"82": {"MMContext", func(m response) {
			m.MMContext.EPS.UE.AccessRestriction.ENA, m.MMContext.EPS.CoreNetworkRestrictions = true, new(gtpv2.CoreNetworkRestricted5GC)
		}, n26.ErrRestricted},
	} {
		t.Run(c.path, func(t *testing.T) {
			c.path = "ContextResponse." + c.path
			toEPS, to5GS := in5GS(t), inEPS(t)
			for _, err := range []*n26.Error{c.at(toEPS, toEPS.idle), c.at(to5GS, to5GS.idle)} {
				got := ""
				if reply, ok := err.Reply.(*gtpv2.ContextAcknowledge); ok {
					got = causeText(reply.Cause)
				}
				equal(t, "cause in the acknowledgement", got, cause)
			}
		})
	}
}

func refusesAtGateway[M codec.Message](t *testing.T, start func(testing.TB, ...n26.SMFContext) *network, run func(*network), cases map[string]spoilt[M]) {
	for cause, c := range cases {
		t.Run(c.path, func(t *testing.T) {
			n := start(t)
			err := c.at(n, func() { run(n) })
			equal(t, "cause", causeText(err.Cause), cause)
			equal(t, "reply", err.Reply.MessageName(), strings.Replace((*new(M)).MessageName(), "Request", "Response", 1))
		})
	}
}

func TestFaultsAtTheSGWAndPGW(t *testing.T) {
	type create = *gtpv2.CreateSessionRequest
	refusesAtGateway(t, in5GS, (*network).handover, map[string]spoilt[create]{
		"64":              {"CreateSessionRequest.TEID", func(m create) { m.TEID = 9 }, n26.ErrUnexpected},
		"68":              {"CreateSessionRequest.PGWFTEID", func(m create) { m.PGWFTEID.TEID = 0 }, n26.ErrNotTransferable},
		"69 IE 73/0":      {"CreateSessionRequest.LinkedEBI", func(m create) { *m.LinkedEBI = 9 }, codec.ErrInvalid},
		"103 IE 87/3 BCE": {"CreateSessionRequest.BearerContexts.S5UPGWFTEID", func(m create) { m.BearerContexts[0].S5UPGWFTEID = nil }, codec.ErrMissing},
	})
	type modify = *gtpv2.ModifyBearerRequest
	refusesAtGateway(t, in5GS, (*network).handover, map[string]spoilt[modify]{
		"64":              {"ModifyBearerRequest.BearerContexts", func(m modify) { m.BearerContexts[0].EBI = 9 }, codec.ErrInvalid},
		"103 IE 87/0 BCE": {"ModifyBearerRequest.BearerContexts.S1UENodeBFTEID", func(m modify) { m.BearerContexts[0].S1UENodeBFTEID = nil }, codec.ErrMissing},
		"103 IE 87/1 BCE": {"ModifyBearerRequest.BearerContexts.S5USGWFTEID", func(m modify) { m.BearerContexts[0].S5USGWFTEID = nil }, codec.ErrMissing},
	})
	type modified = *gtpv2.ModifyBearerResponse
	refusesAtGateway(t, in5GS, (*network).handover, map[string]spoilt[modified]{
		"73": {"ModifyBearerResponse.Cause", func(m modified) { m.Cause.Value = gtpv2.CauseNoResourcesAvailable }, n26.ErrRejected},
	})
	type deletion = *gtpv2.DeleteSessionRequest
	refusesAtGateway(t, inEPS, (*network).handover, map[string]spoilt[deletion]{
		"69 IE 77/0": {"DeleteSessionRequest.Indication", func(m deletion) { m.Indication.OI = true }, codec.ErrInvalid},
	})

	n := in5GS(t)
	n.sgw.NewTunnel = func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		return ident.TunnelEndpoint{}, errors.New("pool is empty")
	}
	err := n.fails(n.handover, codec.ErrInvalid)
	equal(t, "without tunnels", []string{err.Error(), causeText(err.Cause)}, []string{"n26: SGW.NewTunnel: invalid: pool is empty", "73"})
}

func TestCallersOwnFaultsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(*network){
		"AMF.GUAMI":                    func(n *network) { n.amf.GUAMI = ident.GUAMI{} },
		"AMFContext.N26":               func(n *network) { n.AMF.N26 = ident.TunnelEndpoint{} },
		"AMFContext.Security":          func(n *network) { n.AMF.Security.DownlinkCount = 1<<24 - 1 },
		"Subscriber.NetworkCapability": func(n *network) { n.AMF.NetworkCapability = nil },
		"MMEContext.S11":               func(n *network) { n.MME.S11 = ident.TunnelEndpoint{} },
		"MMEContext.N26":               func(n *network) { n.MME.N26 = ident.TunnelEndpoint{} },
	} {
		n := in5GS(t)
		spoil(n)
		if err := n.run(n.handover); err == nil || err.Fault.Path != want || err.Cause.OffendingIE != nil {
			t.Errorf("got %v, want a fault in %s for which no peer is blamed", err, want)
		}
	}
	n := inEPS(t)
	n.amf.MAC = nil
	if err := n.run(n.handover); err == nil || err.Fault.Path != "AMF.MAC" {
		t.Errorf("got %v, want a fault in AMF.MAC", err)
	}
}

func TestMessagesOutOfTurn(t *testing.T) {
	n := in5GS(t)
	n.complete(n.prepareHandover)
	_, err := n.amf.RetrieveRequests(&n.AMF, only[*ngap.HandoverRequired](n))
	equal(t, "second Handover Required", n.check(err).NGAPCause, ngapCause(ngap.CauseRadioNetworkInteractionWithOtherProcedure))
	_, err = n.mme.CreateSessionRequests(&n.MME, only[*gtpv2.ForwardRelocationRequest](n))
	equal(t, "reply to a repeated request", n.check(err).Reply, nil)
	_, err = n.amf.HandoverCommand(&n.AMF, only[*gtpv2.ForwardRelocationResponse](n), nil)
	equal(t, "reply to a repeated response", n.check(err).Reply, nil)
	_, err = n.mme.RelocationCancelResponse(&n.MME, &gtpv2.RelocationCancelRequest{IMSI: new(ident.MustParseIMSI("999123000000002"))})
	equal(t, "another UE's cancellation", n.check(err).Cause.Value, gtpv2.CauseIMSIOrIMEINotKnown)

	n.complete(n.cancel)
	_, err = n.amf.RelocationCancelRequest(&n.AMF, only[*ngap.HandoverCancel](n))
	equal(t, "reply to a second Handover Cancel", n.check(err).Reply.MessageName(), "HandoverCancelAcknowledge")
	_, err = n.amf.ForwardRelocationCompleteAcknowledge(&n.AMF, &gtpv2.ForwardRelocationCompleteNotification{})
	equal(t, "late notification", n.check(err).Cause.Value, gtpv2.CauseContextNotFound)
	_, err = n.mme.ForwardRelocationCompleteNotification(&n.MME, &s1ap.HandoverNotify{MMEUES1APID: n.MME.MMEUES1APID, ENBUES1APID: enbUEID})
	equal(t, "late Handover Notify", n.check(err).S1APCause, s1ap.Cause{Protocol: new(s1ap.CauseProtocolMessageNotCompatibleWithReceiverState)})
	_, err = n.mme.ContextResponse(new(n26.MMEContext), &gtpv2.ContextRequest{GUTI: new(guti()), SenderFTEID: fteid(40, at(hostAMF, 1))})
	equal(t, "unknown UE", n.check(err).Cause.Value, gtpv2.CauseIMSIOrIMEINotKnown)
}

func TestTimeoutIsAnsweredLikeAFault(t *testing.T) {
	n := in5GS(t)
	n.complete(n.askTarget)
	_, err := n.mme.ForwardRelocationResponse(&n.MME, nil, nil)
	equal(t, "silent eNB", n.check(err).Cause.Value, gtpv2.CauseRelocationFailure)
	_, err = n.amf.HandoverCommand(&n.AMF, nil, nil)
	equal(t, "silent MME", n.check(err).Reply.MessageName(), "HandoverPreparationFailure")
	_ = n.run(n.release)
	n.nothingHeld()
}
