package sim

import (
	"bytes"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/ue"
)

// msc is the MSC server of 5G-SRVCC, with the RNC and the IMS behind it. The library has no
// steps for an MSC, so this one is written from TS 29.280 alone.
type msc struct {
	*link
	// call is the handover that it has prepared, or nil.
	call  *csCall
	turn  turn
	timer *event
}

type csCall struct {
	request *gtpv2.SRVCCPSToCSRequest
	teid    uint32
}

func (m *msc) receive(x *Exchange) {
	switch message := x.Message.(type) {
	case *gtpv2.SRVCCPSToCSRequest:
		m.reply(x, m.prepare(message))
	case *gtpv2.SRVCCPSToCSCancelNotification:
		m.reply(x, m.cancelCall(message))
	default:
		m.unexpected(x)
	}
}

func (m *msc) prepare(request *gtpv2.SRVCCPSToCSRequest) Message {
	m.checkRequest(request)
	header := gtpv2.Header{TEID: uint32(request.SenderTEID), SequenceNumber: request.SequenceNumber}
	switch {
	case m.Radio.Silent:
		return nil
	case m.Radio.Refuse:
		cause := gtpv2.SRVCCCauseNoRadioResourcesInTargetCell
		return &gtpv2.SRVCCPSToCSResponse{Header: header, Cause: gtpv2.Cause{Value: gtpv2.CauseRequestRejected}, SRVCCRejectedCause: &cause}
	}
	if repeated := m.call != nil && m.call.request.SenderTEID == request.SenderTEID; !repeated {
		if m.call != nil { // nobody cancelled it, so only the guard timer would have ended it
			m.Abandoned = append(m.Abandoned, MSC)
		}
		m.call = &csCall{request: request, teid: m.tunnel(control, 1).TEID}
		m.setGuard(&m.timer, &m.turn, m.forget)
	}
	return &gtpv2.SRVCCPSToCSResponse{
		Header:                  header,
		Cause:                   accepted(),
		SenderTEID:              new(gtpv2.TEIDC(m.call.teid)),
		TargetToSourceContainer: &gtpv2.SRVCCContainer{Data: targetRNCToSourceRNC()},
	}
}

// checkRequest holds a request to the conditions of TS 29.280 table 5.2.2.
func (m *msc) checkRequest(r *gtpv2.SRVCCPSToCSRequest) {
	emergency, authenticated := r.SvFlags != nil && r.SvFlags.EmInd, !m.Subscriber.Unauthenticated
	target := gtpv2.TargetRNCID{PLMN: rncID.PLMN, LAC: uint16(rncID.AreaCode), ID: uint16(rncID.ID)}
	for _, condition := range []struct {
		ie    string
		holds bool
	}{
		{"IMSI", (r.IMSI != nil) == authenticated},
		{"MEI", r.MEI != nil || !emergency},
		{"Sv Flags", emergency || authenticated},
		{"address", r.SenderAddress.Addr == m.Plan[MME].Primary()},
		{"C-MSISDN", (r.CMSISDN != nil) == authenticated},
		{"STN-SR", (r.STNSR != nil) != emergency},
		{"MM Context", r.EUTRANMMContext != nil && bytes.Equal(r.EUTRANMMContext.Capability.Classmark2, classmark2)},
		{"container", bytes.Equal(r.SourceToTargetContainer.Data, sourceRNCToTargetRNC())},
		{"target", r.TargetRNCID != nil && *r.TargetRNCID == target},
	} {
		if !condition.holds {
			m.fail("the MSC gets a request whose %s is wrong", condition.ie)
		}
	}
}

func (m *msc) cancelCall(cancel *gtpv2.SRVCCPSToCSCancelNotification) Message {
	ack := &gtpv2.SRVCCPSToCSCancelAcknowledge{
		Header: gtpv2.Header{SequenceNumber: cancel.SequenceNumber},
		Cause:  gtpv2.Cause{Value: gtpv2.CauseContextNotFound},
	}
	if m.call == nil || !m.call.isNamedBy(cancel) {
		return ack
	}
	ack.TEID, ack.Cause = uint32(m.call.request.SenderTEID), accepted()
	ack.SvFlags = &gtpv2.SvFlags{STI: true} // the session transfer began with the preparation
	m.forget()
	return ack
}

// isNamedBy follows TS 29.280 5.2.1: without its TEID, the UE's identity finds the call.
func (c *csCall) isNamedBy(cancel *gtpv2.SRVCCPSToCSCancelNotification) bool {
	switch r := c.request; {
	case cancel.TEID != 0:
		return cancel.TEID == c.teid
	case r.IMSI != nil:
		return cancel.IMSI != nil && *cancel.IMSI == *r.IMSI
	default:
		return cancel.MEI != nil && r.MEI != nil && *cancel.MEI == *r.MEI
	}
}

func (m *msc) forget() {
	m.stopTimer(&m.timer)
	m.call = nil
}

// arrive tells the MME_SRVCC that the UE has come, and of any failure of the session transfer.
func (m *msc) arrive(atUE ue.CSKeys, failure *gtpv2.SRVCCCause) {
	request := m.call.request
	m.forget()
	if m.Subscriber.Unauthenticated {
		atUE = ue.CSKeys{KSI: 7} // TS 29.280 6.5
	}
	if c := request.EUTRANMMContext; c == nil || atUE != (ue.CSKeys{KSI: c.KSI, CK: c.CK, IK: c.IK}) {
		m.fail("the MSC's keys are not the UE's")
	}
	header := gtpv2.Header{TEID: uint32(request.SenderTEID)}
	m.insist(MME, &gtpv2.SRVCCPSToCSCompleteNotification{Header: header, IMSI: request.IMSI, SRVCCPostFailureCause: failure})
}
