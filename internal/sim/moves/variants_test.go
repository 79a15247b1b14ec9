package moves_test

import (
	"errors"
	"fmt"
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

// deletions describes the Delete Session Requests and Delete Bearer Commands that the MME sent.
func deletions(n *network) (got []string) {
	for _, m := range every[*gtpv2.DeleteBearerCommand](n) {
		for _, b := range m.BearerContexts {
			got = append(got, fmt.Sprintf("bearer %d", b.EBI))
		}
	}
	for _, m := range every[*gtpv2.DeleteSessionRequest](n) {
		switch {
		case m.Indication == nil:
			got = append(got, fmt.Sprintf("at PGW %#x", m.TEID))
		case m.Indication.OI:
			got = append(got, fmt.Sprintf("connection %d", *m.LinkedEBI))
		case m.Indication.SI:
			got = append(got, "all at SGW")
		}
	}
	return got
}

// modified describes the MME's Modify Bearer Requests.
func modified(n *network) (got []string) {
	for _, m := range every[*gtpv2.ModifyBearerRequest](n) {
		for _, b := range m.BearerContexts {
			if b.S1UENodeBFTEID != nil {
				got = append(got, fmt.Sprintf("%d to %v", b.EBI, b.S1UENodeBFTEID.Endpoint()))
			}
		}
		for _, b := range m.BearerContextsToRemove {
			got = append(got, fmt.Sprintf("remove %d", b.EBI))
		}
	}
	return got
}

func nsmfCauses(n *network) (causes []string) {
	for _, e := range n.refused {
		causes = append(causes, e.NsmfCause)
	}
	return causes
}

func TestENBRefusesADedicatedBearer(t *testing.T) {
	n := in5GS(t)
	n.refusedBearers, n.unforwarded = mapping.EBIs(7), 0
	n.complete(n.handover).nothingHeld()
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 1 to 0x0000f100@192.0.2.5 +1 +2", "session 2 to 0x0000f200@192.0.2.5 +1 -3"})
	equal(t, "modified", modified(n), []string{"5 to 0x00000d05@192.0.2.7", "6 to 0x00000d06@192.0.2.7", "remove 7"})
	equal(t, "deletions", deletions(n), []string{"bearer 7"})
	equal(t, "bearers", bearersAtMME(n), mapping.EBIs(5, 6))

	n.settleAgain().complete(n.handover)
	equal(t, "flows back in 5GS", n.SMF[2].Flows, ims().Flows[:1])
	equal(t, "rules back in 5GS", n.SMF[2].Rules, ims().Rules[:1])
}

// settleAgain readies a network whose UE has just reached EPS for the way back.
func (n *network) settleAgain() *network {
	n.AMF, n.ran = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}, ran{}
	n.forget()
	return n
}

func TestENBRefusesADefaultBearer(t *testing.T) {
	n := in5GS(t)
	n.refusedBearers = mapping.EBIs(6)
	n.complete(n.handover).nothingHeld()
	equal(t, "bearers, without the admitted 7", setUp(only[*gtpv2.ForwardRelocationResponse](n)), map[gtpv2.EBI]string{5: "gateway 23 0x0000040a@192.0.2.4"})
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 1 to 0x0000f100@192.0.2.5 +1 +2", "release session 2"})
	equal(t, "modified", modified(n), []string{"5 to 0x00000d05@192.0.2.7", "6 to 0x00000000@0.0.0.0", "remove 7"})
	equal(t, "deletions", deletions(n), []string{"connection 6", "at PGW 0x302"})
	equal(t, "released", n.probe.Released.Release, []mapping.SessionID{2})
	equal(t, "bearers", bearersAtMME(n), mapping.EBIs(5))
}

func TestENBRefusesEveryDefaultBearer(t *testing.T) {
	n := in5GS(t)
	n.refusedBearers = mapping.EBIs(5, 6)
	err := n.fails(n.handover, n26.ErrRejected)
	equal(t, "cause", err.Cause.Value, gtpv2.CauseRelocationFailure)
	n.complete(n.release).nothingHeld()
	equal(t, "release at the eNB", only[*s1ap.UEContextReleaseCommand](n).UES1APIDs, s1ap.UES1APIDs{MMEUES1APID: new(s1ap.MMEUES1APID(21))})
	equal(t, "deletions", deletions(n), []string{"all at SGW"})
	equal(t, "bearers at the AMF and MME", []mapping.EBISet{bearersAtAMF(n), bearersAtMME(n)}, []mapping.EBISet{mapping.EBIs(5, 6, 7), 0})
}

