package moves_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// relay returns where the rules send a packet of that tunnel and flow.
func relay(t *testing.T, rules []gtpu.Rule, teid uint32, qfi uint8) (peer netip.AddrPort, peerTEID uint32, inserted uint8) {
	t.Helper()
	for _, r := range rules {
		if r.TEID == teid && (len(r.MatchQFIs) == 0 || slices.Contains(r.MatchQFIs, qfi)) {
			return r.Peer, r.PeerTEID, r.QFI
		}
	}
	t.Fatalf("no rule for TEID %#x and QFI %d in %+v", teid, qfi, rules)
	return
}

func TestIndirectForwardingToEPSLeadsEachFlowToItsERAB(t *testing.T) {
	n := in5GS(t)
	n.complete(n.prepareHandover)
	var got []string
	for _, item := range only[*ngap.HandoverCommand](n).PDUSessionResourceHandoverList {
		transfer := sure(item.HandoverCommandTransfer.Decode())
		entry := sure(mapping.TunnelFromNGAP(*transfer.DLForwardingUPTNLInformation))
		for _, flow := range transfer.QosFlowToBeForwardedList {
			sgw, teid, _ := relay(t, sure(n.upfRules(item.PDUSessionID).ForwarderRules()), entry.TEID, uint8(flow.QosFlowIdentifier))
			enb, teid, _ := relay(t, n.SGW.Forwarding, teid, 0)
			got = append(got, fmt.Sprintf("%d/%d %v %v %#x", item.PDUSessionID, flow.QosFlowIdentifier, sgw, enb, teid))
		}
	}
	equal(t, "paths", got, []string{
		"1/1 192.0.2.4:2152 192.0.2.7:2152 0xf05", "1/2 192.0.2.4:2152 192.0.2.7:2152 0xf05", "2/3 192.0.2.4:2152 192.0.2.7:2152 0xf07",
	})
}

func TestIndirectForwardingTo5GSLeadsEachERABToItsSession(t *testing.T) {
	n := inEPS(t)
	n.unforwarded = 0
	n.complete(n.prepareHandover)
	rules := append(sure(n.upfRules(1).ForwarderRules()), sure(n.upfRules(2).ForwarderRules())...)
	var got []string
	for _, item := range only[*s1ap.HandoverCommand](n).ERABSubjecttoDataForwardingList {
		upf, teid, _ := relay(t, n.SGW.Forwarding, sure(mapping.TunnelFromS1AP(*item.DLTransportLayerAddress, *item.DLGTPTEID)).TEID, 0)
		gnb, teid, qfi := relay(t, rules, teid, 0)
		got = append(got, fmt.Sprintf("%d %v %v %#x QFI %d", item.ERABID, upf, gnb, teid, qfi))
	}
	equal(t, "paths", got, []string{
		"5 192.0.2.5:2152 192.0.2.6:2152 0xf01 QFI 1", "6 192.0.2.5:2152 192.0.2.6:2152 0xf02 QFI 1", "7 192.0.2.5:2152 192.0.2.6:2152 0xf02 QFI 3",
	})
}

func (n *network) noGatewayWasAsked() {
	n.tb.Helper()
	equal(n.tb, "requests to the SGW and UPF", len(every[*gtpv2.CreateIndirectDataForwardingTunnelRequest](n))+len(every[*pfcp.SessionModificationRequest](n)), 0)
}

func TestDirectForwardingToEPS(t *testing.T) {
	n := in5GS(t)
	n.directPath = true
	n.complete(n.handover).noGatewayWasAsked()
	equal(t, "flags", only[*gtpv2.ForwardRelocationRequest](n).Indication, &gtpv2.Indication{DFI: true})
	equal(t, "bearers", setUp(only[*gtpv2.ForwardRelocationResponse](n)), map[gtpv2.EBI]string{5: "RAN 19 0x00000f05@192.0.2.7", 6: "", 7: "RAN 19 0x00000f07@192.0.2.7"})
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{
		"session 1 E-RAB 5 to 0x00000f05@192.0.2.7 +1 +2", "session 2 E-RAB 7 to 0x00000f07@192.0.2.7 +3",
	})
}

