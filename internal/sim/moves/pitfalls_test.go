package moves_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// octetsOf returns the first message of a type, as it was sent.
func octetsOf[M codec.Message](n *network) []byte {
	return n.octets[slices.IndexFunc(n.sent, func(m codec.Message) bool { _, ok := m.(M); return ok })]
}

func holds(t *testing.T, what string, message []byte, want ...byte) {
	t.Helper()
	if !bytes.Contains(message, want) {
		t.Errorf("%s: % x is not in %x", what, want, message)
	}
}

func bothWays(t *testing.T, sessions ...n26.SMFContext) (toEPS, to5GS *network) {
	toEPS, to5GS = in5GS(t, sessions...), inEPS(t, sessions...)
	return toEPS.complete(toEPS.handover), to5GS.complete(to5GS.handover)
}

func TestPitfallPLMNHasTwoDigitOrders(t *testing.T) {
	toEPS, to5GS := bothWays(t)
	request := octetsOf[*gtpv2.ForwardRelocationRequest](toEPS)
	holds(t, "Selected PLMN ID", request, 120, 0, 3, 0, 0x99, 0x19, 0x32)
	holds(t, "Serving Network", request, 83, 0, 3, 0, 0x99, 0x39, 0x21)
	holds(t, "Target Identification", request, 121, 0, 9, 0, 1, 0x99, 0x39, 0x21, 0x0e, 0x0b, 0x01, 0x00, 0x2a)
	equal(t, "S1AP", only[*s1ap.HandoverRequest](toEPS).HandoverRestrictionList.ServingPLMN, [3]byte{0x99, 0x19, 0x32})
	equal(t, "NGAP", *only[*ngap.HandoverRequest](to5GS).MobilityRestrictionList.LastEUTRANPLMNIdentity, [3]byte{0x99, 0x19, 0x32})
}

func TestPitfallMNCKeepsItsLeadingZero(t *testing.T) {
	n := in5GS(t)
	n.amf.GUAMI.PLMN, n.amf.ReturnPreferred = ident.MustParsePLMN("999-012"), true
	n.complete(n.handover)
	equal(t, "last PLMN", *only[*s1ap.HandoverRequest](n).HandoverRestrictionList.LastNGRANPLMNIdentity, [3]byte{0x99, 0x09, 0x21})
}

func TestPitfallTypesAndCausesAreNotCast(t *testing.T) {
	toEPS, to5GS := bothWays(t)
	s1, ng := only[*s1ap.HandoverRequest](toEPS), only[*ngap.HandoverRequest](to5GS)
	// The positions in the enumerations of TS 36.413 and TS 38.413.
	equal(t, "types", []int{
		int(only[*ngap.HandoverCommand](toEPS).HandoverType), int(s1.HandoverType),
		int(only[*s1ap.HandoverCommand](to5GS).HandoverType), int(ng.HandoverType),
	}, []int{1, 6, 5, 2})
	equal(t, "S1AP cause", s1.Cause, s1apCause(s1ap.CauseRadioNetworkTimeCriticalHandover))
	equal(t, "NGAP cause", ng.Cause, ngapCause(ngap.CauseRadioNetworkTimeCriticalHandover))

	// Number 7 is "target not allowed" in S1AP, and not named in TS 29.010's tables.
	n := in5GS(t)
	n.alter = altering(func(m *ngap.HandoverRequired) { m.Cause = ngapCause(7) })
	n.complete(n.handover)
	equal(t, "other cause to EPS", only[*s1ap.HandoverRequest](n).Cause, s1apCause(s1ap.CauseRadioNetworkResourceOptimisationHandover))
	n = inEPS(t)
	n.alter = altering(func(m *s1ap.HandoverRequired) { m.Cause = s1apCause(7) })
	n.complete(n.handover)
	equal(t, "other cause to 5GS", only[*ngap.HandoverRequest](n).Cause, ngapCause(ngap.CauseRadioNetworkHandoverDesirableForRadioReason))
}

func TestPitfallPreemptionIsNotInverted(t *testing.T) {
	toEPS, to5GS := bothWays(t)
	// PCI 0, priority 2, PVI 1, then QCI 1 (TS 29.274 8.15).
	holds(t, "Bearer QoS", octetsOf[*gtpv2.ForwardRelocationRequest](toEPS), 80, 0, 22, 0, 0b0_0_0010_0_1, 1)
	s1 := only[*s1ap.HandoverRequest](toEPS).ERABToBeSetupListHOReq[2].ERABlevelQosParameters.AllocationRetentionPriority
	equal(t, "S1AP", []int{int(s1.PriorityLevel), int(s1.PreEmptionCapability), int(s1.PreEmptionVulnerability)}, []int{2, 1, 0})
	ng := setupTransfers(only[*ngap.HandoverRequest](to5GS))[1].QosFlowSetupRequestList[1].QosFlowLevelQosParameters.AllocationAndRetentionPriority
	equal(t, "NGAP", []int{int(ng.PriorityLevelARP), int(ng.PreEmptionCapability), int(ng.PreEmptionVulnerability)}, []int{2, 1, 0})
}

