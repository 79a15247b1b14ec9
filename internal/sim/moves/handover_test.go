package moves_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func fteid(t gtpv2.InterfaceType, e ident.TunnelEndpoint) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(t, e))
}

func address(s string) *gtpv2.IPAddress { return &gtpv2.IPAddress{Addr: netip.MustParseAddr(s)} }

func hexOf(b []byte) string { return hex.EncodeToString(b) }

func keyHex(k security.Key) string {
	octets := k.Octets()
	return hexOf(octets[:])
}

// setUp returns where each bearer's forwarded data is to go, by way of a gateway or not.
func setUp(m *gtpv2.ForwardRelocationResponse) map[gtpv2.EBI]string {
	got := map[gtpv2.EBI]string{}
	for _, b := range m.SetUpBearers {
		got[*b.EBI] = ""
		if f := b.SGWDownlinkFTEID; f != nil {
			got[*b.EBI] += fmt.Sprintf("gateway %d %v", f.InterfaceType, f.Endpoint())
		}
		if f := b.ENodeBDownlinkFTEID; f != nil {
			got[*b.EBI] += fmt.Sprintf("RAN %d %v", f.InterfaceType, f.Endpoint())
		}
	}
	return got
}

// commanded describes an NGAP Handover Command, session by session.
func commanded(m *ngap.HandoverCommand) (got []string) {
	for _, item := range m.PDUSessionResourceHandoverList {
		t, line := sure(item.HandoverCommandTransfer.Decode()), fmt.Sprintf("session %d", item.PDUSessionID)
		if t.DLForwardingUPTNLInformation != nil {
			line += fmt.Sprintf(" to %v", sure(mapping.TunnelFromNGAP(*t.DLForwardingUPTNLInformation)))
		}
		for _, erab := range t.DataForwardingResponseERABList {
			line += fmt.Sprintf(" E-RAB %d to %v", erab.ERABID, sure(mapping.TunnelFromNGAP(erab.DLForwardingUPTNLInformation)))
		}
		for _, flow := range t.QosFlowToBeForwardedList {
			line += fmt.Sprintf(" +%d", flow.QosFlowIdentifier)
		}
		for _, flow := range t.QosFlowFailedToSetupList {
			line += fmt.Sprintf(" -%d", flow.QosFlowIdentifier)
		}
		got = append(got, line)
	}
	for _, item := range m.PDUSessionResourceToReleaseListHOCmd {
		sure(item.HandoverPreparationUnsuccessfulTransfer.Decode())
		got = append(got, fmt.Sprintf("release session %d", item.PDUSessionID))
	}
	return got
}

func commandedInEPS(m *s1ap.HandoverCommand) (got []string) {
	for _, item := range m.ERABSubjecttoDataForwardingList {
		got = append(got, fmt.Sprintf("E-RAB %d to %v", item.ERABID, sure(mapping.TunnelFromS1AP(*item.DLTransportLayerAddress, *item.DLGTPTEID))))
	}
	for _, item := range m.ERABtoReleaseListHOCmd {
		got = append(got, fmt.Sprintf("release E-RAB %d", item.ERABID))
	}
	return got
}

func setupTransfers(m *ngap.HandoverRequest) (transfers []*ngap.PDUSessionResourceSetupRequestTransfer) {
	for _, item := range m.PDUSessionResourceSetupListHOReq {
		transfers = append(transfers, sure(item.HandoverRequestTransfer.Decode()))
	}
	return transfers
}

func bearersAtMME(n *network) (set mapping.EBISet) {
	for _, c := range n.MME.PDNConnections {
		for _, b := range c.BearerContexts {
			set |= mapping.EBIs(mapping.EBI(b.EBI))
		}
	}
	return set
}

