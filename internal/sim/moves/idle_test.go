package moves_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

func TestScenarioIdleToEPS(t *testing.T) {
	n := in5GS(t)
	n.amf.ReturnPreferred = true
	n.complete(n.idle).nothingHeld()
	request := only[*gtpv2.ContextRequest](n)
	equal(t, "GUTI", request.GUTI.String(), "guti-999123cafe55c0ffee01")
	equal(t, "request's kind", request.CompleteTAURequestMessage.Type, gtpv2.CompleteRequestTAU)

	response := only[*gtpv2.ContextResponse](n)
	eps := response.MMContext.EPS
	equal(t, "header", response.Header, gtpv2.Header{TEID: 0x200, SequenceNumber: 0x1d1e})
	equal(t, "KASME'", hexOf(eps.KASME[:]), "7d24856064a7e3770d4677a5d10eda288123ee6b3fd4ddf2ba6a589c10aab3f4")
	equal(t, "what an AMF leaves out", []bool{eps.NextHop == nil, eps.UE.UsedAMBR == nil, response.SGWFTEID == nil}, []bool{true, true, true})
	equal(t, "old RAT", *response.RATType, gtpv2.RATTypeNR)
	equal(t, "acknowledgement", only[*gtpv2.ContextAcknowledge](n), &gtpv2.ContextAcknowledge{
		Header: gtpv2.Header{TEID: 0x100, SequenceNumber: 0x1d1e}, Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}, Indication: &gtpv2.Indication{SGWCI: true},
	})
	equal(t, "OI", every[*gtpv2.CreateSessionRequest](n)[0].Indication.OI, true)
	equal(t, "count kept against a replay", n.AMF.Security.UplinkCount, 12)
	equal(t, "preferred PLMN", n.MME.Restrictions.Last5GSPLMN, homePLMN())
	connections := inEPS(t).MME.PDNConnections
	for i := range connections {
		connections[i].APNRestriction = new(gtpv2.APNRestrictionNone) // from the PGW (TS 29.274 table 7.2.8-1)
	}
	equal(t, "connections", n.MME.PDNConnections, connections)
	equal(t, "anchor's downlink", n.SMF[1].BearerDownlinks, map[mapping.EBI]ident.TunnelEndpoint{5: at(hostSGW, 0x404)})
	equal(t, "release", n.probe.Released, n26.AMFRelease{})
	equal(t, "bearers at the AMF", bearersAtAMF(n), 0)
}

func TestScenarioIdleTo5GS(t *testing.T) {
	n := inEPS(t)
	n.complete(n.idle).nothingHeld()
	request := only[*gtpv2.ContextRequest](n)
	equal(t, "GUTI", *request.GUTI, guti())
	equal(t, "CIoT support", *request.CIoTOptimizationsSupportIndication, gtpv2.CIoTOptimizationsSupportIndication{AWOPDN: true, SGNIPDN: true})
	equal(t, "SGW", only[*gtpv2.ContextResponse](n).SGWFTEID, fteid(11, at(hostSGW, 0x401)))
	equal(t, "KAMF'", keyHex(n.AMF.Security.KAMF), "128eb3daf750c860752df5aaa3d586a7723c2885beaa9100c7e6461351efe195")
	equal(t, "preferred PLMN", n.AMF.Restrictions.LastEPSPLMN, homePLMN())
	equal(t, "bearers", bearersAtAMF(n), mapping.EBIs(5, 6, 7))
	equal(t, "sessions", n.SMF, in5GS(t).SMF)
	equal(t, "deletions", deletions(n), []string{"all at SGW"})
}

func TestIdleTo5GSKeepsANativeContext(t *testing.T) {
	n := inEPS(t)
	n.AMF.Security = security5GS()
	n.complete(n.idle)
	equal(t, "keys", n.AMF.Security, security5GS())
}

