package check_test

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

var (
	seedCount   = flag.Uint64("seeds", 1, "the number of orders in which UEs are interleaved")
	plantStride = flag.Int("stride", 9, "plant every nth fault in a crowd")
)

// expectedOutcomes goes by the words in a procedure's name, so that it holds for those that are yet to be added.
func expectedOutcomes(p sim.Procedure) []check.Outcome {
	switch {
	case regexp.MustCompile("cancel|reroute").MatchString(p.Name):
		return []check.Outcome{check.Cancelled}
	case p.Refuses:
		return []check.Outcome{check.Failed, check.Partial, check.Unanswered}
	case regexp.MustCompile("partial|lost|inactive").MatchString(p.Name):
		return []check.Outcome{check.Partial}
	}
	return []check.Outcome{check.Completed}
}

func TestSimulatedProcedures(t *testing.T) {
	for _, p := range sim.Procedures() {
		prelude, trace := crowd.Play(p.Name)
		want := expectedOutcomes(p)
		goesWrong := want[0] == check.Failed || want[0] == check.Partial
		for _, r := range []result{runTrace(trace), runTrace(slices.Concat(prelude, trace))} {
			listed := slices.ContainsFunc(r, func(got check.Procedure) bool { return slices.Contains(want, got.Outcome) })
			if !listed || len(r.faults()) > 0 || goesWrong != (len(r.findings()) > 0) {
				t.Errorf("%s: want %v: %v", p.Name, want, r)
			}
		}
	}
}

const (
	bearerQoS = `BearerQoS\.(QCI|ARP\..*|GBR\..*)`
	tunnel    = `(TEID|IPv4)`
	ranTunnel = `(GTPTEID|TransportLayerAddress\.Bytes)`
	container = `(TransparentContainer|TransparentContainer\.Data)`
)