func bearersAtAMF(n *network) (set mapping.EBISet) {
	for b := range n.AMF.Bearers.All() {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

// nothingHeld checks that no node is left with part of a procedure.
func (n *network) nothingHeld() {
	n.tb.Helper()
	equal(n.tb, "AMF's relocation", n.AMF.Relocation, n26.Relocation{})
	equal(n.tb, "MME's relocation", n.MME.Relocation, n26.Relocation{})
	equal(n.tb, "SGW's forwarding rules", len(n.SGW.Forwarding), 0)
	for i, sm := range n.SMF {
		rules := n.upfRules(ngap.PDUSessionID(i))
		equal(n.tb, "SMF's relocation", sm.Relocation, n26.Relocation{})
		equal(n.tb, "UPF's forwarding rules", len(rules.PDRs)+len(rules.FARs)+len(rules.QERs), 0)
	}
}

func TestScenarioForwardRelocationRequestToEPS(t *testing.T) {
	n := in5GS(t)
	n.complete(n.handover)
	got := only[*gtpv2.ForwardRelocationRequest](n)
	eps := got.MMContext.EPS
	equal(t, "KASME'", hexOf(eps.KASME[:]), "11f08686ced80f89147f9de3023c4696826642484d2a97e9f824b4c4d55444cd")
	equal(t, "NH", hexOf(eps.NextHop.NH[:]), "3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f")
	equal(t, "NCC, KSI and counts", []uint32{uint32(eps.NextHop.NCC), uint32(eps.KSI), eps.UplinkCount, eps.DownlinkCount}, []uint32{2, 2, 12, 8})
	equal(t, "UE parameters", eps.UE, gtpv2.UEParameters{
		SubscribedAMBR: &gtpv2.AMBR{Uplink: 500_000, Downlink: 2_000_000}, NetworkCapability: []byte{0xe0, 0x60}, MEI: "3520990017614823",
	})

	reserved := gtpv2.FTEID{InterfaceType: 1, IPv4: netip.IPv4Unspecified()}
	bearer := func(ebi gtpv2.EBI, qos gtpv2.BearerQoS) gtpv2.ForwardRelocationRequestBearerContext {
		return gtpv2.ForwardRelocationRequestBearerContext{EBI: ebi, SGWFTEID: reserved, PGWFTEID: fteid(5, at(hostUPF, 0x550+uint32(ebi))), BearerQoS: qos}
	}
	ordinary, rate := gtpv2.ARP{PriorityLevel: 9, Preemptable: true}, gtpv2.BitRates{Uplink: 65, Downlink: 65}
	call := bearer(7, gtpv2.BearerQoS{QCI: 1, ARP: gtpv2.ARP{PriorityLevel: 2, MayPreempt: true}, GBR: rate, MBR: rate})
	// TS 24.008 10.5.6.12: create, one filter; bidirectional, number 1, precedence 20; UDP, remote port 49170.
	call.TFT = []byte{0x21, 0x31, 20, 5, 0x30, 17, 0x50, 0xc0, 0x12}
	name := new(gtpv2.FQDN("smf.example.net"))
	equal(t, "request", got, &gtpv2.ForwardRelocationRequest{
		Header:      gtpv2.Header{SequenceNumber: 0x5e9},
		IMSI:        new(ident.MustParseIMSI("999123000000001")),
		SenderFTEID: *fteid(40, at(hostAMF, 0x100)),
		PDNConnections: []n26.PDNConnection{{
			APN: "internet.mnc123.mcc999.gprs", IPv4Address: address("198.51.100.1"), IPv6Address: address("2001:db8:0:1::1"), LinkedEBI: 5,
			PGWFTEID: *fteid(7, at(hostSMF, 0x301)), PGWNodeName: name, Indication: &gtpv2.Indication{EPCOSI: true},
			APNAMBR:        gtpv2.AMBR{Uplink: 200_000, Downlink: 1_000_000},
			BearerContexts: []gtpv2.ForwardRelocationRequestBearerContext{bearer(5, gtpv2.BearerQoS{QCI: 9, ARP: ordinary})},
		}, {
			APN: "ims.mnc123.mcc999.gprs", IPv4Address: address("198.51.100.2"), LinkedEBI: 6,
			PGWFTEID: *fteid(7, at(hostSMF, 0x302)), PGWNodeName: name, Indication: &gtpv2.Indication{EPCOSI: true},
			APNAMBR:        gtpv2.AMBR{Uplink: 1000, Downlink: 2000},
			BearerContexts: []gtpv2.ForwardRelocationRequestBearerContext{bearer(6, gtpv2.BearerQoS{QCI: 5, ARP: ordinary}), call},
		}},
		SGWFTEID:                   &gtpv2.FTEID{InterfaceType: 11, IPv4: netip.IPv4Unspecified()},
		MMContext:                  got.MMContext,
		EUTRANTransparentContainer: &gtpv2.FContainer{Type: 3, Data: n.toTarget()},
		TargetIdentification:       &gtpv2.TargetIdentification{MacroENB: &gtpv2.TargetENB{PLMN: homePLMN(), ID: 0xe0b01, TAC: 0x2a}},
		S1APCause:                  &gtpv2.FCause{Type: 0, Value: 17},
		SelectedPLMNID:             new(homePLMN()),
		ServingNetwork:             new(homePLMN()),
		UEUsageType:                &gtpv2.UEUsageType{Unavailable: true},
		MSISDN:                     new(gtpv2.MSISDN("15555550100")),
	})
}

func TestScenarioHandoverToEPS(t *testing.T) {
	n := in5GS(t)
	n.complete(n.handover)

	create := every[*gtpv2.CreateSessionRequest](n)[0]
	equal(t, "PAA", create.PAA, &gtpv2.PAA{Type: 3, IPv4: netip.MustParseAddr("198.51.100.1"), IPv6: netip.MustParsePrefix("2001:db8:0:1::1/64")})
	equal(t, "flags", create.Indication, &gtpv2.Indication{DAF: true, EPCOSI: true, Interworking5GS: true, NotRestricted5GC: true, NotRestricted5GCSupport: true})
	equal(t, "PGW's endpoints", []*gtpv2.FTEID{create.PGWFTEID, create.BearerContexts[0].S5UPGWFTEID}, []*gtpv2.FTEID{fteid(7, at(hostSMF, 0x301)), fteid(5, at(hostUPF, 0x555))})

	request := only[*s1ap.HandoverRequest](n)
	equal(t, "NH", hexOf(request.SecurityContext.NextHopParameter[:]), "3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f")
	equal(t, "container", []byte(request.SourceToTargetTransparentContainer), n.toTarget())
	equal(t, "masked IMEISV", *request.MaskedIMEISV, 0x3520990017ffff23)
	equal(t, "UE-AMBR", mapping.UEAMBRFromS1AP(request.UEaggregateMaximumBitrate), mapping.BitRates{Uplink: 201 * mapping.Mbps, Downlink: 1002 * mapping.Mbps})
	var erabs []string
	for _, e := range request.ERABToBeSetupListHOReq {
		erabs = append(erabs, fmt.Sprint(e.ERABID, e.ERABlevelQosParameters.QCI, sure(mapping.TunnelFromS1AP(e.TransportLayerAddress, e.GTPTEID))))
	}
	equal(t, "E-RABs", erabs, []string{"5 9 0x00000403@192.0.2.4", "6 5 0x00000406@192.0.2.4", "7 1 0x00000408@192.0.2.4"})

	equal(t, "tunnel request", only[*gtpv2.CreateIndirectDataForwardingTunnelRequest](n), &gtpv2.CreateIndirectDataForwardingTunnelRequest{
		Header: gtpv2.Header{TEID: 0x401}, Indication: &gtpv2.Indication{IDFUPF: true},
		BearerContexts: []gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext{
			{EBI: 5, ENodeBDownlinkFTEID: fteid(19, at(hostENB, 0xf05))}, {EBI: 7, ENodeBDownlinkFTEID: fteid(19, at(hostENB, 0xf07))},
		},
	})
	response := only[*gtpv2.ForwardRelocationResponse](n)
	equal(t, "response's header", response.Header, gtpv2.Header{TEID: 0x100, SequenceNumber: 0x5e9})
	equal(t, "response's sender", response.SenderFTEID, fteid(12, at(hostMME, 0x200)))
	equal(t, "response's flags", response.Indication, &gtpv2.Indication{SGWCI: true})
	equal(t, "bearers", setUp(response), map[gtpv2.EBI]string{5: "gateway 23 0x0000040a@192.0.2.4", 6: "", 7: "gateway 23 0x0000040b@192.0.2.4"})

	command := only[*ngap.HandoverCommand](n)
	equal(t, "NAS security parameters", []byte(command.NASSecurityParametersFromNGRAN), []byte{7})
	equal(t, "container", []byte(command.TargetToSourceTransparentContainer), n.toSource())
	equal(t, "command", commanded(command), []string{"session 1 to 0x0000f100@192.0.2.5 +1 +2", "session 2 to 0x0000f200@192.0.2.5 +3"})

	equal(t, "notification's TEID", only[*gtpv2.ForwardRelocationCompleteNotification](n).TEID, 0x100)
	equal(t, "acknowledgement's TEID", only[*gtpv2.ForwardRelocationCompleteAcknowledge](n).TEID, 0x200)
	equal(t, "SGW's paths", n.SGW.Sessions[1].Bearers[1], n26.SGWBearer{
		EBI: 7, S1U: at(hostSGW, 0x408), PGW: at(hostUPF, 0x557), S5U: at(hostSGW, 0x409), ENB: at(hostENB, 0xd07),
	})
	equal(t, "anchor's downlink", n.SMF[2].BearerDownlinks, map[mapping.EBI]ident.TunnelEndpoint{6: at(hostSGW, 0x407), 7: at(hostSGW, 0x409)})
	equal(t, "release", n.probe.Released, n26.AMFRelease{UEContext: &ngap.UEContextReleaseCommand{
		UENGAPIDs: ngap.UENGAPIDs{UENGAPIDPair: &ngap.UENGAPIDPair{AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID}},
		Cause:     ngapCause(ngap.CauseRadioNetworkSuccessfulHandover),
	}})
	equal(t, "bearers at the AMF and MME", []mapping.EBISet{bearersAtAMF(n), bearersAtMME(n)}, []mapping.EBISet{0, mapping.EBIs(5, 6, 7)})
	n.nothingHeld()
}

func TestScenarioHandoverTo5GS(t *testing.T) {
	n := inEPS(t)
	n.complete(n.handover)

	relocation := only[*gtpv2.ForwardRelocationRequest](n)
	equal(t, "flags", relocation.Indication, &gtpv2.Indication{REPREFI: true})
	equal(t, "SGW", relocation.SGWFTEID, fteid(11, at(hostSGW, 0x401)))
	equal(t, "SGW's name", *relocation.SGWNodeName, "sgw.example.net")
	equal(t, "S1-U endpoint", &relocation.PDNConnections[0].BearerContexts[0].SGWFTEID, fteid(1, at(hostSGW, 0x403)))
	equal(t, "used AMBR", relocation.MMContext.EPS.UE.UsedAMBR, &gtpv2.AMBR{Uplink: 201_000, Downlink: 1_002_000})

	request := only[*ngap.HandoverRequest](n)
	equal(t, "KAMF'", keyHex(n.AMF.Security.KAMF), "0f1d940079407fa4f2cf04c7e935cad6401f8ce8ab7cf15b4b6ed42a07432b19")
	equal(t, "KgNB", hexOf(request.SecurityContext.NextHopNH[:]), "e5fea77901dc8005e769611f1b48b355c9f046f24ca97fc93091d68fb0558a33")
	equal(t, "NAS container", hexOf(request.NASC), "8b8a8a8622390000")
	equal(t, "new context indicator", request.NewSecurityContextInd, new(ngap.NewSecurityContextIndTrue))
	equal(t, "GUAMI", sure(mapping.GUAMIFromNGAP(request.GUAMI)), guti5G().GUAMI())
	equal(t, "allowed NSSAI", request.AllowedNSSAI, ngap.AllowedNSSAI{{SNSSAI: ngap.SNSSAI{SST: [1]byte{1}}}})
	var flows []string
	for i, transfer := range setupTransfers(request) {
		equal(t, "uplink", sure(mapping.TunnelFromNGAP(transfer.ULNGUUPTNLInformation)), at(hostUPF, 0x501+uint32(i)))
		for _, f := range transfer.QosFlowSetupRequestList {
			flows = append(flows, fmt.Sprint(i+1, f.QosFlowIdentifier, sure(mapping.FlowQoSFromNGAP(f.QosFlowLevelQosParameters)).FiveQI, *f.ERABID))
		}
	}
	equal(t, "session, QFI, 5QI and E-RAB", flows, []string{"1 1 9 5", "1 2 8 5", "2 1 5 6", "2 3 1 7"})

	response := only[*gtpv2.ForwardRelocationResponse](n)
	equal(t, "response's header", response.Header, gtpv2.Header{TEID: 0x200, SequenceNumber: 0x5e9})
	equal(t, "response's sender", response.SenderFTEID, fteid(40, at(hostAMF, 0x101)))
	equal(t, "response's flags", response.Indication, &gtpv2.Indication{SGWCI: true})
	equal(t, "bearers", setUp(response), map[gtpv2.EBI]string{5: "gateway 23 0x0000f100@192.0.2.5", 6: "", 7: "gateway 23 0x0000f200@192.0.2.5"})
	equal(t, "tunnel request", only[*gtpv2.CreateIndirectDataForwardingTunnelRequest](n).BearerContexts, []gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext{
		{EBI: 5, SGWDownlinkFTEID: fteid(23, at(hostUPF, 0xf100))}, {EBI: 7, SGWDownlinkFTEID: fteid(23, at(hostUPF, 0xf200))},
	})
	equal(t, "command", commandedInEPS(only[*s1ap.HandoverCommand](n)), []string{"E-RAB 5 to 0x0000040c@192.0.2.4", "E-RAB 7 to 0x0000040d@192.0.2.4"})

	equal(t, "deletion", only[*gtpv2.DeleteSessionRequest](n), &gtpv2.DeleteSessionRequest{Header: gtpv2.Header{TEID: 0x401}, Indication: &gtpv2.Indication{SI: true}})
	equal(t, "release", only[*s1ap.UEContextReleaseCommand](n), &s1ap.UEContextReleaseCommand{
		UES1APIDs: s1ap.UES1APIDs{UES1APIDPair: &s1ap.UES1APIDPair{MMEUES1APID: 21, ENBUES1APID: enbUEID}},
		Cause:     s1apCause(s1ap.CauseRadioNetworkSuccessfulHandover),
	})
	equal(t, "downlink", n.SMF[2].Downlink, at(hostGNB, 0xd02))
	equal(t, "SGW's sessions", len(n.SGW.Sessions), 0)
	equal(t, "bearers at the AMF and MME", []mapping.EBISet{bearersAtAMF(n), bearersAtMME(n)}, []mapping.EBISet{mapping.EBIs(5, 6, 7), 0})
	n.nothingHeld()
}

// richSubscriber has every field that a handover relays.
func richSubscriber(n *network) {
	u := &n.withSRVCC().AMF.Subscriber
	u.AdditionalSecurityCapability, u.MSNetworkCapability = []byte{0xb0, 0, 0x30, 0}, []byte{0xe5, 0xe0}
	u.VoiceDomainPreference, u.RadioCapabilityID = []byte{3}, []byte{0x10, 0x32, 0x54}
	u.LTEM, u.SubscribedRFSPIndex, u.RFSPIndexInUse = true, 3, 256
	u.TimeZone, u.UsageType = &gtpv2.UETimeZone{OffsetMinutes: -330}, &gtpv2.UEUsageType{Value: 130}
	u.Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): mapping.AccessGERAN | mapping.AccessSecondaryNR}
	u.V2X = &gtpv2.V2XContext{LTEV2XServicesAuthorized: &gtpv2.ServicesAuthorized{}}
}