func TestIdleUEWithNoSession(t *testing.T) {
	n := in5GS(t, requiresIntegrity(internet()))
	equal(t, "to an MME that needs one", n.fails(n.idle, n26.ErrNotTransferable).Cause.Value, gtpv2.CauseRequestRejected)

	n = in5GS(t, requiresIntegrity(internet()))
	n.alter = altering(func(m *gtpv2.ContextRequest) { m.CIoTOptimizationsSupportIndication.AWOPDN = true })
	n.complete(n.idle)
	equal(t, "released", n.probe.Released.Release, []mapping.SessionID{1})

	n = inEPS(t, internet())
	n.MME.PDNConnections[0].PGWNodeName = nil
	n.complete(n.idle)
	equal(t, "sessions in 5GS", len(n.AMF.Sessions), 0)
	equal(t, "deletions", deletions(n), []string{"connection 5", "at PGW 0x301"})
}

func TestContextRequestIsRefused(t *testing.T) {
	for _, c := range []struct {
		name  string
		alter func(*gtpv2.ContextRequest)
		kind  codec.Kind
		cause gtpv2.CauseValue
	}{
		{"wrong MAC", func(m *gtpv2.ContextRequest) { m.CompleteTAURequestMessage.Message[1] ^= 1 }, security.ErrIntegrity, gtpv2.CauseUserAuthenticationFailed},
		{"no TAU Request", func(m *gtpv2.ContextRequest) { m.CompleteTAURequestMessage = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		{"validated but not named by IMSI", func(m *gtpv2.ContextRequest) {
			m.CompleteTAURequestMessage, m.Indication = nil, &gtpv2.Indication{MSV: true}
		}, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		{"other GUTI", func(m *gtpv2.ContextRequest) { m.GUTI.TMSI++ }, n26.ErrUnexpected, gtpv2.CauseIMSIOrIMEINotKnown},
		{"no identity", func(m *gtpv2.ContextRequest) { m.GUTI = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		{"no sender", func(m *gtpv2.ContextRequest) { m.SenderFTEID = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		{"barred PLMN", func(m *gtpv2.ContextRequest) { m.TargetPLMNID = new(ident.MustParsePLMN("999-70")) }, n26.ErrRestricted, gtpv2.CauseTargetAccessRestricted},
	} {
		t.Run(c.name, func(t *testing.T) {
			toEPS, to5GS := in5GS(t), inEPS(t)
			barred := map[ident.PLMN]mapping.Access{ident.MustParsePLMN("999-70"): mapping.AccessEPC | mapping.Access5GC}
			toEPS.alter, to5GS.alter, toEPS.AMF.Restrictions.Barred, to5GS.MME.Restrictions.Barred = altering(c.alter), altering(c.alter), barred, barred
			for _, err := range []*n26.Error{toEPS.fails(toEPS.idle, c.kind), to5GS.fails(to5GS.idle, c.kind)} {
				reply := err.Reply.(*gtpv2.ContextResponse)
				equal(t, "cause and sequence number", []int{int(reply.Cause.Value), int(reply.SequenceNumber)}, []int{int(c.cause), 0x1d1e})
			}
		})
	}
}

func TestContextRequestOfAnAuthenticatedUE(t *testing.T) {
	n := in5GS(t)
	n.alter = altering(func(m *gtpv2.ContextRequest) {
		m.IMSI, m.GUTI, m.CompleteTAURequestMessage, m.Indication = new(subscriber().IMSI), nil, nil, &gtpv2.Indication{MSV: true}
	})
	equal(t, "bearers", bearersAtMME(n.complete(n.idle)), mapping.EBIs(5, 6, 7))
}

func TestRefusedContextStaysAtTheOldNode(t *testing.T) {
	refuse := altering(func(m *gtpv2.ContextAcknowledge) { m.Cause.Value = gtpv2.CauseUserAuthenticationFailed })
	toEPS, to5GS := in5GS(t), inEPS(t)
	toEPS.alter, to5GS.alter = refuse, refuse
	equal(t, "reply", toEPS.fails(toEPS.idle, n26.ErrRejected).Reply, nil)
	equal(t, "reply", to5GS.fails(to5GS.idle, n26.ErrRejected).Reply, nil)
	toEPS.complete(toEPS.release).nothingHeld()
	to5GS.complete(to5GS.release).nothingHeld()
	equal(t, "bearers", []mapping.EBISet{bearersAtAMF(toEPS), bearersAtMME(to5GS)}, []mapping.EBISet{mapping.EBIs(5, 6, 7), mapping.EBIs(5, 6, 7)})
}

func TestScenarioSRVCC(t *testing.T) {
	n := in5GS(t).withSRVCC()
	n.complete(n.srvcc).nothingHeld()
	request := only[*gtpv2.ForwardRelocationRequest](n)
	equal(t, "KASME_SRVCC", hexOf(request.MMContext.EPS.KASME[:]), "dbac8b48df0c1320c9d726b93749b6cfdd441184451f30fbe4866b19a71f25f5")
	equal(t, "flags", request.Indication, &gtpv2.Indication{SRVCC5G: true})
	equal(t, "target", request.TargetIdentification.RNC, &gtpv2.TargetRNC{PLMN: homePLMN(), LAC: 0x2b, RAC: 0xff, ID: 0x23})
	equal(t, "containers", []*gtpv2.FContainer{request.UTRANTransparentContainer, request.EUTRANTransparentContainer}, []*gtpv2.FContainer{{Type: 1, Data: n.toTarget()}, nil})
	equal(t, "connections", request.PDNConnections, nil)
	equal(t, "numbers", []string{request.STNSR.Digits, string(*request.CMSISDN)}, []string{"15555550199", "15555550100"})
	equal(t, "classmark and codecs", request.AdditionalMMContextForSRVCC, n.AMF.SRVCCCapability)
	equal(t, "command", only[*ngap.HandoverCommand](n), &ngap.HandoverCommand{
		AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID, HandoverType: ngap.HandoverTypeFiveGSToUTRAN,
		NASSecurityParametersFromNGRAN: []byte{7}, TargetToSourceTransparentContainer: []byte(only[*gtpv2.ForwardRelocationResponse](n).UTRANTransparentContainer.Data),
	})
	equal(t, "released", n.probe.Released.Release, []mapping.SessionID{1, 2})
	equal(t, "downlink count", n.AMF.Security.DownlinkCount, 8)

	_, err := n.mme.CreateSessionRequests(&n.MME, request)
	equal(t, "at an ordinary MME", n.check(err).Cause.Value, gtpv2.CauseServiceNotSupported)
}

func TestSRVCCVariants(t *testing.T) {
	n := in5GS(t).withSRVCC()
	n.AMF.STNSR = nil
	equal(t, "without an STN-SR", n.fails(n.srvcc, n26.ErrNotTransferable).NGAPCause, ngapCause(ngap.CauseRadioNetworkHOTargetNotAllowed))
	n.AMF.Sessions[1].Emergency = true
	equal(t, "emergency", only[*gtpv2.ForwardRelocationRequest](n.complete(n.srvcc)).Indication, &gtpv2.Indication{SRVCC5G: true, EMCI: true})

	n = in5GS(t).withSRVCC()
	n.alter = altering(func(m *gtpv2.ForwardRelocationResponse) {
		// 53 is RANAP's "no radio resources available in target cell".
		m.Cause.Value, m.RANAPCause = gtpv2.CauseRelocationFailure, &gtpv2.RANAPCause{Value: 53}
	})
	equal(t, "refused", n.fails(n.srvcc, n26.ErrRejected).NGAPCause, ngapCause(ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
	equal(t, "bearers", bearersAtAMF(n.complete(n.release)), mapping.EBIs(5, 6, 7))
	equal(t, "release", n.probe.Released, n26.AMFRelease{})
}