// mappedValues has, for each procedure, the values that another message of it fixes.
var mappedValues = map[string][]string{
	"5gs-to-eps": {
		`HandoverRequired\.(HandoverType|Cause\..*|TargetID.*(MacroNgENBID|EPSTAC|SelectedEPSTAI\.PLMNIdentity)|.*` + container + `)`,
		`ForwardRelocationRequest\.(IMSI|MSISDN|S1APCause\..*|TargetIdentification\..*|SelectedPLMNID|.*` + container + `)`,
		`ForwardRelocationRequest\.MMContext\.EPS\.(KASME|NextHop\..*|DownlinkCount|SecurityContextType|NRSecurityCapability|UE\.(MEI|NetworkCapability))`,
		`ForwardRelocationRequest\.PDN.*\.(APN|IPv.Address|LinkedEBI|EBI|TFT|APNAMBR\..*|PGWFTEID\.` + tunnel + `|` + bearerQoS + `)`,
		`CreateSessionRequest\.(IMSI|MEI|APN|ServingNetwork|LinkedEBI|PAA\.IPv4|.*PGWFTEID\.` + tunnel + `|.*\.(EBI|TFT)|.*` + bearerQoS + `)`,
		`CreateSessionResponse\.(Header\.TEID|.*S1USGWFTEID\.` + tunnel + `)`,
		`HandoverRequest\.(HandoverType|Cause\..*|UEagg.*|.*` + container + `|.*Capabilities\..*|SecurityContext\..*|MaskedIMEISV|.*ServingPLMN)`,
		`HandoverRequest\.ERAB.*\.(ERABID|QCI|PriorityLevel|PreEmption.*|ERAB.*Bitrate..|` + ranTunnel + `)`,
		`HandoverRequestAcknowledge\.(.*` + container + `|.*ERABID|.*` + ranTunnel + `)`,
		`CreateIndirectDataForwardingTunnelRequest\.Bearer.*\.(EBI|` + tunnel + `)`,
		`ForwardRelocationResponse\.(Header\.TEID|.*` + container + `|SetUp.*\.(EBI|` + tunnel + `))`,
		`PFCPSessionModificationRequest\.(Create|Update).*(QFIs\..|OuterHeaderCreation\.` + tunnel + `)`,
		`PFCPSessionModificationResponse\.CreatedPDRs.*\.` + tunnel,
		`HandoverCommand\.(HandoverType|NASSec.*|.*` + container + `|.*(PDUSessionID|QosFlowIdentifier)|.*` + ranTunnel + `)`,
		`ModifyBearerRequest\.(IMSI|MEI|ServingNetwork|Bearer.*FTEID\.` + tunnel + `)`,
		`G-PDU\.Header\.(TEID|.*\.QFI)`,
	},
	"eps-to-5gs": {
		`HandoverRequired\.(HandoverType|Cause\..*|TargetID.*(GNBID|SelectedTAI\..*)|.*` + container + `)`,
		`ForwardRelocationRequest\.(S1APCause\..*|TargetIdentification\.GNB\.(PLMN|ID|TAC)|SelectedPLMNID|.*` + container + `)`,
		`ForwardRelocationRequest\.MMContext\.EPS\.(KSI|KASME|NextHop\..*|NRSecurityCapability|UE\.(MEI|NetworkCapability))`,
		`ForwardRelocationRequest\.PDN.*\.(LinkedEBI|EBI|BearerQoS\.ARP\..*)`,
		`ForwardRelocationRequest\.PDNConnections\.1\.BearerContexts\.(0\.BearerQoS\.QCI|1\.BearerQoS\..*)`,
		`HandoverRequest\.(HandoverType|Cause\..*|UEAgg.*|.*` + container + `|.*Capabilities\..*|SecurityContext\..*|NASC|MaskedIMEISV|.*ServingPLMN)`,
		`HandoverRequest\.PDU.*\.(PDUSessionID|PDUSessionType|ERABID|QosFlowIdentifier)`,
		`HandoverRequest\.PDU.*(HOReq\.1\..*|List\.0\..*)(FiveQI|PreEmption.*|PriorityLevelARP|FlowBitRate..)`,
		`HandoverRequestAcknowledge\.(.*` + container + `|.*(PDUSessionID|QosFlowIdentifier)|.*` + ranTunnel + `)`,
		`PFCPSessionModificationRequest\.(Create|Update).*(\.QFI|OuterHeaderCreation\.` + tunnel + `)`,
		`PFCPSessionModificationResponse\.CreatedPDRs.*\.` + tunnel,
		`ForwardRelocationResponse\.(Header\.TEID|.*` + container + `|SetUp.*\.(EBI|` + tunnel + `))`,
		`CreateIndirectDataForwardingTunnel(Request|Response)\.Bearer.*\.(EBI|` + tunnel + `)`,
		`HandoverCommand\.(HandoverType|.*` + container + `|.*ERABID|.*` + ranTunnel + `)`,
		`G-PDU\.Header\.(TEID|.*\.QFI)`,
		`EndMarker\.Header\..*\.QFI`,
	},
	"idle-to-eps": {
		`InitialUEMessage\.TAI\.PLMNidentity`,
		`(ModifyBearerRequest\.Bearer.*FTEID|PFCPSessionModificationRequest\.UpdateFARs.*OuterHeaderCreation)\.` + tunnel,
		`ContextRequest\.(GUTI|TargetPLMNID|Complete.*\.Message)`,
		`ContextResponse\.(IMSI|MMContext\.EPS\.(KSI|UplinkCount|SecurityContextType|UE\.MEI))`,
		`ContextResponse\.PDN.*\.(APN|IPv.Address|LinkedEBI|EBI|TFT|PGWFTEID\.` + tunnel + `|` + bearerQoS + `)`,
		`CreateSessionRequest\.(IMSI|APN|ServingNetwork|.*PGWFTEID\.` + tunnel + `|.*\.(EBI|TFT)|.*` + bearerQoS + `)`,
	},
	"idle-to-5gs": {
		`ContextRequest\.(GUTI|TargetPLMNID|Complete.*\.Message)`,
		`ContextResponse\.MMContext\.EPS\.(KSI|UplinkCount|KASME)`,
	},
	"direct-to-eps": {
		`HandoverRequestAcknowledge\..*\.DL` + ranTunnel,
		`ForwardRelocationResponse\.SetUp.*\.` + tunnel,
		`HandoverCommand\..*(ERABID|` + ranTunnel + `)`,
	},
	"direct-to-5gs": {
		`HandoverRequestAcknowledge\..*ERABList.*(ERABID|` + ranTunnel + `)`,
		`ForwardRelocationResponse\.SetUp.*\.` + tunnel,
		`HandoverCommand\..*(ERABID|` + ranTunnel + `)`,
	},
	"rejected-to-eps": {`(HandoverFailure\.Cause|ForwardRelocationResponse\.S1APCause|HandoverPreparationFailure\.Cause)\..*`},
	"rejected-to-5gs": {`(HandoverFailure\.Cause|ForwardRelocationResponse\.S1APCause|HandoverPreparationFailure\.Cause)\..*`},
	"srvcc":           {`SRVCCPStoCS(Request|Response)\.(.*Container\.Data|CMSISDN|STNSR\.Digits|EUTRANMMContext\.(KSI|CK|IK)|TargetRNCID\.(ID|LAC))`},
}