func TestThereAndBackKeepsAddressesBearersAndQoS(t *testing.T) {
	n := in5GS(t)
	n.mme.ReturnPreferred = false
	richSubscriber(n)
	start := n.contexts
	n.complete(n.handover)
	first := only[*gtpv2.ForwardRelocationRequest](n).PDNConnections
	// A fresh context stands for another AMF, which learns everything over N26.
	n.AMF = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}
	n.forget()
	n.complete(n.handover)

	// These cross N26 only towards the MME (TS 29.274 table 7.3.1-1).
	equal(t, "STN-SR at the MME", n.MME.STNSR, start.AMF.STNSR)
	equal(t, "C-MSISDN at the MME", n.MME.CMSISDN, start.AMF.CMSISDN)
	equal(t, "classmark at the MME", n.MME.SRVCCCapability, start.AMF.SRVCCCapability)
	start.AMF.STNSR, start.AMF.CMSISDN, start.AMF.SRVCCCapability = nil, "", nil
	equal(t, "subscriber", n.AMF.Subscriber, start.AMF.Subscriber)
	for i, transfer := range setupTransfers(only[*ngap.HandoverRequest](n)) {
		was := start.SMF[i+1]
		var flows []mapping.Flow
		for _, f := range transfer.QosFlowSetupRequestList {
			flows = append(flows, mapping.Flow{QFI: mapping.QFI(f.QosFlowIdentifier), QoS: sure(mapping.FlowQoSFromNGAP(f.QosFlowLevelQosParameters))})
		}
		equal(t, "flows at the gNB, to the bit/s", flows, was.Flows)
		equal(t, "session AMBR", mapping.SessionAMBRFromNGAP(*transfer.PDUSessionAggregateMaximumBitRate), was.AMBR)
		was.Downlink = at(hostGNB, downlinkTEID+uint32(was.ID))
		equal(t, "session", n.SMF[i+1], was)
	}
	for b := range start.AMF.Bearers.All() {
		got, _ := n.AMF.Bearers.Bearer(b.EBI)
		b.Flows = 0
		equal(t, "bearer at the AMF", got, b)
	}

	n.MME, n.SGW = arrivingAtMME(), n26.SGWContext{}
	n.forget()
	n.complete(n.handover)
	equal(t, "PDN connections the second time", only[*gtpv2.ForwardRelocationRequest](n).PDNConnections, first)
}

