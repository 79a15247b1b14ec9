package follow

import (
	"encoding/binary"
	"sync"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
)

var ngapProtocol = ranProtocol{ngapCoreID, ngapRANID, amfIdentity, ranIdentity, "AMF-UE-NGAP-ID", "RAN-UE-NGAP-ID", AMF, GNB}

// ngapAnswered marks the procedures that have a response.
var ngapAnswered = sync.OnceValue(func() (answered [256]bool) {
	for _, name := range ngap.MessageNames() {
		m, _ := ngap.NewMessage(name)
		if code, kind := m.Procedure(); kind == ngap.TriggeringMessageSuccessfulOutcome {
			answered[code] = true
		}
	}
	return answered
})

func (t *Tracker) feedNGAP(e *Event, m ngap.Message, octets []byte) {
	code, kind := m.Procedure()
	h := ranHeader{protocol: &ngapProtocol, code: uint32(code), isAnswer: kind != ngap.TriggeringMessageInitiatingMessage}
	h.isRequest = !h.isAnswer && ngapAnswered()[code]
	if view, err := ngap.Parse(octets); err == nil {
		core, hasCore := view.AMFUENGAPID()
		ran, hasRAN := view.RANUENGAPID()
		h.coreID, h.ranID = optionalID{uint64(core), hasCore}, optionalID{uint64(ran), hasRAN}
	}
	switch m.(type) {
	case *ngap.HandoverRequest, *ngap.InitialContextSetupRequest, *ngap.PDUSessionResourceSetupRequest,
		*ngap.PDUSessionResourceModifyRequest, *ngap.PDUSessionResourceReleaseCommand, *ngap.PDUSessionResourceNotify:
		h.changesSessions = true
	}
	var d digest
	if kind == ngap.TriggeringMessageUnsuccessfulOutcome {
		e.Rejection = causeOf(m, NGAPCause)
	}
	d.ngapHandover(e, m)
	d.ngapSessions(e, m)
	t.feedRAN(e, d.header(h), &d)
}

func (d *digest) ngapHandover(e *Event, m ngap.Message) {
	switch m := m.(type) {
	case *ngap.HandoverRequired:
		d.openSource(e, m.SourceToTargetTransparentContainer, NGAPCause(m.Cause), NGAPTarget(m.TargetID))
	case *ngap.HandoverCommand:
		d.marks[markAnswerContainer] = hashOf(m.TargetToSourceTransparentContainer)
		if count := m.NASSecurityParametersFromNGRAN; len(count) == 1 && m.HandoverType == ngap.HandoverTypeFiveGSToEPS {
			d.marks[markCount] = countMark(count[0])
		}
		for _, item := range m.PDUSessionResourceHandoverList {
			if transfer, _ := item.HandoverCommandTransfer.Decode(); transfer != nil {
				d.ngapForwarding(transfer.DLForwardingUPTNLInformation, transfer.DataForwardingResponseERABList, mention{forwarding: true})
			}
		}
		for _, item := range m.PDUSessionResourceToReleaseListHOCmd {
			e.refuse(transferCause(item.HandoverPreparationUnsuccessfulTransfer.Decode()), "PDU session %d", item.PDUSessionID)
		}
	case *ngap.HandoverCancelAcknowledge:
		d.ends = sourcePart
	case *ngap.HandoverRequest:
		d.openTarget(e, m.SourceToTargetTransparentContainer, NGAPCause(m.Cause), m.SecurityContext.NextHopNH, (*uint64)(m.MaskedIMEISV))
		for _, item := range m.PDUSessionResourceSetupListHOReq {
			d.ngapSetup(item.HandoverRequestTransfer)
		}
	case *ngap.HandoverRequestAcknowledge:
		d.marks[markAnswerContainer] = hashOf(m.TargetToSourceTransparentContainer)
		for _, item := range m.PDUSessionResourceAdmittedList {
			if transfer, _ := item.HandoverRequestAcknowledgeTransfer.Decode(); transfer != nil {
				d.tunnel(userTunnel, NGAPTunnel(&transfer.DLNGUUPTNLInformation), mention{allocated: true, role: GNB})
				d.ngapForwarding(transfer.DLForwardingUPTNLInformation, transfer.DataForwardingResponseERABList, mention{allocated: true, forwarding: true, role: GNB})
				e.refuseFlows(item.PDUSessionID, transfer.QosFlowFailedToSetupList)
			}
		}
		for _, item := range m.PDUSessionResourceFailedToSetupListHOAck {
			e.refuse(transferCause(item.HandoverResourceAllocationUnsuccessfulTransfer.Decode()), "PDU session %d", item.PDUSessionID)
		}
	case *ngap.HandoverNotify:
		d.ends = targetPart
	case *ngap.InitialUEMessage:
		if s := m.FiveGSTMSI; s != nil {
			d.setTemporaryID(mmeCode(uint16(s.AMFSetID), uint8(s.AMFPointer)), binary.BigEndian.Uint32(s.FiveGTMSI[:]))
		}
		d.arrival(e, ReadNAS(m.NASPDU))
	case *ngap.ErrorIndication:
		e.Rejection = causeOf(m, NGAPCause)
	}
}