func TestSGWRefusesAConnection(t *testing.T) {
	n := in5GS(t)
	n.alter = altering(func(m *gtpv2.CreateSessionResponse) {
		if m.BearerContexts[0].EBI == 5 {
			m.Cause.Value, m.BearerContexts = gtpv2.CauseNoResourcesAvailable, nil
		}
	})
	n.complete(n.handover)
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 2 to 0x0000f200@192.0.2.5 +3", "release session 1"})
	equal(t, "bearers", bearersAtMME(n), mapping.EBIs(6, 7))
}

func TestGNBRefusesSome(t *testing.T) {
	const erab5, erab7 = "E-RAB 5 to 0x0000040c@192.0.2.4", "E-RAB 7 to 0x0000040c@192.0.2.4"
	session2Lost := []string{erab5, "release E-RAB 6", "release E-RAB 7"}
	for _, c := range []struct {
		name      string
		ran       ran
		command   []string
		deletions []string
		cancelled []mapping.SessionID
		dropped   [3]mapping.QFISet
		bearers   mapping.EBISet
	}{
		{
			name: "a session", ran: ran{refusedSessions: []mapping.SessionID{2}},
			command: session2Lost, deletions: []string{"connection 6", "at PGW 0x302", "all at SGW"}, cancelled: []mapping.SessionID{2}, bearers: mapping.EBIs(5),
		},
		{
			name: "a default flow", ran: ran{refusedFlows: [16]mapping.QFISet{2: mapping.QFIs(1)}},
			command: session2Lost, deletions: []string{"connection 6", "at PGW 0x302", "all at SGW"}, cancelled: []mapping.SessionID{2}, bearers: mapping.EBIs(5),
		},
		{
			name: "a flow with its own bearer", ran: ran{refusedFlows: [16]mapping.QFISet{2: mapping.QFIs(3)}, unforwarded: mapping.EBIs(6)},
			command: []string{erab5, "release E-RAB 7"}, deletions: []string{"all at SGW"}, dropped: [3]mapping.QFISet{2: mapping.QFIs(3)}, bearers: mapping.EBIs(5, 6),
		},
		{
			// The bearer lives on, but its data can no longer be forwarded.
			name: "one of a bearer's flows", ran: ran{refusedFlows: [16]mapping.QFISet{1: mapping.QFIs(2)}, unforwarded: mapping.EBIs(6)},
			command: []string{erab7}, deletions: []string{"all at SGW"}, dropped: [3]mapping.QFISet{1: mapping.QFIs(2)}, bearers: mapping.EBIs(5, 6, 7),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := inEPS(t)
			n.ran = c.ran
			n.complete(n.handover).nothingHeld()
			equal(t, "command", commandedInEPS(only[*s1ap.HandoverCommand](n)), c.command)
			equal(t, "deletions", deletions(n), c.deletions)
			equal(t, "cancelled", n.probe.Released.Cancel, c.cancelled)
			equal(t, "dropped", n.probe.Dropped[:3], c.dropped[:])
			equal(t, "bearers", bearersAtAMF(n), c.bearers)
			equal(t, "sessions", len(n.AMF.Sessions), 2-len(c.cancelled))
		})
	}
}

func TestGNBRefusesEveryDefaultFlow(t *testing.T) {
	n := inEPS(t)
	n.refusedSessions, n.refusedFlows[2] = []mapping.SessionID{1}, mapping.QFIs(1)
	err := n.fails(n.handover, n26.ErrRejected)
	equal(t, "cause", err.Cause.Value, gtpv2.CauseRelocationFailure)
	n.complete(n.release).nothingHeld()
	equal(t, "release at the gNB", n.probe.Released.UEContext.UENGAPIDs, ngap.UENGAPIDs{AMFUENGAPID: new(ngap.AMFUENGAPID(12))})
	equal(t, "bearers at the AMF and MME", []mapping.EBISet{bearersAtAMF(n), bearersAtMME(n)}, []mapping.EBISet{0, mapping.EBIs(5, 6, 7)})
}