func TestDirectForwardingTo5GS(t *testing.T) {
	n := inEPS(t)
	n.directPath = true
	n.complete(n.handover).noGatewayWasAsked()
	equal(t, "DFI", only[*gtpv2.ForwardRelocationRequest](n).Indication.DFI, true)
	equal(t, "bearers", setUp(only[*gtpv2.ForwardRelocationResponse](n)), map[gtpv2.EBI]string{5: "RAN 19 0x00000f05@192.0.2.6", 6: "", 7: "RAN 19 0x00000f07@192.0.2.6"})
	equal(t, "command", commandedInEPS(only[*s1ap.HandoverCommand](n)), []string{"E-RAB 5 to 0x00000f05@192.0.2.6", "E-RAB 7 to 0x00000f07@192.0.2.6"})
}

func TestForwardingPolicy(t *testing.T) {
	none := n26.ForwardingPolicy{NoDirect: true, NoIndirect: true}
	for _, c := range []struct {
		name           string
		path           bool
		source, target n26.ForwardingPolicy
		// told says that the target RAN node hears "data forwarding not possible".
		told, forwards bool
	}{
		{name: "source wants none", source: none},
		{name: "target wants none", target: none, told: true},
		{name: "target cannot be indirect", target: n26.ForwardingPolicy{NoIndirect: true}, told: true},
		{name: "target cannot be direct", path: true, target: n26.ForwardingPolicy{NoDirect: true}, told: true},
		{name: "source passes over the path", path: true, source: n26.ForwardingPolicy{NoDirect: true}, forwards: true},
	} {
		t.Run(c.name+" to EPS", func(t *testing.T) {
			n := in5GS(t)
			n.directPath, n.amf.Forwarding, n.mme.Forwarding = c.path, c.source, c.target
			n.complete(n.handover).nothingHeld()
			for _, erab := range only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq {
				equal(t, "not possible", erab.DataForwardingNotPossible != nil, c.told)
			}
			equal(t, "forwards", commanded(only[*ngap.HandoverCommand](n)) != nil, c.forwards)
			equal(t, "UPF was asked", every[*pfcp.SessionModificationRequest](n) != nil, c.forwards)
		})
		t.Run(c.name+" to 5GS", func(t *testing.T) {
			n := inEPS(t)
			n.directPath, n.mme.Forwarding, n.amf.Forwarding = c.path, c.source, c.target
			n.complete(n.handover).nothingHeld()
			for _, transfer := range setupTransfers(only[*ngap.HandoverRequest](n)) {
				equal(t, "not possible", transfer.DataForwardingNotPossible != nil, c.told)
			}
			equal(t, "forwards", commandedInEPS(only[*s1ap.HandoverCommand](n)) != nil, c.forwards)
			equal(t, "SGW was asked", every[*gtpv2.CreateIndirectDataForwardingTunnelRequest](n) != nil, c.forwards)
		})
	}
}

func TestHandoverGoesOnWhenAGatewayRefusesToForward(t *testing.T) {
	for name, alter := range map[string]func(codec.Message){
		"SGW": altering(func(m *gtpv2.CreateIndirectDataForwardingTunnelResponse) {
			m.Cause.Value, m.BearerContexts = gtpv2.CauseDataForwardingNotSupported, nil
		}),
		"UPF": altering(func(m *pfcp.SessionModificationResponse) { m.Cause = pfcp.CauseNoResourcesAvailable }),
	} {
		t.Run(name, func(t *testing.T) {
			toEPS, to5GS := in5GS(t), inEPS(t)
			toEPS.alter, to5GS.alter = alter, alter
			equal(t, "to EPS", commanded(only[*ngap.HandoverCommand](toEPS.complete(toEPS.handover))), nil)
			equal(t, "to 5GS", commandedInEPS(only[*s1ap.HandoverCommand](to5GS.complete(to5GS.handover))), nil)
			equal(t, "bearers", []mapping.EBISet{bearersAtMME(toEPS), bearersAtAMF(to5GS)}, []mapping.EBISet{mapping.EBIs(5, 6, 7), mapping.EBIs(5, 6, 7)})
		})
	}
	n := inEPS(t)
	n.alter = altering(func(m *gtpv2.CreateIndirectDataForwardingTunnelResponse) {
		m.Cause.Value, m.BearerContexts[0].Cause.Value = gtpv2.CauseRequestAcceptedPartially, gtpv2.CauseNoResourcesAvailable
	})
	n.complete(n.handover)
	equal(t, "one tunnel refused", commandedInEPS(only[*s1ap.HandoverCommand](n)), []string{"E-RAB 7 to 0x0000040d@192.0.2.4"})
}

