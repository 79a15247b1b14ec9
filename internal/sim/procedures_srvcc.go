package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

// This file has the events and the procedures of 5G-SRVCC.

// subscribeToSRVCC gives the AMF what the UDM and the UE would have told it.
func (w *World) subscribeToSRVCC() {
	ue := &w.amf.ue
	ue.STNSR = &gtpv2.STNSR{NANPI: gtpv2.NANPIInternational, Digits: "15555550199"}
	ue.CMSISDN = "15555550100"
	ue.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{
		Classmark2:      classmark2,
		SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}, // UMTS: AMR, AMR 2 and AMR-WB
	}
}

func (w *World) handOverToUTRAN() {
	w.gnb.handOver(ngap.HandoverTypeFiveGSToUTRAN, rncID, sourceRNCToTargetRNC())
}

// arriveInUTRAN has the UE follow its handover command. If the MSC no longer expects it, or
// reports that failure of the session transfer, the UE comes back and the gNB cancels.
func (w *World) arriveInUTRAN(failure *gtpv2.SRVCCCause) {
	source := &w.gnb.source
	if !source.commanded || source.cancelling {
		return
	}
	keys, err := w.UE.KeysForUTRAN(source.nasContainer)
	if !w.ok(err) || w.msc.call == nil {
		w.CancelHandover()
		return
	}
	if failure != nil {
		w.msc.arrive(keys, failure)
		w.CancelHandover()
		return
	}
	*source = sourceState{}
	w.gnb.serving = nil
	w.whereabouts = whereabouts{}
	clear(w.UE.Sessions)
	w.msc.arrive(keys, nil)
}

func inVoiceCall(w *World) {
	connectedIn5GS(w)
	w.subscribeToSRVCC()
}

func srvcc(w *World) {
	w.during("the gNB decides on a handover", w.handOverToUTRAN)
	w.during("the UE arrives at the RNC", func() { w.arriveInUTRAN(nil) })
	w.afterTimers("the AMF lets the UE go")
}

func cancelledSRVCC(w *World) {
	w.during("the gNB decides on a handover", w.handOverToUTRAN)
	w.during("it thinks better of it", w.CancelHandover)
	w.afterTimers("the timers run out")
}

func refusedSRVCC(w *World) {
	w.Radio.Refuse = true
	w.during("the gNB decides on a handover", w.handOverToUTRAN)
	w.afterTimers("the timers run out")
}