func requiresIntegrity(sm n26.SMFContext) n26.SMFContext {
	sm.Security = &ngap.SecurityIndication{
		IntegrityProtectionIndication:       ngap.IntegrityProtectionIndicationRequired,
		MaximumIntegrityProtectedDataRateUL: new(ngap.MaximumIntegrityProtectedDataRateMaximumUERate),
	}
	return sm
}

func TestSessionsThatCannotMoveToEPS(t *testing.T) {
	third := func() n26.SMFContext { return session(3, "edge", ngap.PDUSessionTypeIPv6, 9) }
	for _, c := range []struct {
		name   string
		set    func(*network)
		causes []string
	}{
		{"no EBI", func(n *network) { sm := third(); sm.SSCMode = 2; n.add(sm, mapping.Policy{}) }, nil},
		{"SSC mode 3", func(n *network) { n.add(third(), mapping.Policy{}); n.SMF[3].SSCMode = 3 }, []string{"NO_EPS_5GS_CONTINUITY"}},
		{"no QCI", func(n *network) { n.add(third(), mapping.Policy{}); n.SMF[3].Flows[0].QoS.FiveQI = 200 }, []string{"NO_EPS_5GS_CONTINUITY"}},
		{"integrity required", func(n *network) { n.add(requiresIntegrity(third()), mapping.Policy{}) }, []string{"TARGET_MME_CAPABILITY"}},
		{"MME without Non-IP", func(n *network) {
			n.amf.Policy.IPOnly = true
			n.add(session(3, "lan", ngap.PDUSessionTypeEthernet, 9), mapping.Policy{})
		}, []string{"TARGET_MME_CAPABILITY"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := in5GS(t)
			c.set(n)
			n.complete(n.handover)
			equal(t, "SMF's causes", nsmfCauses(n), c.causes)
			equal(t, "command", commanded(only[*ngap.HandoverCommand](n))[2:], []string{"release session 3"})
			equal(t, "released", n.probe.Released.Release, []mapping.SessionID{3})
			equal(t, "bearers", bearersAtMME(n), mapping.EBIs(5, 6, 7))
		})
	}
	n := in5GS(t, requiresIntegrity(internet()))
	err := n.fails(n.handover, n26.ErrNotTransferable)
	equal(t, "reply when none can move", err.Reply, codec.Message(&ngap.HandoverPreparationFailure{
		AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID, Cause: ngapCause(ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem),
	}))
}

func TestFlowsThatCannotMoveToEPSAreDropped(t *testing.T) {
	sm := ims()
	sm.Flows, sm.Rules = append(sm.Flows, voice(4), voice(5)), append(sm.Rules, udpRule(3, 4, 5000))
	sm.Flows[2].QoS.FiveQI = 86 // no QCI, so no EBI; flow 5 has an EBI but no rule
	n := in5GS(t, sm)
	n.unforwarded = 0
	n.complete(n.handover)
	equal(t, "command", commanded(only[*ngap.HandoverCommand](n)), []string{"session 2 to 0x0000f200@192.0.2.5 +1 +3 -4 -5"})
	equal(t, "dropped", n.probe.Dropped[2], mapping.QFIs(4, 5))
	equal(t, "rules", n.SMF[2].Rules, ims().Rules)
}

func TestConnectionsThatCannotMoveTo5GS(t *testing.T) {
	for _, c := range []struct {
		name   string
		set    func(*network)
		causes []string
	}{
		{"stand-alone PGW", func(n *network) { n.MME.PDNConnections[1].PGWNodeName = nil }, nil},
		{"no N26 mobility", func(n *network) { n.MME.PDNConnections[1].Indication = &gtpv2.Indication{N5GNMI: true} }, nil},
		{"no PDU session ID", func(n *network) { n.SMF[2].ID = 0 }, []string{"NO_EPS_5GS_CONTINUITY"}},
		{"other default bearer", func(n *network) { n.MME.PDNConnections[1].LinkedEBI = 7 }, []string{"CONTEXT_NOT_FOUND"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := inEPS(t)
			c.set(n)
			n.complete(n.prepareHandover)
			equal(t, "SMF's causes", nsmfCauses(n), c.causes)
			equal(t, "command", commandedInEPS(only[*s1ap.HandoverCommand](n))[1:], []string{"release E-RAB 6", "release E-RAB 7"})
			equal(t, "sessions", len(only[*ngap.HandoverRequest](n).PDUSessionResourceSetupListHOReq), 1)
		})
	}
	n := inEPS(t, internet())
	n.MME.PDNConnections[0].PGWNodeName = nil
	err := n.fails(n.handover, n26.ErrNotTransferable)
	equal(t, "cause when none can move", err.S1APCause, s1apCause(s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem))
}