func TestUnknownIEsOfAConnectionAreRelayed(t *testing.T) {
	n := in5GS(t)
	unknown := &gtpv2.Unknown{IEs: []gtpv2.UnknownIE{{RawIE: gtpv2.RawIE{Type: 250, Value: []byte{1, 2}}}}}
	n.alter = altering(func(m *gtpv2.ForwardRelocationRequest) { m.PDNConnections[0].Unknown = unknown })
	n.settleInEPS().complete(n.idle)
	equal(t, "unknown IEs", only[*gtpv2.ContextResponse](n).PDNConnections[0].Unknown, unknown)
}

func TestContextsCanBeStoredBetweenAnyTwoSteps(t *testing.T) {
	for _, p := range procedures() {
		t.Run(p.name, func(t *testing.T) {
			for _, want := range p.play(t).moments {
				var got contexts
				err := errors.Join(
					got.AMF.UnmarshalBinary(sure(want.AMF.MarshalBinary())),
					got.MME.UnmarshalBinary(sure(want.MME.MarshalBinary())),
					json.Unmarshal(sure(json.Marshal(want.SGW)), &got.SGW),
					json.Unmarshal(sure(json.Marshal(want.SMF[:3])), new(got.SMF[:3])),
				)
				if err != nil {
					t.Fatal(err)
				}
				if equal(t, "loaded contexts", got, want); t.Failed() {
					return
				}
			}
		})
	}
}

