package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// handedOn returns an initial AMF that has handed the scenario's UE on, and the target AMF that
// has asked the gNB.
func handedOn() (initial, target *scene, m *ngap.HandoverRequest) {
	initial, target = sceneInEPS(), sceneInEPS()
	initial.atAMF.N26 = at(hostAMF, 0x999)
	initial.atSMF[2].HomeRouted = true
	initial.amf.InterworkingSNSSAI = &ident.SNSSAI{SST: 7}
	initial.amf.Forwarding.NoIndirect = true
	target.amf.InterworkingSNSSAI = &ident.SNSSAI{SST: 8}
	target.amf.GUAMI.AMFPointer++

	request := initial.requestTo5GS()
	request.SequenceNumber = 77
	relocate := sure(initial.amf.RelocateRequest(&initial.atAMF, request, initial.createdAtSMFs(request)))
	return initial, target, sure(target.amf.RelocatedHandoverRequest(&target.atAMF, relocate))
}

// TS 23.502 4.11.1.2.2.2 steps 8a, 9, 14 and 15, and note 4.
func TestTargetAMFGoesOnWithAHandover(t *testing.T) {
	initial, target, m := handedOn()
	equal(t, "GUAMI", m.GUAMI, sure(mapping.GUAMIToNGAP(target.amf.GUAMI)))
	equal(t, "the home-routed session's slice", m.PDUSessionResourceSetupListHOReq[1].SNSSAI, sure(mapping.SNSSAIToNGAP(ident.SNSSAI{SST: 7})))
	equal(t, "keys", m.SecurityContext, sceneInEPS().askedGNB().SecurityContext)

	response := sure(target.amf.ForwardRelocationResponse(&target.atAMF, admittedByGNB(1, 2), acceptance(5, 6).SetUpBearers))
	equal(t, "header", response.Header, gtpv2.Header{TEID: 0x200, SequenceNumber: 77})
	equal(t, "sender", response.SenderFTEID.TEID, 0x101)
	equal(t, "no forwarding, as the SMFs were told", forwardedTo(response.SetUpBearers), map[gtpv2.EBI]uint32{5: 0, 6: 0})

	sure(0, initial.amf.Relocated(&initial.atAMF, true))
	equal(t, "the initial AMF's release", initial.amf.Release(&initial.atAMF), n26.AMFRelease{})
	equal(t, "if the UE then never comes", target.amf.Release(&target.atAMF).Cancel, []mapping.SessionID{1, 2})
}

// Step 15.
func TestInitialAMFCancelsTheSMFsAfterAFailure(t *testing.T) {
	initial, target, _ := handedOn()
	sure(target.amf.ForwardRelocationRejection(&target.atAMF, &ngap.HandoverFailure{AMFUENGAPID: 12}))
	equal(t, "target", target.amf.Release(&target.atAMF), n26.AMFRelease{})
	sure(0, initial.amf.Relocated(&initial.atAMF, false))
	equal(t, "initial", initial.amf.Release(&initial.atAMF), n26.AMFRelease{Cancel: []mapping.SessionID{1, 2}, Visited: []mapping.SessionID{2}})
	_ = refusal(t, initial.amf.Relocated(&initial.atAMF, false), n26.ErrUnexpected)
}

// TS 23.502 4.11.1.2.3.
func TestTargetAMFCancelsTheSMFsAfterACancellation(t *testing.T) {
	initial, target, _ := handedOn()
	cancel := sure(initial.mme.RelocationCancelRequest(&initial.atMME, nil))
	sure(initial.amf.RelocationCancelResponse(&initial.atAMF, cancel))
	sure(target.amf.RelocationCancelResponse(&target.atAMF, cancel))
	sure(0, initial.amf.Relocated(&initial.atAMF, true))
	equal(t, "initial", initial.amf.Release(&initial.atAMF), n26.AMFRelease{})
	r := target.amf.Release(&target.atAMF)
	equal(t, "target", r.Cancel, []mapping.SessionID{1, 2})
	equal(t, "the gNB is released", r.UEContext != nil, true)
}