func TestFifteenBearers(t *testing.T) {
	many := ims()
	for qfi := mapping.QFI(4); qfi <= 14; qfi++ {
		many.Flows, many.Rules = append(many.Flows, voice(qfi)), append(many.Rules, udpRule(uint8(qfi)+5, qfi, uint16(qfi)))
	}
	for _, c := range []struct {
		name         string
		atAMF, atMME bool
		sent, set    int
	}{{"both have them", true, true, 15, 15}, {"the AMF knows better", false, false, 8, 8}, {"the AMF is mistaken", true, false, 15, 8}} {
		t.Run(c.name, func(t *testing.T) {
			n := in5GS(t, internet())
			n.add(many, mapping.Policy{FifteenBearers: true})
			n.add(session(3, "last", ngap.PDUSessionTypeIPv4, 9), mapping.Policy{FifteenBearers: true})
			n.amf.Policy.FifteenBearers, n.mme.Policy.FifteenBearers = c.atAMF, c.atMME
			n.complete(n.handover)
			sent := 0
			for _, connection := range only[*gtpv2.ForwardRelocationRequest](n).PDNConnections {
				sent += len(connection.BearerContexts)
			}
			equal(t, "bearers sent and set up", []int{sent, len(only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq)}, []int{c.sent, c.set})
			equal(t, "the session on EBI 4 is lost", n.probe.Released.Release != nil, c.set == 8)
		})
	}
	sm := in5GS(t).SMF[2]
	_, err := n26.SMF{}.PDNConnection(&sm, n26.RetrieveRequest{Session: 2, NotToTransfer: mapping.EBIs(6)})
	e, _ := errors.AsType[*n26.Error](err)
	equal(t, "cause", e.NsmfCause, "DEFAULT_EBI_NOT_TRANSFERRED")
}

func TestSessionTypesThereAndBack(t *testing.T) {
	for _, c := range []struct {
		session  ngap.PDUSessionType
		ethernet bool
		want     gtpv2.PDNType
	}{
		{ngap.PDUSessionTypeIPv6, false, gtpv2.PDNTypeIPv6},
		{ngap.PDUSessionTypeUnstructured, false, gtpv2.PDNTypeNonIP},
		{ngap.PDUSessionTypeUnstructured, true, gtpv2.PDNTypeNonIP},
		{ngap.PDUSessionTypeEthernet, false, gtpv2.PDNTypeNonIP},
		{ngap.PDUSessionTypeEthernet, true, gtpv2.PDNTypeEthernet},
	} {
		for name, moves := range map[string][2]func(*network){
			"connected": {(*network).handover, (*network).handover},
			"idle":      {(*network).idle, (*network).idle},
		} {
			t.Run(fmt.Sprint(name, " ", c.session, " as ", c.want), func(t *testing.T) {
				n := in5GS(t, session(1, "things", c.session, 9))
				n.amf.Policy.EthernetPDN, n.mme.Policy.EthernetPDN = c.ethernet, c.ethernet
				n.complete(func() { moves[0](n) })
				equal(t, "PAA's type", only[*gtpv2.CreateSessionRequest](n).PAA.Type, c.want)
				connection := n.MME.PDNConnections[0]
				equal(t, "has a PDN Type IE", connection.PDNType != nil, c.want != gtpv2.PDNTypeIPv6)
				equal(t, "has an address", connection.IPv6Address != nil || connection.IPv4Address != nil, c.want == gtpv2.PDNTypeIPv6)
				for _, request := range every[*s1ap.HandoverRequest](n) {
					erab := request.ERABToBeSetupListHOReq[0]
					equal(t, "E-RAB is Non-IP, Ethernet", []bool{erab.BearerType != nil, erab.EthernetType != nil}, []bool{c.want == gtpv2.PDNTypeNonIP, c.want == gtpv2.PDNTypeEthernet})
				}

				n.MME.Security, n.MME.GUTI = securityEPS(), guti()
				n.settleAgain().complete(func() { moves[1](n) })
				equal(t, "bearers", bearersAtAMF(n), mapping.EBIs(5))
				for _, request := range every[*ngap.HandoverRequest](n) {
					equal(t, "type", setupTransfers(request)[0].PDUSessionType, c.session)
				}
			})
		}
	}
}

