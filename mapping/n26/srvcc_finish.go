package n26

import "github.com/interwork/interwork/gtpv2"

// This file has the ways in which an MME_SRVCC's handover ends.

// ForwardRelocationCompleteNotification turns the MSC's news that the UE has arrived
// into the notification to the AMF (TS 23.216 6.5.4 step 14).
//
// It returns nil and no error if nothing is to be sent: for a repeated notification,
// and if the MSC could not take over the IMS session, which the AMF learns from
// hearing nothing (8.3). Go straight on to PSToCSCompleteAcknowledge.
func (m MMESRVCC) ForwardRelocationCompleteNotification(ue *SRVCCContext, notification *gtpv2.SRVCCPSToCSCompleteNotification) (*gtpv2.ForwardRelocationCompleteNotification, error) {
	if err := ue.checkComplete(notification, Prepared, Completed); err != nil {
		return nil, err
	}
	repeated := ue.Relocation.State == Completed
	ue.Relocation.State = Completed
	if repeated || notification.SRVCCPostFailureCause != nil {
		return nil, nil
	}
	return ue.Relocation.completeNotification(false), nil
}

// PSToCSCompleteAcknowledge answers the MSC once the AMF has acknowledged (TS 23.216
// 6.5.4 step 16). The call is in UTRAN whatever the AMF says, so call this too if the
// AMF refuses or stays silent. Call Release next.
func (m MMESRVCC) PSToCSCompleteAcknowledge(ue *SRVCCContext, notification *gtpv2.SRVCCPSToCSCompleteNotification) (*gtpv2.SRVCCPSToCSCompleteAcknowledge, error) {
	if err := ue.checkComplete(notification, Completed); err != nil {
		return nil, err
	}
	return &gtpv2.SRVCCPSToCSCompleteAcknowledge{Header: answer(notification.Header, ue.MSC.TEID), Cause: accepted()}, nil
}

func (ue *SRVCCContext) checkComplete(m *gtpv2.SRVCCPSToCSCompleteNotification, states ...State) *Error {
	s := step{message: "SRVCCPSToCSCompleteNotification"}
	if !s.arrived(m != nil) {
		return s.unanswered()
	}
	s.expect(&ue.Relocation, HandoverIn, states...)
	s.expectTEID(m.Header, ue.Sv)
	if m.IMSI != nil && *m.IMSI != ue.IMSI {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "another UE's")
	}
	if !s.failed() {
		return nil
	}
	reply := &gtpv2.SRVCCPSToCSCompleteAcknowledge{Header: answer(m.Header, 0)}
	return s.toPeer(reply, &reply.Cause)
}

// PSToCSCancelNotification turns the AMF's cancellation into the notification to the
// MSC (TS 23.216 8.1.3 step 4, 8.3). It returns nil and no error if the MSC holds
// nothing, having refused or been told already. Go straight on to RelocationCancelResponse.
func (m MMESRVCC) PSToCSCancelNotification(ue *SRVCCContext, request *gtpv2.RelocationCancelRequest) (*gtpv2.SRVCCPSToCSCancelNotification, error) {
	if _, err := ue.cancel(request); err != nil {
		return nil, err
	}
	if !ue.Relocation.HoldsRAN {
		return nil, nil
	}
	ue.Relocation.HoldsRAN = false
	return ue.cancelNotification(gtpv2.SRVCCCauseCancelledBySource), nil
}

// RelocationCancelResponse answers the AMF once the MSC has acknowledged. A
// cancellation cannot fail, so call this too if the MSC refuses or stays silent.
// Call Release next.
func (m MMESRVCC) RelocationCancelResponse(ue *SRVCCContext, request *gtpv2.RelocationCancelRequest) (*gtpv2.RelocationCancelResponse, error) {
	return ue.cancel(request)
}

func (ue *SRVCCContext) cancel(request *gtpv2.RelocationCancelRequest) (*gtpv2.RelocationCancelResponse, error) {
	unanswered := ue.Relocation.State == Preparing
	response, err := ue.Relocation.cancelResponse(request, ue.identity(), ue.N26)
	if err == nil && unanswered {
		ue.CancelledEarly = true
	}
	return response, err
}

// cancelNotification names the UE, since the MSC may not have given its TEID yet
// (TS 29.280 5.2.1, table 5.2.6).
func (ue *SRVCCContext) cancelNotification(cause gtpv2.SRVCCCause) *gtpv2.SRVCCPSToCSCancelNotification {
	m := &gtpv2.SRVCCPSToCSCancelNotification{Header: gtpv2.Header{TEID: ue.MSC.TEID}, IMSI: ue.imsiOnSv(), CancelCause: cause}
	if m.IMSI == nil {
		m.MEI = optional(ue.MEI)
	}
	return m
}

// Release ends the handover, however it went, and leaves only N26 and Sv in the
// context. Send what it returns.
//
// A handover that was prepared and never completed is not cancelled at the MSC: the
// UE has had its command, and may be in UTRAN (TS 23.216 8.1.2).
func (m MMESRVCC) Release(ue *SRVCCContext) SRVCCLeftovers {
	var left SRVCCLeftovers
	switch r := &ue.Relocation; {
	case !r.HoldsRAN:
	case r.State == Preparing:
		left.Cancel = ue.cancelNotification(gtpv2.SRVCCCauseFailureWithTarget)
	case r.State == Cancelled:
		left.Cancel = ue.cancelNotification(gtpv2.SRVCCCauseCancelledBySource)
	}
	if left.Cancel != nil {
		left.MSC = ue.MSC.Addr()
	}
	if ue.CancelledEarly {
		left.Rejection = ue.Relocation.Rejection()
	}
	*ue = SRVCCContext{N26: ue.N26, Sv: ue.Sv}
	return left
}
