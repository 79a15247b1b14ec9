package n26_test

import (
	"testing"

	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// The AMF's cancellation is lost, and the UE later comes by itself (TS 23.502 4.11.2.3).
func TestExistingSessionTakesThePlaceOfAnAbandonedHandover(t *testing.T) {
	s := sceneInEPS()
	sm := s.atSMF[1]
	sm.SGW = at(hostSGW, 0x4ff)
	s.askedGNB()
	rules := sure(s.smf.ForwardingRulesTo5GS(sm, sure(setUpByGNB(1, 2).Encode())))

	sure(s.smf.ExistingSessionAccept(sm, 1, sm.DNN))
	equal(t, "the move", sm.Relocation, n26.Relocation{Procedure: n26.TransferIn, State: n26.Started})
	setup := ngap.PDUSessionResourceSetupResponseTransfer{DLQosFlowPerTNLInformation: ngap.QosFlowPerTNLInformation{
		UPTransportLayerInformation: *ngTunnel(at(hostGNB, 0xd77)),
		AssociatedQosFlowList:       ngap.AssociatedQosFlowList{{QosFlowIdentifier: 1}},
	}}
	if _, _, err := s.smf.ExistingSessionComplete(sm, sure(setup.Encode())); err != nil {
		t.Fatal(err)
	}

	removal := s.smf.Release(sm)
	if removal == nil || len(removal.RemovePDRs) != len(rules.CreatePDRs) {
		t.Errorf("the handover made %d PDRs, and Release asks %v", len(rules.CreatePDRs), removal)
	}
	equal(t, "the downlink", sm.Downlink, at(hostGNB, 0xd77))
}