func TestMMEWithoutNonIPReleasesSuchAConnection(t *testing.T) {
	n := in5GS(t, internet(), session(2, "things", ngap.PDUSessionTypeUnstructured, 9))
	n.mme.Policy.IPOnly = true
	n.complete(n.handover)
	equal(t, "E-RABs", len(only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq), 1)
	equal(t, "deletions", deletions(n), []string{"connection 6", "at PGW 0x302"})
}

func TestUserPlaneIntegrityThereAndBack(t *testing.T) {
	n := in5GS(t, requiresIntegrity(internet()))
	n.amf.UPIntegrity, n.mme.UPIntegrity, n.AMF.NetworkCapability = true, true, []byte{0xe0, 0x61}
	n.complete(n.handover)
	equal(t, "UPIPSI", only[*gtpv2.CreateSessionRequest](n).Indication.UPIPSI, true)
	equal(t, "at the eNB", only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq[0].SecurityIndication.IntegrityProtectionIndication, s1ap.IntegrityProtectionIndicationRequired)
	n.settleAgain().complete(n.handover)
	equal(t, "at the gNB", setupTransfers(only[*ngap.HandoverRequest](n))[0].SecurityIndication, n.SMF[1].Security)
}

func TestReturnPreferredAndRestrictionLists(t *testing.T) {
	other, barred := ident.MustParsePLMN("999-70"), mapping.AccessGERAN|mapping.AccessSecondaryNR
	for _, preferred := range []bool{false, true} {
		var last ident.PLMN
		if preferred {
			last = other
		}
		n := in5GS(t)
		n.amf.GUAMI.PLMN, n.amf.ReturnPreferred = other, preferred
		n.AMF.Restrictions.Barred = map[ident.PLMN]mapping.Access{other: barred}
		n.MME.Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): mapping.AccessUTRAN}
		n.complete(n.handover)
		equal(t, "at the eNB", sure(mapping.RestrictionsFromS1AP(*only[*s1ap.HandoverRequest](n).HandoverRestrictionList)), mapping.Restrictions{
			Serving: homePLMN(), Last5GSPLMN: last, Barred: map[ident.PLMN]mapping.Access{homePLMN(): barred | mapping.AccessUTRAN},
		})

		n = inEPS(t)
		n.mme.GUMMEI.PLMN, n.mme.ReturnPreferred = other, preferred
		n.MME.Restrictions.Barred = map[ident.PLMN]mapping.Access{other: barred}
		n.complete(n.handover)
		equal(t, "at the gNB", sure(mapping.RestrictionsFromNGAP(*only[*ngap.HandoverRequest](n).MobilityRestrictionList)), mapping.Restrictions{
			Serving: homePLMN(), LastEPSPLMN: last, Barred: map[ident.PLMN]mapping.Access{homePLMN(): mapping.AccessSecondaryNR},
		})
	}
}

func TestRestrictedTargets(t *testing.T) {
	bar := func(a mapping.Access) mapping.Restrictions {
		return mapping.Restrictions{Barred: map[ident.PLMN]mapping.Access{homePLMN(): a}}
	}
	for _, r := range []mapping.Restrictions{bar(mapping.AccessEPC), bar(mapping.AccessEUTRA), {ForbiddenTAIs: []ident.TAI{{PLMN: homePLMN(), TAC: 0x2a}}}} {
		n := in5GS(t)
		n.AMF.Restrictions = r
		equal(t, "at the source AMF", n.fails(n.handover, n26.ErrRestricted).NGAPCause, ngapCause(ngap.CauseRadioNetworkHOTargetNotAllowed))
		n = in5GS(t)
		n.MME.Restrictions = r
		equal(t, "at the target MME", n.fails(n.handover, n26.ErrRestricted).S1APCause, s1apCause(s1ap.CauseRadioNetworkHOTargetNotAllowed))
	}
	for _, r := range []mapping.Restrictions{bar(mapping.Access5GC), bar(mapping.AccessNR), {ForbiddenTAIs5G: []ident.TAI5G{{PLMN: homePLMN(), TAC: 0x01002a}}}} {
		n := inEPS(t)
		n.MME.Restrictions = r
		equal(t, "at the source MME", n.fails(n.handover, n26.ErrRestricted).S1APCause, s1apCause(s1ap.CauseRadioNetworkHOTargetNotAllowed))
		n = inEPS(t)
		n.AMF.Restrictions = r
		response := n.fails(n.handover, n26.ErrRestricted).Reply.(*gtpv2.ForwardRelocationResponse)
		equal(t, "from the target AMF", response.S1APCause, &gtpv2.FCause{Value: 7})
	}
}

