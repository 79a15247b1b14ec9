package ngap

// newPathSwitchRequestFailure releases every session of the request, since
// this message has its causes only in their transfers (TS 38.413 9.2.3.10).
func newPathSwitchRequestFailure(request *PathSwitchRequest, e *DecodeError) Message {
	if e.AMFUENGAPID == nil || e.RANUENGAPID == nil {
		return nil
	}
	failure := &PathSwitchRequestFailure{
		AMFUENGAPID:            *e.AMFUENGAPID,
		RANUENGAPID:            *e.RANUENGAPID,
		CriticalityDiagnostics: e.CriticalityDiagnostics,
	}
	for _, session := range request.PDUSessionResourceToBeSwitchedDLList {
		failure.PDUSessionResourceReleasedListPSFail = append(failure.PDUSessionResourceReleasedListPSFail, PDUSessionResourceReleasedItemPSFail{
			PDUSessionID:                          session.PDUSessionID,
			PathSwitchRequestUnsuccessfulTransfer: contain(&PathSwitchRequestUnsuccessfulTransfer{Cause: e.Cause}),
		})
	}
	return failure
}