func matcher(patterns []string) func(string) bool {
	return regexp.MustCompile("^(" + strings.Join(patterns, "|") + ")$").MatchString
}

// keyText matches what could be a key, or half of one.
var keyText = regexp.MustCompile(`[0-9a-fA-F]{24}|(\d+ ){12}`)

func TestAFaultInEachMappedValue(t *testing.T) {
	count := 0
	for name, patterns := range mappedValues {
		all := plants(procedure(name), matcher(patterns))
		for _, pattern := range patterns {
			matches := matcher([]string{pattern})
			if !slices.ContainsFunc(all, func(p plant) bool { return matches(p.path) }) {
				t.Errorf("%s has no value like %s", name, pattern)
			}
		}
		for _, p := range all {
			count++
			r := runTrace(p.trace)
			cites := func(f check.Finding) bool { return f.Found.Frame == p.frame || f.Expected.Frame == p.frame }
			if !slices.ContainsFunc(r.faults(), cites) {
				t.Errorf("%s: no finding cites frame %d, %s: %v", name, p.frame, p.path, r)
			}
			for _, f := range r.faults() {
				if f.Found.Text == "" || f.Expected.Text == "" || !strings.HasPrefix(f.Clause, "TS ") || keyText.MatchString(f.String()) {
					t.Errorf("%s, %s: %v", name, p.path, f)
				}
			}
		}
	}
	t.Log(count, "faults")
}

// expect requires that the first finding reads as want, or that there is none for "".
func expect(t *testing.T, trace crowd.Trace, want string) {
	t.Helper()
	got := ""
	if all := runTrace(trace).findings(); len(all) > 0 {
		got = all[0].String()
	}
	if !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("got %q, want %q", got, want)
	}
}

func editSession(t crowd.Trace, n, session int, change func(*ngap.PDUSessionResourceSetupRequestTransfer)) crowd.Trace {
	return crowd.Edit(t, n, func(m *ngap.HandoverRequest) {
		item := &m.PDUSessionResourceSetupListHOReq[session]
		transfer, _ := item.HandoverRequestTransfer.Decode()
		change(transfer)
		item.HandoverRequestTransfer, _ = transfer.Encode()
	})
}

func TestAFindingHasFramesValuesAndClause(t *testing.T) {
	trace := crowd.Edit(procedure("5gs-to-eps"), 0, func(m *s1ap.HandoverRequest) {
		m.ERABToBeSetupListHOReq[2].ERABlevelQosParameters.GbrQosInformation.ERABGuaranteedBitrateDL = 64000
	})
	expect(t, trace, "E-RAB 7 GBR downlink: 64000 bit/s in S1AP HandoverRequest (frame 7), "+
		"expected 65000 bit/s from GTPv2 Forward Relocation Request (frame 2) [TS 23.401 5.5.1.2.2]")
}