func TestMMENamesTheTargetAsAnENB(t *testing.T) {
	n := inEPS(t)
	n.alter = altering(func(m *gtpv2.ForwardRelocationRequest) {
		*m.TargetIdentification = sure(mapping.TargetToGTPv2(targetENB()))
	})
	equal(t, "cause", n.fails(n.handover, codec.ErrInvalid).S1APCause, s1apCause(s1ap.CauseRadioNetworkUnknownTargetID))
	n.amf.NGRANTarget = func(enb mapping.Target) (mapping.Target, bool) { return targetGNB(), enb.ID == targetENB().ID }
	n.complete(n.release).complete(n.handover)
}

func TestFailureToEPS(t *testing.T) {
	for cause, want := range map[*s1ap.Cause]ngap.Cause{
		new(s1apCause(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell)): ngapCause(ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell),
		new(s1apCause(s1ap.CauseRadioNetworkInsufficientUECapabilities)):            ngapCause(ngap.CauseRadioNetworkInsufficientUECapabilities),
		{Misc: new(s1ap.CauseMiscOmIntervention)}:                                   {Misc: new(ngap.CauseMiscOmIntervention)},
		new(s1apCause(s1ap.CauseRadioNetworkCellNotAvailable)):                      ngapCause(ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem),
	} {
		n := in5GS(t)
		err := n.fails(func() { n.refuse(*cause) }, n26.ErrRejected)
		equal(t, "reply", err.Reply, codec.Message(&ngap.HandoverPreparationFailure{AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID, Cause: want}))
		equal(t, "cause", only[*gtpv2.ForwardRelocationResponse](n).Cause.Value, gtpv2.CauseRelocationFailure)
		n.complete(n.release).nothingHeld()
		equal(t, "release", n.probe.Released, n26.AMFRelease{Cancel: []mapping.SessionID{1, 2}})
		equal(t, "deletions", deletions(n), []string{"all at SGW"})
		equal(t, "commands to the eNB", len(every[*s1ap.UEContextReleaseCommand](n)), 0)
		equal(t, "bearers at the AMF", bearersAtAMF(n), mapping.EBIs(5, 6, 7))
	}
}

func TestFailureTo5GS(t *testing.T) {
	for cause, want := range map[*ngap.Cause]s1ap.Cause{
		new(ngapCause(ngap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported)): s1apCause(s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported),
		{Misc: new(ngap.CauseMiscOmIntervention)}:                                                      {Misc: new(s1ap.CauseMiscOmIntervention)},
		new(ngapCause(ngap.CauseRadioNetworkSliceNotSupported)):                                        s1apCause(s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem),
	} {
		n := inEPS(t)
		before := n.contexts
		err := n.fails(func() { n.refuse(*cause) }, n26.ErrRejected)
		equal(t, "reply", err.Reply, codec.Message(&s1ap.HandoverPreparationFailure{MMEUES1APID: 21, ENBUES1APID: enbUEID, Cause: want}))
		n.complete(n.release).nothingHeld()
		equal(t, "release", n.probe.Released, n26.AMFRelease{Cancel: []mapping.SessionID{1, 2}})
		equal(t, "mapped keys are deleted", n.AMF.Security, security.Context5GS{})
		n.AMF = before.AMF
		equal(t, "the other nodes", n.contexts, before)
	}
}