func (d *digest) ngapSessions(e *Event, m ngap.Message) {
	switch m := m.(type) {
	case *ngap.InitialContextSetupRequest:
		for _, item := range m.PDUSessionResourceSetupListCxtReq {
			d.ngapSetup(item.PDUSessionResourceSetupRequestTransfer)
		}
	case *ngap.PDUSessionResourceSetupRequest:
		for _, item := range m.PDUSessionResourceSetupListSUReq {
			d.ngapSetup(item.PDUSessionResourceSetupRequestTransfer)
		}
	case *ngap.InitialContextSetupResponse:
		for _, item := range m.PDUSessionResourceSetupListCxtRes {
			d.ngapSetupResponse(e, item.PDUSessionID, item.PDUSessionResourceSetupResponseTransfer)
		}
		for _, item := range m.PDUSessionResourceFailedToSetupListCxtRes {
			e.refuse(transferCause(item.PDUSessionResourceSetupUnsuccessfulTransfer.Decode()), "PDU session %d", item.PDUSessionID)
		}
	case *ngap.PDUSessionResourceSetupResponse:
		for _, item := range m.PDUSessionResourceSetupListSURes {
			d.ngapSetupResponse(e, item.PDUSessionID, item.PDUSessionResourceSetupResponseTransfer)
		}
		for _, item := range m.PDUSessionResourceFailedToSetupListSURes {
			e.refuse(transferCause(item.PDUSessionResourceSetupUnsuccessfulTransfer.Decode()), "PDU session %d", item.PDUSessionID)
		}
	case *ngap.PDUSessionResourceModifyResponse:
		for _, item := range m.PDUSessionResourceModifyListModRes {
			if transfer, _ := item.PDUSessionResourceModifyResponseTransfer.Decode(); transfer != nil {
				e.refuseFlows(item.PDUSessionID, transfer.QosFlowFailedToAddOrModifyList)
			}
		}
		for _, item := range m.PDUSessionResourceFailedToModifyListModRes {
			e.refuse(transferCause(item.PDUSessionResourceModifyUnsuccessfulTransfer.Decode()), "PDU session %d", item.PDUSessionID)
		}
	case *ngap.PathSwitchRequest:
		for _, item := range m.PDUSessionResourceToBeSwitchedDLList {
			if transfer, _ := item.PathSwitchRequestTransfer.Decode(); transfer != nil {
				d.tunnel(userTunnel, NGAPTunnel(&transfer.DLNGUUPTNLInformation), mention{allocated: true, role: GNB})
			}
		}
	}
}

func (d *digest) ngapSetup(b ngap.PDUSessionResourceSetupRequestTransferBytes) {
	if transfer, _ := b.Decode(); transfer != nil {
		d.tunnel(userTunnel, NGAPTunnel(&transfer.ULNGUUPTNLInformation), mention{role: UPF})
	}
}

func (d *digest) ngapSetupResponse(e *Event, id ngap.PDUSessionID, b ngap.PDUSessionResourceSetupResponseTransferBytes) {
	if transfer, _ := b.Decode(); transfer != nil {
		d.tunnel(userTunnel, NGAPTunnel(&transfer.DLQosFlowPerTNLInformation.UPTransportLayerInformation), mention{allocated: true, role: GNB})
		e.refuseFlows(id, transfer.QosFlowFailedToSetupList)
	}
}

func (d *digest) ngapForwarding(session *ngap.UPTransportLayerInformation, bearers ngap.DataForwardingResponseERABList, m mention) {
	d.tunnel(userTunnel, NGAPTunnel(session), m)
	for _, item := range bearers {
		d.tunnel(userTunnel, NGAPTunnel(&item.DLForwardingUPTNLInformation), m)
	}
}

func (e *Event) refuseFlows(id ngap.PDUSessionID, flows ngap.QosFlowListWithCause) {
	for _, flow := range flows {
		e.refuse(NGAPCause(flow.Cause), "PDU session %d QFI %d", id, flow.QosFlowIdentifier)
	}
}

func transferCause[Transfer any](transfer *Transfer, _ error) string {
	return causeOf(transfer, NGAPCause)
}

// NGAPCause returns the name that the ASN.1 gives a cause.
func NGAPCause(c ngap.Cause) string {
	return firstName(c.RadioNetwork, c.Transport, c.NAS, c.Protocol, c.Misc)
}

// NGAPTunnel returns the endpoint in an IE, or one that is not valid.
func NGAPTunnel(info *ngap.UPTransportLayerInformation) ident.TunnelEndpoint {
	if info == nil || info.GTPTunnel == nil {
		return ident.TunnelEndpoint{}
	}
	ipv4, ipv6, _ := info.GTPTunnel.TransportLayerAddress.Addrs()
	return ident.TunnelEndpoint{TEID: binary.BigEndian.Uint32(info.GTPTunnel.GTPTEID[:]), IPv4: ipv4, IPv6: ipv6}
}
