package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

// This file has the change of AMF in a handover from EPS (TS 23.502 4.11.1.2.2.2 step 8a). The
// node plays both AMFs, each with its own context, and Namf between them takes no time.

// initialAMF is the one that the MME chose, from when it has handed the UE on until the
// target AMF has answered.
type initialAMF struct {
	ue n26.AMFContext
	// cancelRelayed says that the target AMF has taken a cancellation from it.
	cancelRelayed bool
}

func (a *amf) initialConfig() n26.AMF {
	initial := a.AMF
	initial.GUAMI.AMFPointer--
	return initial
}

// creator returns the AMF that creates the SM contexts.
func (a *amf) creator(request n26.CreateRequest) nsmf.AMF {
	creator := a.identity()
	if a.Reallocate && request.Handover {
		creator.ID = "5a0b7c1e-0000-4000-8000-00000000a3f0"
		creator.GUAMI = a.initialConfig().GUAMI
	}
	return creator
}

// handoverRequest is the library's step, by way of another AMF if the world says so.
func (a *amf) handoverRequest(request *gtpv2.ForwardRelocationRequest, created []n26.CreateResponse) (*ngap.HandoverRequest, error) {
	if !a.Reallocate {
		return a.AMF.HandoverRequest(&a.ue, request, created)
	}
	relocate, err := a.initialConfig().RelocateRequest(&a.ue, request, created)
	if err != nil {
		return nil, err
	}
	a.initial = initialAMF{ue: a.ue}
	a.ue = a.newContext()
	a.ue.N26 = a.tunnel(control, 2)
	return a.AMF.RelocatedHandoverRequest(&a.ue, relocate)
}

// cancelAtInitial gives the initial AMF a cancellation that the target AMF has taken.
func (a *amf) cancelAtInitial(request *gtpv2.RelocationCancelRequest) {
	if a.initial.ue.Relocation.State == n26.HandedOn {
		_, err := a.initialConfig().RelocationCancelResponse(&a.initial.ue, request)
		a.initial.cancelRelayed = a.ok(err)
	}
}

// endInitial tells the initial AMF how the handover went at the target.
func (a *amf) endInitial(accepted bool) {
	initial := a.initial
	a.initial = initialAMF{}
	if initial.ue.Relocation.Procedure == "" {
		return
	}
	a.ok(a.initialConfig().Relocated(&initial.ue, accepted || initial.cancelRelayed))
	for _, id := range a.initialConfig().Release(&initial.ue).Cancel {
		a.cancelAtSMF(id, n26.HandoverIn, false)
	}
}