func TestSMFMayChooseTheForwardingTunnels(t *testing.T) {
	n, teid := in5GS(t), uint32(0xc0)
	n.smf.Forwarding.NewTunnel = func() (ident.TunnelEndpoint, error) {
		teid++
		return ident.NewTunnelEndpoint(teid, netip.MustParseAddr("2001:db8::5")), nil
	}
	n.complete(n.handover)
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 1 to 0x000000c1@2001:db8::5 +1 +2", "session 2 to 0x000000c2@2001:db8::5 +3"})
}

func TestSessionWithNoUserPlaneMovesButIsNotForwarded(t *testing.T) {
	n := in5GS(t)
	n.alter = altering(func(m *ngap.HandoverRequired) { m.PDUSessionResourceListHORqd = m.PDUSessionResourceListHORqd[1:] })
	n.complete(n.handover)
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 2 to 0x0000f200@192.0.2.5 +3"})
	equal(t, "bearers", bearersAtMME(n), mapping.EBIs(5, 6, 7))
}

// roaming makes the internet session home-routed: its context is now the V-SMF's.
func roaming() []n26.SMFContext {
	visited := internet()
	visited.HomeRouted, visited.SEID, visited.Uplink = true, visitedSEID, at(hostVisitedUPF, 0x801)
	visited.SNSSAI = ident.SNSSAI{SST: 1, HasSD: true, SD: 0xabcdef}
	return []n26.SMFContext{visited, ims()}
}

func TestHomeRoutedToEPS(t *testing.T) {
	n := in5GS(t, roaming()...)
	n.complete(n.handover).nothingHeld()
	equal(t, "the SGW's uplink is the home UPF", n.SGW.Sessions[0].Bearers[0].PGW, at(hostUPF, 0x555))
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 1 to 0x0000f100@192.0.2.8 +1 +2", "session 2 to 0x0000f200@192.0.2.5 +3"})
	equal(t, "visited and released", [][]mapping.SessionID{n.probe.Released.Visited, n.probe.Released.Release}, [][]mapping.SessionID{{1}, nil})
	equal(t, "deleted PFCP session", only[*pfcp.SessionDeletionRequest](n).SEID, visitedSEID)

	n = in5GS(t, roaming()...)
	n.complete(n.prepareHandover).complete(n.cancel).nothingHeld()
	equal(t, "deleted after a cancellation", len(every[*pfcp.SessionDeletionRequest](n)), 0)
}

func TestHomeRoutedTo5GS(t *testing.T) {
	n := inEPS(t, roaming()...)
	n.amf.InterworkingSNSSAI = &ident.SNSSAI{SST: 200}
	n.complete(n.handover).nothingHeld()
	request := only[*ngap.HandoverRequest](n)
	equal(t, "slices", n.AMF.Sessions, []n26.AMFSession{
		{ID: 1, SNSSAI: ident.SNSSAI{SST: 200}, HomeRouted: true, Active: true}, {ID: 2, SNSSAI: ident.SNSSAI{SST: 1}, Active: true},
	})
	equal(t, "slice at the gNB", mapping.SNSSAIFromNGAP(request.PDUSessionResourceSetupListHOReq[0].SNSSAI), ident.SNSSAI{SST: 200})
	equal(t, "the gNB's uplink is the V-UPF", sure(mapping.TunnelFromNGAP(setupTransfers(request)[0].ULNGUUPTNLInformation)), at(hostVisitedUPF, 0x801))
	equal(t, "bearers", setUp(only[*gtpv2.ForwardRelocationResponse](n)), map[gtpv2.EBI]string{5: "gateway 23 0x0000f100@192.0.2.8", 6: "", 7: "gateway 23 0x0000f200@192.0.2.5"})
	equal(t, "visited", n.probe.Released.Visited, nil)

	n = inEPS(t, roaming()...)
	n.complete(n.prepareHandover).complete(n.cancel).nothingHeld()
	equal(t, "deleted after a cancellation", only[*pfcp.SessionDeletionRequest](n).SEID, visitedSEID)
}