func TestPolicyIsNoFinding(t *testing.T) {
	to5GS := procedure("eps-to-5gs")
	expect(t, editSession(to5GS, 0, 0, func(s *ngap.PDUSessionResourceSetupRequestTransfer) {
		s.PDUSessionAggregateMaximumBitRate.PDUSessionAggregateMaximumBitRateDL /= 2
		second := &s.QosFlowSetupRequestList[1].QosFlowLevelQosParameters
		second.QosCharacteristics.NonDynamic5QI.FiveQI, second.AllocationAndRetentionPriority.PriorityLevelARP = 6, 3
	}), "")
	expect(t, editSession(to5GS, 0, 1, func(s *ngap.PDUSessionResourceSetupRequestTransfer) {
		s.QosFlowSetupRequestList[0].QosFlowLevelQosParameters.QosCharacteristics.NonDynamic5QI.FiveQI = 130
	}), "")
	// No policy counts bit/s as kbit/s.
	expect(t, editSession(to5GS, 0, 1, func(s *ngap.PDUSessionResourceSetupRequestTransfer) {
		s.PDUSessionAggregateMaximumBitRate.PDUSessionAggregateMaximumBitRateDL = 2000
	}), "PDU session 2 AMBR downlink: 2000 bit/s")
}

// The cases are rows of TS 29.010 tables 7.2.1 and 7.2.3.
func TestCausesThatChange(t *testing.T) {
	toEPS := crowd.Edit(procedure("5gs-to-eps"), 0, func(m *ngap.HandoverRequired) {
		m.Cause.RadioNetwork = new(ngap.CauseRadioNetworkIMSVoiceEPSFallbackOrRATFallbackTriggered)
	})
	expect(t, toEPS, "expected resource-optimisation-handover from NGAP HandoverRequired (frame 1) [TS 29.010 table 7.2.3]")
	to5GS := crowd.Edit(procedure("eps-to-5gs"), 0, func(m *s1ap.HandoverRequired) { m.Cause.RadioNetwork = new(s1ap.CauseRadioNetworkUnspecified) })
	to5GS = crowd.Edit(to5GS, 0, func(m *gtpv2.ForwardRelocationRequest) { m.S1APCause.Value = 0 })
	expect(t, to5GS, "expected handover-desirable-for-radio-reason from GTPv2 Forward Relocation Request (frame 2) [TS 29.010 table 7.2.1]")
}

// A UE that came from EPS has had its flows set up in the capture, so the way back can be held against them.
func TestBearersAgainstTheFlowsThatTheGNBHad(t *testing.T) {
	there, back := procedure("eps-to-5gs"), procedure("5gs-to-eps")
	expect(t, slices.Concat(there, back), "")
	back = crowd.Edit(back, 0, func(m *gtpv2.ForwardRelocationRequest) {
		m.PDNConnections[1].BearerContexts[1].BearerQoS.GBR.Uplink = 64 // rounded down
	})
	expect(t, slices.Concat(there, back), fmt.Sprintf("bearer 7 GBR uplink: 64000 bit/s in GTPv2 Forward Relocation Request (frame %d), expected 65000 bit/s from NGAP", len(there)+2))
}

func TestTheGUTIThatTheUESent(t *testing.T) {
	const pointerOctet = 12 // of a Registration Request, with the low bits of the AMF set
	expect(t, crowd.Edit(procedure("idle-to-5gs"), 0, func(m *ngap.InitialUEMessage) { m.NASPDU[pointerOctet] ^= 0x40 }),
		"GUTI: guti-999123cafe55c0ffee01 in GTPv2 Context Request (frame 2), expected guti-999123cafe15c0ffee01")
}

func TestFindingsComeAtOnceForALivePeer(t *testing.T) {
	trace := crowd.Edit(procedure("5gs-to-eps"), 0, func(m *gtpv2.ForwardRelocationRequest) { m.MMContext.EPS.NextHop.NH[0]++ })
	var got []string
	c := check.New()
	c.OnFinding = func(ue string, f check.Finding) { got = append(got, ue+" "+f.Subject) }
	c.Feed(trace[indexOf(trace, "Forward Relocation Request", 0)].At(1))
	want := []string{"999123000000001 NH"}
	if !slices.Equal(got, want) {
		t.Errorf("after the request: %q", got)
	}
	c.Feed(trace[indexOf(trace, "Forward Relocation Response", 0)].At(2))
	if c.Close(); !slices.Equal(got, want) {
		t.Errorf("at the end: %q", got)
	}
}