func TestCancelToEPS(t *testing.T) {
	for name, c := range map[string]struct {
		prepare func(*network)
		teid    uint32
		ids     s1ap.UES1APIDs
	}{
		"before the response": {(*network).askTarget, 0, s1ap.UES1APIDs{MMEUES1APID: new(s1ap.MMEUES1APID(21))}},
		"after the command":   {(*network).prepareHandover, 0x200, s1ap.UES1APIDs{UES1APIDPair: &s1ap.UES1APIDPair{MMEUES1APID: 21, ENBUES1APID: enbUEID}}},
	} {
		t.Run(name, func(t *testing.T) {
			n := in5GS(t)
			before := n.contexts
			n.complete(func() { c.prepare(n) }).complete(n.cancel).nothingHeld()
			equal(t, "request", only[*gtpv2.RelocationCancelRequest](n), &gtpv2.RelocationCancelRequest{Header: gtpv2.Header{TEID: c.teid}, IMSI: &n.AMF.IMSI})
			equal(t, "response's TEID", only[*gtpv2.RelocationCancelResponse](n).TEID, 0x100)
			equal(t, "release at the eNB", only[*s1ap.UEContextReleaseCommand](n), &s1ap.UEContextReleaseCommand{UES1APIDs: c.ids, Cause: s1apCause(s1ap.CauseRadioNetworkHandoverCancelled)})
			equal(t, "deletions", deletions(n), []string{"all at SGW"})
			equal(t, "sessions", n.SMF, before.SMF)
			equal(t, "bearers", n.AMF.Bearers, before.AMF.Bearers)
		})
	}
}

func TestCancelTo5GS(t *testing.T) {
	for name, c := range map[string]struct {
		prepare func(*network)
		teid    uint32
		ids     ngap.UENGAPIDs
	}{
		"before the response": {(*network).askTarget, 0, ngap.UENGAPIDs{AMFUENGAPID: new(ngap.AMFUENGAPID(12))}},
		"after the command":   {(*network).prepareHandover, 0x101, ngap.UENGAPIDs{UENGAPIDPair: &ngap.UENGAPIDPair{AMFUENGAPID: 12, RANUENGAPID: gnbUEID + 1}}},
	} {
		t.Run(name, func(t *testing.T) {
			n := inEPS(t)
			before := n.contexts
			n.complete(func() { c.prepare(n) }).complete(n.cancel).nothingHeld()
			equal(t, "request's TEID", only[*gtpv2.RelocationCancelRequest](n).TEID, c.teid)
			equal(t, "release", n.probe.Released, n26.AMFRelease{
				UEContext: &ngap.UEContextReleaseCommand{UENGAPIDs: c.ids, Cause: ngapCause(ngap.CauseRadioNetworkHandoverCancelled)}, Cancel: []mapping.SessionID{1, 2},
			})
			n.AMF = before.AMF
			equal(t, "the other nodes", n.contexts, before)
		})
	}
}

func TestEmergencyCallWithoutAUICC(t *testing.T) {
	call := ims()
	call.DNN = "sos"
	n := in5GS(t, call)
	n.AMF.IMSI = ident.IMSI{}
	n.complete(n.prepareHandover).complete(n.cancel)
	equal(t, "IMSI", only[*gtpv2.ForwardRelocationRequest](n).IMSI, nil)
	equal(t, "cancellation", only[*gtpv2.RelocationCancelRequest](n), &gtpv2.RelocationCancelRequest{Header: gtpv2.Header{TEID: 0x200}, MEI: &n.AMF.MEI})
}

func TestLocationIsReportedIfThePGWAsked(t *testing.T) {
	n := in5GS(t)
	n.alter = altering(func(m *gtpv2.ForwardRelocationRequest) {
		m.PDNConnections[1].ChangeReportingAction = new(gtpv2.ChangeReportingAction(6))
	})
	n.complete(n.handover)
	var got []*gtpv2.ULI
	for _, m := range every[*gtpv2.ModifyBearerRequest](n) {
		got = append(got, m.ULI)
	}
	uli := &gtpv2.ULI{TAI: ident.TAI{PLMN: homePLMN(), TAC: 0x2a}, ECGI: gtpv2.ECGI{PLMN: homePLMN(), ECI: 0xe0b0101}}
	equal(t, "on S11 and S5 for each connection", got, []*gtpv2.ULI{nil, nil, uli, uli})
}