func TestPitfallCapabilityBitsAreShifted(t *testing.T) {
	toEPS, to5GS := bothWays(t)
	mask := func(v uint64) codec.Bits { return codec.Bits{Value: v, Length: 16} }
	s1, ng := only[*s1ap.HandoverRequest](toEPS), only[*ngap.HandoverRequest](to5GS).UESecurityCapabilities
	equal(t, "S1AP", []codec.Bits{
		s1.UESecurityCapabilities.EncryptionAlgorithms, s1.UESecurityCapabilities.IntegrityProtectionAlgorithms,
		s1.NRUESecurityCapabilities.NRencryptionAlgorithms,
	}, []codec.Bits{mask(0xc000), mask(0xc000), mask(0x6000)})
	equal(t, "NGAP", []codec.Bits{ng.NRencryptionAlgorithms, ng.EUTRAencryptionAlgorithms}, []codec.Bits{mask(0x6000), mask(0xc000)})

	n := inEPS(t)
	n.MME.SecurityCapability = nil
	n.complete(n.handover)
	equal(t, "default of TS 33.501 8.4.2", only[*ngap.HandoverRequest](n).UESecurityCapabilities.NRintegrityProtectionAlgorithms, mask(0xc000))
}

func TestPitfallRatesKeepTheirUnitsAndSize(t *testing.T) {
	fast := ims()
	fast.AMBR.Downlink, fast.Flows[1].QoS.MBR.Downlink = 30*mapping.Gbps, 12*mapping.Gbps
	n := in5GS(t, fast)
	n.AMF.AMBR.Downlink = 20 * mapping.Gbps
	n.complete(n.handover)
	qos := only[*gtpv2.ForwardRelocationRequest](n).PDNConnections[0].BearerContexts[1].BearerQoS
	equal(t, "kbit/s", []uint64{qos.GBR.Uplink, qos.MBR.Downlink}, []uint64{65, 12_000_000})
	request := only[*s1ap.HandoverRequest](n)
	rates := request.ERABToBeSetupListHOReq[1].ERABlevelQosParameters.GbrQosInformation
	equal(t, "bit/s", []uint64{
		uint64(rates.ERABGuaranteedBitrateUL), uint64(*rates.ExtendedERABMaximumBitrateDL), uint64(*request.UEaggregateMaximumBitrate.ExtendedUEaggregateMaximumBitRateDL),
	}, []uint64{65_000, 12e9, 20e9})
}

func TestPitfallNextHopIsChainedAndCounted(t *testing.T) {
	toEPS, to5GS := bothWays(t)
	equal(t, "NCC to the eNB", only[*s1ap.HandoverRequest](toEPS).SecurityContext.NextHopChainingCount, 2)
	sent := only[*ngap.HandoverRequest](to5GS).SecurityContext
	equal(t, "NCC to the gNB", sent.NextHopChainingCount, 0)
	kept := to5GS.AMF.Security
	equal(t, "NCC and downlink count kept", []uint32{uint32(kept.NCC), kept.DownlinkCount}, []uint32{1, 1})
	if kept.NH.Octets() == sent.NextHopNH {
		t.Error("the AMF kept as NH the key that the gNB has")
	}

	n := in5GS(t)
	n.complete(n.prepareHandover).complete(n.cancel)
	n.MME, n.SGW = arrivingAtMME(), n26.SGWContext{}
	n.complete(n.handover)
	attempts := every[*gtpv2.ForwardRelocationRequest](n)
	if attempts[0].MMContext.EPS.KASME == attempts[1].MMContext.EPS.KASME {
		t.Error("a second attempt has the KASME' of the first")
	}
	equal(t, "count of the second attempt", []byte(every[*ngap.HandoverCommand](n)[1].NASSecurityParametersFromNGRAN), []byte{8})
}

// The RAN nodes offer an uplink forwarding tunnel everywhere, and no downlink one for EBI 6.
func TestPitfallUplinkTunnelIsNotForForwarding(t *testing.T) {
	for _, direct := range []bool{false, true} {
		toEPS, to5GS := in5GS(t), inEPS(t)
		toEPS.directPath, toEPS.unforwarded = direct, mapping.EBIs(5, 6, 7)
		to5GS.directPath, to5GS.unforwarded = direct, mapping.EBIs(5, 6, 7)
		for _, n := range []*network{toEPS.complete(toEPS.handover), to5GS.complete(to5GS.handover)} {
			equal(t, "tunnels", setUp(only[*gtpv2.ForwardRelocationResponse](n)), map[gtpv2.EBI]string{5: "", 6: "", 7: ""})
		}
	}
	n := in5GS(t)
	n.alter = altering(func(m *gtpv2.ForwardRelocationResponse) {
		for i := range m.SetUpBearers {
			b := &m.SetUpBearers[i]
			b.SGWUplinkFTEID, b.SGWDownlinkFTEID = b.SGWDownlinkFTEID, nil
		}
	})
	n.complete(n.handover)
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), nil)
}

func TestPitfallFilterPrecedenceIsUniqueInAConnection(t *testing.T) {
	sm := ims()
	sm.Flows, sm.Rules = append(sm.Flows, voice(4)), append(sm.Rules, udpRule(3, 4, 49172))
	sm.Rules[2].Precedence = sm.Rules[1].Precedence + 1
	sm.Rules[1].Filters = append(sm.Rules[1].Filters, nas.PacketFilter{ID: 2, Direction: nas.Bidirectional, RemotePorts: nas.Port(49171)})
	n := in5GS(t, sm)
	n.complete(n.handover)
	seen := map[uint8]bool{}
	for _, b := range only[*gtpv2.ForwardRelocationRequest](n).PDNConnections[0].BearerContexts[1:] {
		var tft nas.TFT
		if err := tft.UnmarshalBinary(b.TFT); err != nil {
			t.Fatal(err)
		}
		for _, f := range tft.Filters {
			seen[f.Precedence] = true
		}
	}
	equal(t, "distinct precedences of three filters", len(seen), 3)
}