func TestKeysStayOutOfLogs(t *testing.T) {
	n := inEPS(t)
	n.AMF.Security = security5GS()
	logged := string(sure(json.Marshal(n.contexts))) + fmt.Sprintf("%v %+v %#v", n.contexts, n.contexts, n.contexts)
	for _, key := range []security.Key{security5GS().KAMF, securityEPS().KASME, securityEPS().NH} {
		octets := key.Octets()
		if strings.Contains(logged, keyHex(key)) || strings.Contains(logged, fmt.Sprint(octets)) {
			t.Errorf("key %s shows", keyHex(key))
		}
	}
	before := n.AMF
	if err := n.AMF.UnmarshalBinary([]byte(`{"context":{"amfUENGAPID":1,"ranUENGAPID":2,"subscriber":{}},"keys":"00"}`)); err == nil {
		t.Error("a context with one octet of keys was loaded")
	}
	equal(t, "context after a failed load", n.AMF, before)
}

// A copy by assignment is a snapshot only if no later step writes through what it shares.
func TestStepsDoNotWriteThroughACopy(t *testing.T) {
	for _, p := range procedures() {
		n := p.start(t)
		var dumps [][]byte
		n.alter = func(codec.Message) {
			for _, c := range n.moments[len(dumps):] {
				dumps = append(dumps, c.dump(t))
			}
		}
		_ = n.run(func() { p.run(n) })
		for i, want := range dumps {
			equal(t, fmt.Sprintf("%s: copy %d", p.name, i), string(n.moments[i].dump(t)), string(want))
		}
	}
}
