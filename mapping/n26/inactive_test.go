package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

func refusedFor(cause ngap.CauseRadioNetwork) ngap.HandoverResourceAllocationUnsuccessfulTransferBytes {
	return sure((&ngap.HandoverResourceAllocationUnsuccessfulTransfer{Cause: ngapCause(cause)}).Encode())
}

// TS 23.502 4.11.1.2.2.2 step 12.
func TestRefusedSessionIsKeptWithItsUserPlaneOff(t *testing.T) {
	s := sceneInEPS()
	s.askedGNB()
	sm := s.atSMF[2]
	kept := sure(s.smf.InactiveBearerSetups(sm, refusedFor(ngap.CauseRadioNetworkRadioResourcesNotAvailable)))
	ack := admittedByGNB(1)
	ack.PDUSessionResourceFailedToSetupListHOAck = []ngap.PDUSessionResourceFailedToSetupItemHOAck{{PDUSessionID: 2}}

	_, err := s.amf.ForwardRelocationResponse(&s.atAMF, ack, kept)
	_ = refusal(t, err, n26.ErrRejected) // one session must have a user plane
	response := sure(s.amf.ForwardRelocationResponse(&s.atAMF, ack, append(acceptance(5).SetUpBearers, kept...)))
	equal(t, "bearers", forwardedTo(response.SetUpBearers), map[gtpv2.EBI]uint32{5: 0xb05, 6: 0})

	sure(s.amf.ForwardRelocationCompleteNotification(&s.atAMF, &ngap.HandoverNotify{AMFUENGAPID: 12, RANUENGAPID: 32}))
	equal(t, "release", s.amf.Release(&s.atAMF), n26.AMFRelease{})
	equal(t, "active", []bool{s.atAMF.Sessions[0].Active, s.atAMF.Sessions[1].Active}, []bool{true, false})
	equal(t, "the AMF's bearers", s.ebisAtAMF(), mapping.EBIs(5, 6))
	equal(t, "dropped", sure(s.smf.HandoverComplete(sm)), mapping.QFIs(3))
	equal(t, "downlink", sm.Downlink, ident.TunnelEndpoint{})
}

func TestSessionRefusedForSecurityThatItRequiresIsNotKept(t *testing.T) {
	s := sceneInEPS()
	s.askedGNB()
	sm := s.atSMF[2]
	sm.Security = &ngap.SecurityIndication{
		IntegrityProtectionIndication:       ngap.IntegrityProtectionIndicationRequired,
		ConfidentialityProtectionIndication: ngap.ConfidentialityProtectionIndicationRequired,
	}
	for _, cause := range []ngap.CauseRadioNetwork{ngap.CauseRadioNetworkUpIntegrityProtectionNotPossible, ngap.CauseRadioNetworkUpConfidentialityProtectionNotPossible} {
		_, err := s.smf.InactiveBearerSetups(sm, refusedFor(cause))
		_ = refusal(t, err, n26.ErrRejected)
	}
	sm.Security.IntegrityProtectionIndication = ngap.IntegrityProtectionIndicationPreferred
	equal(t, "if only preferred", len(sure(s.smf.InactiveBearerSetups(sm, refusedFor(ngap.CauseRadioNetworkUpIntegrityProtectionNotPossible)))), 1)
}

// TS 29.502 5.2.2.2.3.
func TestCreatedBearersComeWithTheirARPs(t *testing.T) {
	s := sceneInEPS()
	request := s.requestTo5GS()
	created := s.createdAtSMFs(request)
	equal(t, "ARPs", created[1].ARPs, map[mapping.EBI]mapping.ARP{6: {Priority: 9, Preemptable: true}, 7: {Priority: 2, MayPreempt: true}})

	created[1].ARPs = map[mapping.EBI]mapping.ARP{7: {Priority: 1}}
	sure(s.amf.HandoverRequest(&s.atAMF, request, created))
	unnamed, _ := s.atAMF.Bearers.Bearer(6)
	named, _ := s.atAMF.Bearers.Bearer(7)
	equal(t, "priorities at the AMF", []uint8{unnamed.ARP.Priority, named.ARP.Priority}, []uint8{9, 1})
}
